"""Values that are drawn anew for each seed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import exp, inf, isfinite
from typing import Any

from numpy.random import Generator
from pydantic import ValidationInfo, field_validator, model_validator
from pydantic.fields import FieldInfo

from osa.config.explanation import allowed_range
from osa.config.model import Model, model_in
from osa.durations import parse_duration_s
from osa.errors import suggest
from simulators.randomness import Streams

Number = Callable[[object], float]

FORMS = {
    "uniform": "{uniform: [low, high]}",
    "normal": "{normal: {mean: M, sd: S}}",
    "lognormal": "{lognormal: {median: M, sigma: S}}",
    "choice": "{choice: [a, b, ...]}",
}
_TRIES = 1000


def uniform(low: float, high: float) -> Any:
    return {"uniform": [low, high]}


def normal(mean: float, sd: float) -> Any:
    return {"normal": {"mean": mean, "sd": sd}}


def lognormal(median: float, sigma: float) -> Any:
    return {"lognormal": {"median": median, "sigma": sigma}}


def choice(*options: object) -> Any:
    return {"choice": list(options)}


def section(**values: object) -> Any:
    """The default of a nested section: written as users would, and drawn when it is validated."""
    return values


@dataclass(frozen=True)
class Draws:
    """The validation context: one stream to each key, which the items of a list share."""

    streams: Streams
    _open: dict[str, Generator] = field(default_factory=dict)

    def generator(self, key: str) -> Generator:
        if key not in self._open:
            self._open[key] = self.streams("scenario", key)
        return self._open[key]


class Section(Model):
    """Settings in which any single value may be a distribution."""

    @model_validator(mode="before")
    @classmethod
    def _empty_means_defaults(cls, value: object) -> object:
        return {} if value is None else value

    @field_validator("*", mode="before")
    @classmethod
    def _draw(cls, value: object, info: ValidationInfo) -> object:
        setting = cls.model_fields[str(info.field_name)]
        if not isinstance(value, dict) or model_in(setting.annotation):
            return value
        draws = info.context or Draws(Streams(0))
        return _drawn(value, setting, draws.generator(f"{cls.__name__}.{info.field_name}"))


def _drawn(written: dict[str, Any], setting: FieldInfo, random: Generator) -> object:
    name = next(iter(written), "")
    if len(written) != 1 or name not in FORMS:
        raise ValueError(f"expected a value or one distribution. {suggest(name, FORMS)}")
    if name == "choice" and isinstance(written[name], list) and written[name]:
        return written[name][random.integers(len(written[name]))]
    draw = _sampler(name, written[name], _seconds if setting.alias else _number, random)
    low, high = _limits(setting)
    for _ in range(_TRIES):
        if low <= (value := draw()) <= high:
            return round(value) if setting.annotation is int else float(f"{value:.6g}")
    raise ValueError(f"this distribution gives no value that is {allowed_range(setting)}")


def _sampler(name: str, written: Any, number: Number, random: Generator) -> Callable[[], float]:
    match name, written:
        case "uniform", [low, high] if number(low) <= number(high):
            return lambda: random.uniform(number(low), number(high))
        case "normal", {"mean": mean, "sd": sd, **rest} if not rest and number(sd) >= 0:
            return lambda: random.normal(number(mean), number(sd))
        case "lognormal", {"median": median, "sigma": sigma, **rest} if (
            not rest and 0 <= _number(sigma) <= 10
        ):
            return lambda: number(median) * exp(random.normal(0, _number(sigma)))
    raise ValueError(f"expected {FORMS[name]}")


def _limits(setting: FieldInfo) -> tuple[float, float]:
    low = max((getattr(limit, "ge", -inf) for limit in setting.metadata), default=-inf)
    high = min((getattr(limit, "le", inf) for limit in setting.metadata), default=inf)
    return low, high


def _number(value: object) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = inf
    if not isfinite(number) or abs(number) > 1e12:
        raise ValueError(f"'{value}' is not a usable number")
    return number


def _seconds(value: object) -> float:
    return _number(parse_duration_s(str(value)))
