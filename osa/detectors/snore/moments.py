"""The four moments that several features are made of."""

import numpy as np

from osa.recording import Floats

MOMENTS = ("mean", "variance", "skewness", "kurtosis")


def moments(values: Floats, weights: Floats | None = None) -> tuple[float, float, float, float]:
    """Of a population. Skewness and kurtosis (3 for a Gaussian) are 0 where nothing varies."""
    shares = np.full(len(values), 1 / len(values)) if weights is None else weights / weights.sum()
    mean = float(shares @ values)
    deviations = values - mean
    squares = deviations**2
    variance = float(shares @ squares)
    if variance**2 == 0:
        return mean, 0.0, 0.0, 0.0
    third, fourth = float(shares @ (squares * deviations)), float(shares @ squares**2)
    return mean, variance, third / variance**1.5, fourth / variance**2
