"""What the detectors' parameters have in common."""

from itertools import pairwise

from osa.config.explanation import KeyedError
from osa.config.model import Model


def require_rising(parameters: Model, *names: str) -> None:
    """Each of the named parameters must be above the one before it."""
    for lower, upper in pairwise(names):
        low, high = getattr(parameters, lower), getattr(parameters, upper)
        if low < high:
            continue
        if upper in parameters.model_fields_set:
            raise KeyedError((upper,), f"expected a number above {lower}, which is {low:g}")
        raise KeyedError((lower,), f"expected a number below {upper}, which is {high:g}")
