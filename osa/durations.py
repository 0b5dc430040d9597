"""Durations as people write them."""

import re

from osa.errors import InputError

_UNITS_S = {
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600.0),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    "ms": 0.001,
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_PART = rf"({_NUMBER})\s*({'|'.join(_UNITS_S)})(?![a-z])\s*"


def parse_duration_s(text: str) -> float:
    """Seconds in `8h`, `1h 30min`, `45s`, `1:30:00` or a bare number of seconds."""
    written = text.strip().lower()
    if re.fullmatch(_NUMBER, written):
        return float(written)
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)", written):
        return float(clock[1]) * 3600 + float(clock[2]) * 60 + float(clock[3])
    if re.fullmatch(f"(?:{_PART})+", written):
        return sum(float(number) * _UNITS_S[unit] for number, unit in re.findall(_PART, written))
    if pair := re.fullmatch(r"(\d+):(\d\d)", written):
        large, small = pair.groups()
        raise InputError(f"ambiguous: write {large}h{small}min or {large}min{small}s")
    raise InputError("expected a duration such as 8h, 90min, 45s or 1:30:00")


def format_duration(seconds: float) -> str:
    """The inverse of `parse_duration_s`, to a tenth of a second: `1h30min`, `25s`."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    parts = zip((*divmod(minutes, 60), tenths / 10), ("h", "min", "s"), strict=True)
    return "".join(f"{value:g}{unit}" for value, unit in parts if value) or "0s"
