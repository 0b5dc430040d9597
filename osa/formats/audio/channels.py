"""From a file's channels to one."""

import numpy as np

from osa.errors import InputError
from osa.formats import limits
from osa.recording import Samples


def check_layout(rate_hz: int, channels: int, channel: int | None) -> None:
    if rate_hz < 1 or channels < 1:
        raise InputError("holds no sound")
    limits.check(rate_hz, limits.MAX_AUDIO_RATE_HZ, "Hz")
    if channel is not None and not 1 <= channel <= channels:
        raise InputError(f"--audio-channel {channel}: the file has channels 1 to {channels}")


def to_mono(frames: Samples, channel: int | None) -> Samples:
    """One column of `frames`, or their mean. What is not a number becomes silence."""
    if not np.isfinite(frames).all():
        frames = np.where(np.isfinite(frames), frames, np.float32(0))
    columns = frames.T if channel is None else frames.T[channel - 1 : channel]
    if len(columns) == 1:
        return np.ascontiguousarray(columns[0])
    mono = np.zeros(len(frames), dtype=np.float32)
    for column in columns:
        mono += column / len(columns)
    return mono
