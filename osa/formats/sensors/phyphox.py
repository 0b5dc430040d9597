"""phyphox: `Raw Data.csv`, whose time stands still in a pause, and `meta/time.csv`."""

from dataclasses import replace

import numpy as np

from osa.errors import InputError
from osa.formats.clock import Clock
from osa.formats.files import Source, blaming
from osa.formats.options import ReadOptions
from osa.formats.sensors import acceleration
from osa.formats.sensors.channels import Channels
from osa.formats.sensors.from_table import axis_columns, axis_unit, motion_signal
from osa.formats.sensors.series import read_series
from osa.formats.tables.stamps import read_clock
from osa.formats.tables.table import Table
from osa.formats.tables.times import Seconds
from osa.recording import Recording

_COLUMNS = {"type": "event", "time": "experiment time", "date": "system time text"}


def read_export(table: Table, time_file: Source) -> Channels:
    """Acceleration on the phone's own clock, so that each pause is a gap."""
    experiment_s, system_s, clock = _starts(time_file)
    series = read_series(table, axis_columns(table))
    paused_s = np.maximum.accumulate((system_s - system_s[0]) - (experiment_s - experiment_s[0]))
    run = (np.searchsorted(experiment_s, series.times_s, side="right") - 1).clip(0)
    motion = motion_signal(
        replace(series, times_s=series.times_s + paused_s[run]), table.source.name
    )
    motion = acceleration.in_bench_terms(motion, axis_unit(table), table.options)
    return Channels(Recording(acceleration=motion), clock)


def _starts(source: Source) -> tuple[Seconds, Seconds, Clock | None]:
    """The experiment time and system time of each start, and the clock at the first."""
    with blaming(source.name):
        table = Table(source, ReadOptions(columns=_COLUMNS))
        rows = [row for block in table.blocks() for row in block.rows if row[0].strip() == "START"]
        if not rows or len(table.headings) < 4:
            raise InputError("expected phyphox's list of START and PAUSE times")
        experiment_s, system_s = (table.numbers.read([row[n] for row in rows]) for n in (1, 2))
        if np.isnan(experiment_s + system_s).any():
            raise InputError("expected a number for each experiment time and system time")
        return experiment_s, system_s, read_clock(rows[0][3])
