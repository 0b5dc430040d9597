"""Sensor Logger: one table for each sensor, and Metadata.csv."""

import csv
from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np

from osa.errors import InputError
from osa.formats import limits
from osa.formats.clock import Clock
from osa.formats.files import Source, blaming, warn
from osa.formats.names import plain
from osa.formats.options import ReadOptions
from osa.formats.sensors import acceleration
from osa.formats.sensors.channels import Channels
from osa.formats.sensors.from_table import axis_columns, motion_signal
from osa.formats.sensors.series import Series, read_series
from osa.formats.tables.table import Table
from osa.formats.text import open_text
from osa.recording import Recording

TOTAL, LINEAR, GRAVITY = "totalacceleration.csv", "accelerometer.csv", "gravity.csv"
UNCALIBRATED, METADATA = "accelerometeruncalibrated.csv", "metadata.csv"
NAMES = (TOTAL, LINEAR, GRAVITY, UNCALIBRATED)
TITLES = frozenset({"time", "seconds_elapsed", "x", "y", "z"})


def read_export(files: Mapping[str, Source], options: ReadOptions) -> Channels:
    """Acceleration with gravity, from the files of one recording by their lower-case names."""
    if TOTAL not in files and LINEAR in files and GRAVITY in files:
        source = files[LINEAR]
        series = _sum(_series(source, options), _series(files[GRAVITY], options))
    else:
        source = next(
            files[name] for name in (TOTAL, UNCALIBRATED, LINEAR, GRAVITY) if name in files
        )
        series = _series(source, options)
    facts = _metadata(files.get(METADATA))
    with blaming(source.name):
        motion = motion_signal(series, source.name)
        if facts.get("platform") == "ios" and facts.get("standardisation") != "true":
            np.negative(motion.values, out=motion.values)
        motion = acceleration.in_bench_terms(motion, None, options)
    if source is files.get(GRAVITY):
        warn(source.name, "is the phone's smoothed estimate of gravity, which dulls breathing")
    if "platform" not in facts and TOTAL not in files and options.phone is None:
        warn(source.name, "has no Metadata.csv beside it. For an iPhone, give --phone=-x,-y,-z")
    return Channels(Recording(acceleration=motion), _local(series.clock, facts))


def _series(source: Source, options: ReadOptions) -> Series:
    with blaming(source.name):
        table = Table(source, options)
        if not (axes := axis_columns(table)):
            raise table.lacks("acceleration", "x")
        return read_series(table, axes)


def _sum(linear: Series, gravity: Series) -> Series:
    """Sensors do not share timestamps, so gravity is taken at the times of the other."""
    lag_s = linear.clock.seconds_until(gravity.clock) if linear.clock and gravity.clock else 0.0
    times_s = gravity.times_s + lag_s
    for axis in range(3):
        linear.values[:, axis] += np.interp(linear.times_s, times_s, gravity.values[:, axis])
    after = np.searchsorted(times_s, linear.times_s).clip(0, len(times_s) - 1)
    linear.values[np.abs(times_s[after] - linear.times_s) > 1] = np.nan
    return linear


def _metadata(source: Source | None) -> dict[str, str]:
    if source is None:
        return {}
    with blaming(source.name), open_text(source) as text:
        lines = [line for line in text.read(limits.MAX_LINE_CHARACTERS).split("\n") if line.strip()]
        if len(lines) < 2:
            raise InputError("expected a header and a row that names the platform")
        titles, *rows = csv.reader(lines[:2], delimiter=max(",;\t", key=lines[0].count))
    facts = {
        plain(title): cell.strip() for row in rows for title, cell in zip(titles, row, strict=False)
    }
    return {
        key: cell if key == "recordingtimezone" else cell.lower() for key, cell in facts.items()
    }


def _local(clock: Clock | None, facts: Mapping[str, str]) -> Clock | None:
    try:
        return clock.in_zone(ZoneInfo(facts["recordingtimezone"])) if clock else None
    except (LookupError, ValueError, OSError):
        return clock
