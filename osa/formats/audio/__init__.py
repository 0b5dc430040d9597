"""Sound files."""

from osa.formats.audio.reading import read_audio
from osa.formats.audio.writing import write_audio

__all__ = ["read_audio", "write_audio"]
