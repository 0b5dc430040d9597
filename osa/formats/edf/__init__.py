"""The European Data Format: EDF, EDF+C and EDF+D."""

from osa.formats.edf.reading import read_signals
from osa.formats.edf.writing import write_reference, write_sensors

__all__ = ["read_signals", "write_reference", "write_sensors"]
