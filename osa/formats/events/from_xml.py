"""Events in the XML of the NSRR and of Compumedics Profusion."""

import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from osa.errors import InputError
from osa.events import Event
from osa.formats import limits
from osa.formats.events.rows import EventsFile, understand
from osa.formats.files import Source, quoted
from osa.formats.names import plain
from osa.formats.options import ReadOptions
from osa.formats.tables.numbers import NumberReader
from osa.formats.tables.stamps import read_clock
from osa.formats.tables.times import EPOCH_S
from osa.formats.text import open_text

_CODE_PAGES = rb"windows-125[0-8]|iso-8859-(?:[2-9]|1[3-6])|shift_jis|gbk|gb2312|big5"
_START = "recordingstarttime"


def is_xml(source: Source) -> bool:
    with open_text(source) as text:
        return bool(re.match(r"\s*<[?!\w]", text.read(1000)))


def read_xml(source: Source, options: ReadOptions) -> EventsFile:
    root = _parse(source, options)
    if not any(element.tag in ("scoredevents", "sleepstages") for element in root.iter()):
        raise InputError(
            f"expected NSRR or Profusion XML, but <{root.tag[:40]}> has no ScoredEvents"
        )
    rows, clock, duration_s = [], None, None
    for number, element in enumerate(root.iter("scoredevent"), 1):
        row = _event(element, number)
        if plain(row.type) == _START:
            clock = read_clock(element.findtext("clocktime", ""), options.date_order)
            duration_s = row.duration_s or None
        else:
            rows.append(row)
    stages = list(_stages(root))
    duration_s = duration_s or (stages[-1].end_s if stages else None)
    limits.check_duration(duration_s or 0)
    return understand(EventsFile([*rows, *stages], clock, duration_s), options)


def _parse(source: Source, options: ReadOptions) -> Element:
    """With tags in lower case and without namespaces."""
    limits.check(source.size_bytes, limits.MAX_DOCUMENT_BYTES, "bytes")
    with open_text(source, encoding=options.encoding or _declared_code_page(source)) as file:
        text = file.read().strip(" \t\n\0\x1a")
    # Entities can only be declared in a DOCTYPE, and neither format has any.
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which are not allowed")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"not well-formed XML: {error}") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root


def _declared_code_page(source: Source) -> str | None:
    declared = re.search(rb"encoding=.(%b)[\"']" % _CODE_PAGES, source.head(200).lower())
    return declared[1].decode() if declared else None


def _event(element: Element, number: int) -> Event:
    label = (element.findtext("eventconcept") or element.findtext("name") or "").strip()
    what = f"ScoredEvent {number}, {quoted(label)},"
    onset_s, duration_s = (_seconds(element, tag, what) for tag in ("start", "duration"))
    if duration_s < 0:
        raise InputError(f"{what} has a negative duration")
    limits.check_duration(abs(onset_s) + duration_s)
    return Event(onset_s, duration_s, label)


def _seconds(element: Element, tag: str, what: str) -> float:
    text = element.findtext(tag, "")
    mark = "," if "," in text and "." not in text else "."
    seconds = float(NumberReader("", mark).read([text])[0])
    if math.isnan(seconds):
        raise InputError(f"{what} has {quoted(text)} for its {tag}, where seconds are expected")
    return seconds


def _stages(root: Element) -> Iterator[Event]:
    """Profusion lists one numbered stage for each epoch."""
    codes = [(element.text or "").strip() for element in root.iter("sleepstage")]
    has_length = codes and root.find("epochlength") is not None
    epoch_s = _seconds(root, "epochlength", "the file") if has_length else EPOCH_S
    if epoch_s <= 0:
        raise InputError("its EpochLength must be above 0")
    return (Event(n * epoch_s, epoch_s, f"Stage {code}") for n, code in enumerate(codes))
