"""The size of each breath by sound and by chest motion, against the breathing around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field
from scipy import ndimage

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.accelerometer.posture import Posture
from osa.detectors.fusion.rhythm import CONTEXT_S, Rhythm
from osa.detectors.fusion.series import RATE_HZ, bridged, on_clock, steps, usual
from osa.dsp.envelopes import moving_median, moving_rms
from osa.dsp.filters import butterworth
from osa.recording import Floats, Mask, Signal

_BAND_HZ = (0.12, 0.7)
_SPREAD_S = 600.0
# Snores can differ by 10 dB from one to the next, and a silence among them must still count.
_WIDEST_SPREAD_DB = 4.0
_STILL_M_S2 = 1e-5
# A briefer sound is a click or a grunt against a closed airway, and no breath.
_GRUNT_S = 1.0
# Of airflow, peak and chest. Snores sway the peak, and a chest may heave against a closed airway.
_WEIGHTS = (1.0, 0.35, 0.7)
# Past these a breath is simply absent or large, and one channel must not drown the others.
_RANGE_DB = (-15.0, 6.0)


class BreathingParameters(Model):
    baseline_s: Duration = Field(default=150, ge=30, le=1800)
    """The stretch around each moment that its baseline is taken from."""
    baseline_percentile: float = Field(default=65, ge=50, le=95)
    """The baseline. It is above the median because events may fill half of the time."""
    least_rhythm: float = Field(default=0.35, ge=0, le=1)
    """A channel carries breathing where one breath correlates this well with the next."""
    least_sway_m_s2: float = Field(default=0.012, gt=0)
    """A chest that sways this much, RMS, carries breathing however irregular. No table does."""
    least_spread_db: float = Field(default=0.5, gt=0, le=10)
    """However steady a channel is, its changes are measured in units of at least this."""
    jolt_db: float = Field(default=10, gt=0, le=60)
    """Chest motion this far above its baseline is a movement, not a breath."""


@dataclass(frozen=True)
class Size:
    """One measure of the size of breaths, NaN where the channel carries none.

    `spread_db` is how much it usually changes from one breath to the next.
    """

    level_db: Floats
    baseline_db: Floats
    spread_db: Floats

    @staticmethod
    def of(level_db: Floats, period_s: float, parameters: BreathingParameters) -> "Size":
        length = steps(parameters.baseline_s)
        baseline_db = usual(level_db, length, parameters.baseline_percentile)
        changes_db = np.abs(level_db - np.roll(level_db, steps(1.5 * period_s)))
        usual_db = np.minimum(usual(changes_db, steps(_SPREAD_S), 40), _WIDEST_SPREAD_DB)
        spread_db = np.fmax(usual_db, parameters.least_spread_db)
        return Size(level_db, baseline_db, spread_db)

    @property
    def change_db(self) -> Floats:
        return self.level_db - self.baseline_db


@dataclass(frozen=True)
class Breathing:
    """`airflow` is the sound's median over a breath, which a snore or a cough hardly raises.

    `peak` is the loudest sound of the breath, and `chest` its excursion in any direction.
    `waves` rise and fall with each breath, in whichever channel shows that best.
    """

    airflow: Size
    peak: Size
    chest: Size
    moving: Mask
    waves: Floats
    period_s: float

    @staticmethod
    def of(
        sound_db: Floats, posture: Posture | None, times_s: Floats, parameters: BreathingParameters
    ) -> "Breathing":
        sway = _sway(posture, times_s) if posture else np.full((len(times_s), 1), np.nan)
        heard, felt = Rhythm.of(_waves(sound_db)[:, np.newaxis]), Rhythm.of(np.nan_to_num(sway))
        best = max(felt, heard, key=lambda rhythm: rhythm.strength.mean())
        airflow_db, peak_db = _loudness_db(sound_db, steps(best.period_s))
        chest_db = _excursion_db(sway, steps(best.period_s))
        jolts = chest_db > usual(chest_db, steps(parameters.baseline_s), 75) + parameters.jolt_db
        chest_db[jolts] = np.nan

        audible = heard.strength >= parameters.least_rhythm
        swaying = 10 ** (usual(chest_db, steps(CONTEXT_S), 60) / 20) >= parameters.least_sway_m_s2
        worn = swaying | (felt.strength >= parameters.least_rhythm)
        airflow, peak, chest = (
            Size.of(np.where(carried, level_db, np.nan), best.period_s, parameters)
            for level_db, carried in ((airflow_db, audible), (peak_db, audible), (chest_db, worn))
        )
        turns = intervals.to_mask(posture.artifacts if posture else [], times_s)
        return Breathing(airflow, peak, chest, jolts | turns, best.waves, best.period_s)

    @cached_property
    def change(self) -> Floats:
        """The three sizes together, in spreads from the baseline: below 0 when breaths shrink."""
        sizes = (self.airflow, self.peak, self.chest)
        changes = np.stack([size.change_db.clip(*_RANGE_DB) / size.spread_db for size in sizes])
        weights = np.where(np.isnan(changes), 0, np.array(_WEIGHTS)[:, np.newaxis])
        norm = np.linalg.norm(weights, axis=0)
        change: Floats = np.nansum(weights * changes, axis=0) / np.where(norm, norm, np.nan)
        return change


def _waves(values: Floats) -> Floats:
    return butterworth(bridged(values), _BAND_HZ, RATE_HZ, order=2, padding="even")


def _sway(posture: Posture, times_s: Floats) -> Floats:
    """The acceleration in the breathing band. Turns are cut out first, or they would ring."""
    slow = posture.acceleration
    sway = np.full(slow.values.shape, np.nan)
    for stretch in intervals.subtract(posture.recorded, posture.artifacts):
        first = round((stretch.onset_s - slow.start_s) * slow.rate_hz)
        if len(values := slow.read(stretch.onset_s, stretch.end_s)):
            waves = butterworth(values, _BAND_HZ, slow.rate_hz, order=2, padding="even")
            sway[first : first + len(values)] = waves
    axes = (on_clock(Signal(axis, slow.rate_hz, slow.start_s), times_s) for axis in sway.T)
    return np.stack(list(axes), axis=1)


def _excursion_db(sway: Floats, period: int) -> Floats:
    distance = np.linalg.norm(sway, axis=1)
    size = np.maximum(moving_rms(np.nan_to_num(distance), period), _STILL_M_S2)
    return np.where(np.isnan(distance), np.nan, 20 * np.log10(size))


def _loudness_db(sound_db: Floats, period: int) -> tuple[Floats, Floats]:
    """The median and the peak of each breath."""
    levels_db, lost = bridged(sound_db), np.isnan(sound_db)
    median_db = moving_median(levels_db, period | 1)
    peak_db = ndimage.grey_closing(ndimage.grey_opening(levels_db, steps(_GRUNT_S)), period + 2)
    return np.where(lost, np.nan, median_db), np.where(lost, np.nan, peak_db)
