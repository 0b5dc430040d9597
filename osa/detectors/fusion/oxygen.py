"""What the oximeter says of a lull, once this person's circulation delay is allowed for."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from osa import aasm
from osa.config.model import Duration
from osa.detectors.desaturations import DesaturationParameters, clean, find_desaturations
from osa.detectors.fusion.lulls import Lulls
from osa.detectors.fusion.series import RATE_HZ, Means, Steps, on_clock, steps
from osa.detectors.parameters import require_rising
from osa.recording import Floats, Recording, Signal

_PULSE_RANGE_BPM = (25, 250)
_LEAST_LULLS = 4
_LEAST_DIP_POINTS = 1.0
_LONGEST_FALL_S = 60.0


class OxygenParameters(DesaturationParameters):
    shortest_delay_s: Duration = Field(default=6, ge=0, le=120)
    """The circulation delay, from an event's end to its nadir, is sought from here."""
    usual_delay_s: Duration = Field(default=18, ge=0, le=120)
    """It is taken to be this when too few events show it."""
    longest_delay_s: Duration = Field(default=45, ge=0, le=120)
    """It is sought up to here."""

    @model_validator(mode="after")
    def _delays_ordered(self) -> Self:
        require_rising(self, "shortest_delay_s", "longest_delay_s")
        return self


@dataclass(frozen=True)
class Oximeter:
    """Readings on the shared clock. `nadirs` and `falls_s` are those of the desaturations."""

    spo2: Floats
    pulse_bpm: Floats
    nadirs: Steps
    falls_s: Floats

    @staticmethod
    def of(recording: Recording, times_s: Floats, parameters: OxygenParameters) -> "Oximeter":
        none = Signal(np.empty(0), 1.0)
        cleaned = clean(recording.spo2 or none, parameters)
        found = find_desaturations(cleaned, parameters)
        nadirs_s = np.array([float(fall.details["nadir_s"]) for fall in found])
        falls_s = nadirs_s - [fall.onset_s for fall in found]
        pulse_bpm = on_clock(_plausible(recording.pulse or none), times_s)
        nadirs = np.searchsorted(times_s, nadirs_s)
        return Oximeter(on_clock(cleaned, times_s), pulse_bpm, nadirs, falls_s)

    def delay_s(self, ends: Steps, parameters: OxygenParameters) -> float | None:
        """Where SpO2 is lowest on average after the `ends` of clear lulls, if it dips at all."""
        lags = np.arange(steps(parameters.shortest_delay_s), steps(parameters.longest_delay_s) + 1)
        after = Means.of(self.spo2).near(ends[:, np.newaxis] + lags, -1.5, 1.5)
        whole = after[~np.isnan(after).any(axis=1)]
        if len(whole) < _LEAST_LULLS or np.ptp(whole.mean(axis=0)) < _LEAST_DIP_POINTS:
            return None
        return float(lags[whole.mean(axis=0).argmin()]) / RATE_HZ

    def implied_lulls(self, delay_s: float) -> Lulls:
        """What would have caused each desaturation: oxygen falls for as long as the lull lasted."""
        ends = self.nadirs - steps(delay_s)
        lengths = self.falls_s.clip(1.4 * aasm.SHORTEST_S, _LONGEST_FALL_S) * RATE_HZ
        onsets = np.maximum(ends - lengths.round().astype(int), 0)
        return Lulls(onsets[ends > 0], ends[ends > 0])

    def dips(self, lulls: Lulls, delay_s: float) -> Floats:
        """The mean of the points that SpO2 falls with each lull and that it recovers after."""
        spo2 = Means.of(self.spo2)
        onsets, ends = lulls.onsets + steps(delay_s), lulls.ends + steps(delay_s)
        nadir = spo2.lowest(ends, -4, 4)
        before, after = spo2.highest(onsets, -6, 3), spo2.highest(ends, 4, 20)
        return np.asarray((before + np.where(np.isnan(after), before, after)) / 2 - nadir)

    def surges_bpm(self, lulls: Lulls) -> Floats:
        """How far the pulse leaps as each lull ends, as it does at an arousal."""
        pulse = Means.of(self.pulse_bpm)
        return pulse.highest(lulls.ends, 3, 10) - pulse.highest(lulls.ends, -7, -1)


def _plausible(pulse: Signal) -> Signal:
    low, high = _PULSE_RANGE_BPM
    values = np.where((pulse.values >= low) & (pulse.values <= high), pulse.values, np.nan)
    return Signal(values, pulse.rate_hz, pulse.start_s)
