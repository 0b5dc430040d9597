"""What holds for any sleep recording. The names below are the public API."""

from typing import TYPE_CHECKING

from osa.errors import InputError, InputWarning
from osa.lazy import importing_from

if TYPE_CHECKING:
    from osa.events import Event, Span
    from osa.findings import Findings
    from osa.formats.options import ReadOptions
    from osa.recording import Audio, Recording, Signal
    from osa.truth import Truth

__all__ = [
    "Audio",
    "Event",
    "Findings",
    "InputError",
    "InputWarning",
    "ReadOptions",
    "Recording",
    "Signal",
    "Span",
    "Truth",
]

_HOMES = {
    "Audio": "osa.recording",
    "Event": "osa.events",
    "Findings": "osa.findings",
    "ReadOptions": "osa.formats.options",
    "Recording": "osa.recording",
    "Signal": "osa.recording",
    "Span": "osa.events",
    "Truth": "osa.truth",
}

if not TYPE_CHECKING:
    __getattr__ = importing_from(_HOMES, __name__)


def __dir__() -> list[str]:
    return __all__
