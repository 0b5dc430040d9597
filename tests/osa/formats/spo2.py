from osa.formats.options import AS_WRITTEN
from osa.formats.sensors.reading import read_channels


def read_spo2(path, options=AS_WRITTEN):
    """As `detect --spo2` reads a file."""
    return read_channels(path, ["spo2"], options).recording.spo2
