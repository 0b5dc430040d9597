"""Acceleration, SpO2 and pulse from a file."""

import numpy as np

from osa.formats.edf import read_signals
from osa.formats.files import PathLike
from osa.recording import Recording, Signal


def read_sensors(path: PathLike) -> Recording:
    """Whichever of acceleration, SpO2 and pulse a file holds."""
    signals = read_signals(path)
    axes = [signals[f"Accel {axis}"] for axis in "XYZ" if f"Accel {axis}" in signals]
    motion = Signal(np.column_stack([a.values for a in axes]), axes[0].rate_hz) if axes else None
    return Recording(acceleration=motion, spo2=signals.get("SpO2"), pulse=signals.get("Pulse"))
