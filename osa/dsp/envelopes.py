"""How large a signal is, as time goes by."""

from typing import Literal

import numpy as np
from scipy import ndimage, signal

from osa.dsp.frames import frames, mean_squares
from osa.recording import Floats


def peak_to_peak(samples: Floats) -> Floats:
    """The distance between the lines through the local maxima and through the local minima."""
    maxima, minima = signal.find_peaks(samples)[0], signal.find_peaks(-samples)[0]
    if not (len(maxima) and len(minima)):
        return np.zeros_like(samples)
    index = np.arange(len(samples))
    upper, lower = (np.interp(index, turns, samples[turns]) for turns in (maxima, minima))
    distance: Floats = np.maximum(upper - lower, 0)
    return distance


def frame_ranges(samples: Floats, length: int) -> Floats:
    """The highest sample less the lowest, in each frame of `length`."""
    ranges: Floats = np.ptp(frames(samples, length), axis=1)
    return ranges


def frame_rms(samples: Floats, length: int, hop: int | None = None) -> Floats:
    return np.sqrt(mean_squares(frames(samples, length, hop)))


def moving_rms(samples: Floats, length: int) -> Floats:
    """The root mean square of the `length` samples around each."""
    power: Floats = ndimage.uniform_filter1d(samples**2, length, mode="nearest")
    return np.sqrt(np.maximum(power, 0))


def moving_median(samples: Floats, length: int) -> Floats:
    medians: Floats = ndimage.median_filter(samples, min(length, len(samples)) or 1, mode="reflect")
    return medians


def moving_maximum(
    samples: Floats, length: int, *, side: Literal["before", "around", "after"] = "around"
) -> Floats:
    """The highest of `length` samples down the rows, each sample's own included."""
    origin = {"before": (length - 1) // 2, "around": 0, "after": -(length // 2)}[side]
    highest: Floats = ndimage.maximum_filter1d(
        samples, length, axis=0, mode="nearest", origin=origin
    )
    return highest
