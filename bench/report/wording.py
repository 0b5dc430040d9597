"""Figures as text."""

from typing import NamedTuple

UNDEFINED = "-"


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def percent(fraction: float | None) -> str:
    return UNDEFINED if fraction is None else f"{100 * fraction:.1f}"


def number(value: float | None, spec: str = ".1f") -> str:
    return UNDEFINED if value is None else format(value, spec)


def yes_no(verdict: bool | None) -> str:
    return UNDEFINED if verdict is None else "yes" if verdict else "no"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def clock(time_s: float) -> str:
    minutes, seconds = divmod(max(0, round(time_s)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
