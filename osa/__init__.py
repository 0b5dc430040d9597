"""What holds for any sleep recording. The names below are the public API."""

from osa.errors import InputError, InputWarning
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
