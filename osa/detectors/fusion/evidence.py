"""The signs for and against each lull, and the points that they earn."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from osa.config.model import Model
from osa.detectors.fusion.breathing import Breathing, Size
from osa.detectors.fusion.lulls import Lulls
from osa.detectors.fusion.oxygen import Oximeter
from osa.detectors.fusion.rhythm import regularity
from osa.detectors.fusion.series import Means, steps, usual
from osa.detectors.parameters import require_rising
from osa.recording import Floats, Mask

Signs = Mapping[str, Floats]

_RESTING_PULSE_S = 1800.0
_RESTLESS_S = 120.0
_STIRRING_S = 7.0
_IRREGULAR_S = 45.0
_REDUCED = -2.5


class Sign(Model):
    none: float
    """Up to this value the sign earns nothing."""
    full: float
    """From this value it earns all of its points, and in proportion between the two."""
    points: float = Field(ge=-100, le=100)
    """Negative for a sign against an event."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "none", "full")
        return self

    def earned(self, values: Floats) -> Floats:
        share: Floats = np.nan_to_num((values - self.none) / (self.full - self.none)).clip(0, 1)
        return self.points * share


class Points(Model):
    quieter: Sign = Sign(none=1.5, full=6, points=2.5)
    """The fall in breath sound, in spreads."""
    shallower: Sign = Sign(none=1, full=6, points=2)
    """The fall in chest excursion, in dB."""
    stopped: Sign = Sign(none=5, full=10, points=2.5)
    """Seconds without a breath to be heard, or without one to be felt."""
    recovery: Sign = Sign(none=-1, full=3, points=1.5)
    """The breaths that follow, in spreads above the baseline."""
    desaturation: Sign = Sign(none=1.5, full=3.5, points=4)
    """The mean of SpO2's fall and its recovery, at the circulation delay."""
    surge: Sign = Sign(none=3, full=12, points=2.5)
    """The leap in pulse at the end, in beats a minute."""
    raised_pulse: Sign = Sign(none=0, full=4.5, points=-5)
    """Awake: the pulse during the lull, above the resting pulse of that half hour."""
    restless: Sign = Sign(none=0, full=3, points=-2)
    """Awake: movements within two minutes, other than at the end of a clear lull."""
    irregular: Sign = Sign(none=0, full=0.3, points=-2)
    """Awake: how much less than usual the breaths around repeat each other."""
    isolated: Sign = Sign(none=30, full=270, points=-1.5)
    """Events come in runs: the seconds to the nearest convincing lull."""
    needed: float = Field(default=0.25, ge=0, le=100)
    """An event needs this many points,"""
    needed_share: float = Field(default=0.2, ge=0, le=1)
    """and this share of all that the channels present could have given it."""

    confirming: float = Field(default=1.25, ge=0, le=100)
    """Where there is SpO2, a hypopnea needs this many points from desaturation and surge."""

    @model_validator(mode="before")
    @classmethod
    def _completed(cls, given: object) -> object:
        """A sign keeps its defaults for whatever is not set."""
        if not isinstance(given, dict):
            return given
        completed = dict(given)
        for name, field in cls.model_fields.items():
            if isinstance(field.default, Sign) and isinstance(given.get(name), dict):
                completed[name] = dict(field.default) | given[name]
        return completed

    def unconfirmed(self, signs: Signs) -> Mask:
        """Whether the oximeter was reading, and showed neither a desaturation nor an arousal."""
        dips, surges = signs["desaturation"], signs["surge"]
        earned = self.desaturation.earned(dips) + self.surge.earned(surges)
        return np.asarray(~np.isnan(dips) & (earned < self.confirming))

    def margins(self, signs: Signs) -> Floats:
        """The points of each lull, less those that it needs. A sign of NaN could not be seen."""
        margins = []
        for name, values in signs.items():
            sign: Sign = getattr(self, name)
            offered = max(sign.points, 0) * ~np.isnan(values)
            margins.append(sign.earned(values) - self.needed_share * offered)
        return np.asarray(np.sum(margins, axis=0) - self.needed)


def signs_of_breathing(lulls: Lulls, breathing: Breathing) -> Signs:
    airflow = breathing.airflow
    return {
        "quieter": fall_db(lulls, airflow) / lulls.mean(airflow.spread_db),
        "shallower": fall_db(lulls, breathing.chest),
        "recovery": Means.of(breathing.change).near(lulls.ends, 0.5, 7),
    }


def signs_of_wake(lulls: Lulls, clear: Lulls, breathing: Breathing, oximeter: Oximeter) -> Signs:
    raised_bpm = oximeter.pulse_bpm - usual(oximeter.pulse_bpm, steps(_RESTING_PULSE_S), 20)
    # The first seconds may still hold the surge that ended the event before.
    settled = np.minimum(lulls.onsets + steps(4), lulls.ends - 1)
    return {
        "raised_pulse": Means.of(raised_bpm).over(settled, lulls.ends),
        "restless": _movements(lulls, clear, breathing),
        "irregular": _irregularity(lulls, breathing),
    }


def fall_db(lulls: Lulls, size: Size) -> Floats:
    """Below the baseline and the breaths on each side alike: a lasting change is no fall."""
    level = Means.of(size.level_db)
    before_db = np.fmax(level.near(lulls.onsets, -8, -2), level.near(lulls.onsets, -14, -8))
    sides_db = np.fmin(before_db, level.highest(lulls.ends, 2, 10))
    return np.fmin(lulls.mean(size.baseline_db), sides_db) - lulls.mean(size.level_db)


def _movements(lulls: Lulls, clear: Lulls, breathing: Breathing) -> Floats:
    """Sleepers often stir as an event ends, so those movements are no sign of wake."""
    starts = np.flatnonzero(np.diff(breathing.moving.astype(int), prepend=0) > 0)
    excused, reach = clear.end_near(starts, _STIRRING_S), steps(_RESTLESS_S)
    first, last = np.searchsorted(starts[~excused], [lulls.onsets - reach, lulls.ends + reach])
    return np.asarray(last - first, dtype=float)


def _irregularity(lulls: Lulls, breathing: Breathing) -> Floats:
    chosen, reach = (breathing.change > _REDUCED) & ~breathing.moving, steps(_IRREGULAR_S)
    around = lulls.onsets - reach, lulls.ends + reach
    regular = regularity(breathing.waves, chosen, breathing.period_s, *around)
    seen = regular[~np.isnan(regular)]
    return np.median(seen) - regular if len(seen) else regular
