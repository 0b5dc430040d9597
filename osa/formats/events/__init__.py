"""Files of events, positions and stages."""

from osa.formats.events.reading import read_events
from osa.formats.events.writing import write_audacity, write_events

__all__ = ["read_events", "write_audacity", "write_events"]
