"""Signals cut into spans and frames."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from osa.events import Span
from osa.recording import Audio, Floats, Signal

# scipy transforms this many rows in the time of one, so work is given to it in fours.
ROWS_AT_ONCE = 4


def cut(source: Audio | Signal, span: Span) -> Signal:
    """The samples of a span that lies within `source`, in memory and on the same clock."""
    return Signal(source.read(span.onset_s, span.end_s), source.rate_hz, span.onset_s)


def frames(samples: Floats, length: int, hop: int | None = None) -> Floats:
    """A read-only view with one whole frame to a row. Without a `hop`, frames only touch."""
    if len(samples) < length:
        return np.empty((0, length), dtype=samples.dtype)
    hop, stride = hop or length, samples.strides[0]
    shape = ((len(samples) - length) // hop + 1, length)
    return as_strided(samples, shape, (hop * stride, stride), writeable=False)


def mean_squares(rows: Floats) -> Floats:
    """The power of each frame."""
    powers: Floats = np.einsum("ij,ij->i", rows, rows) / rows.shape[1]
    return powers
