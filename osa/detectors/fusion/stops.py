"""Where air or effort stops altogether, which tells the kinds of event apart."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from osa.config.model import Duration, Model
from osa.detectors.fusion.breathing import Breathing
from osa.detectors.fusion.evidence import fall_db
from osa.detectors.fusion.lulls import Lulls
from osa.detectors.fusion.series import Means
from osa.recording import Floats, Mask

_LEAST_FALL_DB = 1.5


class StopParameters(Model):
    floor_db: float = Field(default=2, ge=0, le=60)
    """A breath whose peak is no further above the room's floor is silent."""
    silent_db: float = Field(default=20, gt=0, le=100)
    """So is one whose peak is this far under the baseline's median level."""
    still_db: float = Field(default=12, gt=0, le=100)
    """A chest this far under its baseline makes no effort."""
    shortest_s: Duration = Field(default=8, gt=0, le=120)
    """An apnea holds this much silence: 10 s, less the blur of its edges."""


@dataclass(frozen=True)
class Stops:
    """For each lull, in seconds, with NaN where the channel did not see it.

    `still_first` and `still_last` are the shares of its first and last seconds without effort.
    """

    silent_s: Floats
    still_s: Floats
    still_first: Floats
    still_last: Floats
    parameters: StopParameters

    @staticmethod
    def of(lulls: Lulls, breathing: Breathing, parameters: StopParameters) -> "Stops":
        airflow, peak, chest = breathing.airflow, breathing.peak, breathing.chest
        limit_db = np.maximum(parameters.floor_db, airflow.baseline_db - parameters.silent_db)
        silent = np.heaviside(limit_db - peak.level_db, 1)
        still = np.heaviside(-parameters.still_db - chest.change_db, 1)
        silent_s, still_s = (
            lulls.mean(stopped) * lulls.durations_s * (fall_db(lulls, size) > _LEAST_FALL_DB)
            for stopped, size in ((silent, peak), (still, chest))
        )
        stillness = Means.of(still)
        first, last = stillness.near(lulls.onsets, 2, 6), stillness.near(lulls.ends, -6, -2)
        return Stops(silent_s, still_s, first, last, parameters)

    @property
    def longest_s(self) -> Floats:
        """The silence, or where nothing can be heard the stillness."""
        return np.where(np.isnan(self.silent_s), self.still_s, self.silent_s)

    @property
    def is_apnea(self) -> Mask:
        return self.longest_s >= self.parameters.shortest_s

    def type_of(self, index: int) -> str:
        if np.isnan(self.longest_s[index]):
            return "event"
        if not self.is_apnea[index]:
            return "hypopnea"
        if np.isnan(self.still_s[index]):
            return "apnea"
        if not self.still_first[index] > 0.5:
            return "obstructive_apnea"
        return "mixed_apnea" if self.still_last[index] < 0.5 else "central_apnea"
