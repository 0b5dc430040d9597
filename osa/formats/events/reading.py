"""Reading events."""

import csv
import io

from osa.errors import InputError
from osa.events import Event
from osa.formats.events.cells import from_cell, text_of
from osa.formats.events.writing import COLUMNS
from osa.formats.files import PathLike, blaming
from osa.formats.text import read_text


def read_events(path: PathLike) -> list[Event]:
    """The rows of an events file, in the file's order."""
    header, *rows = list(csv.reader(io.StringIO(read_text(path)))) or [[]]
    with blaming(path):
        if tuple(header[:3]) != COLUMNS:
            raise InputError("expected the columns onset, duration and type")
        try:
            return [_event(header, row) for row in rows if row]
        except (ValueError, IndexError) as error:
            raise InputError("expected an onset and a duration in seconds in each row") from error


def _event(header: list[str], row: list[str]) -> Event:
    further = zip(header[3:], row[3:], strict=False)
    details = {text_of(name): from_cell(cell) for name, cell in further if cell}
    return Event(float(row[0]), float(row[1]), text_of(row[2]), details)
