"""Ratios that are undefined, rather than 0 or 1, when there is nothing to count."""


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def per_hour(count: int, time_s: float) -> float | None:
    return ratio(count * 3600, time_s)
