"""What holds for any sleep recording. The names below are the public API."""

from osa.errors import InputError
from osa.events import Event, Span
from osa.findings import Findings
from osa.recording import Audio, Recording, Signal

__all__ = ["Audio", "Event", "Findings", "InputError", "Recording", "Signal", "Span"]
