"""Every lull that might be an event, what is known of it, and the verdict."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from osa import aasm
from osa.config.model import Duration
from osa.detectors.fusion.channels import ChannelParameters, Channels
from osa.detectors.fusion.evidence import Points, Signs, signs_of_breathing, signs_of_wake
from osa.detectors.fusion.lulls import LullParameters, Lulls, find_lulls
from osa.detectors.fusion.stops import StopParameters, Stops
from osa.recording import Floats

_CLEAR_DEPTH = 4.0
_CLEAR_S = 8.0
_CONVINCING_MARGIN = 1.0
_SAME_END_S = 5.0


class Parameters(ChannelParameters):
    shortest_s: Duration = Field(default=aasm.SHORTEST_S, ge=1, le=120)
    """Shorter events are dropped."""
    harmless_s: Duration = Field(default=45, ge=10, le=600)
    """A longer apnea that the oximeter does not confirm is a fault of the sensor."""
    lulls: LullParameters = LullParameters()
    stops: StopParameters = StopParameters()
    signs: Points = Points()


@dataclass(frozen=True)
class Cases:
    """`delay_s` is the circulation delay, if the night showed it."""

    lulls: Lulls
    signs: Signs
    stops: Stops
    delay_s: float | None

    @staticmethod
    def of(channels: Channels, parameters: Parameters) -> "Cases":
        breathing, oximeter = channels.breathing, channels.oximeter
        seen = find_lulls(breathing, parameters.lulls)
        deep = seen.mean(breathing.change) < -_CLEAR_DEPTH
        clear = seen.only(deep & (seen.durations_s > _CLEAR_S))
        measured_s = oximeter.delay_s(clear.ends, parameters.spo2)
        delay_s = parameters.spo2.usual_delay_s if measured_s is None else measured_s
        implied = oximeter.implied_lulls(delay_s)
        lulls = seen.joined(implied.only(~seen.end_near(implied.ends, _SAME_END_S)))
        stops = Stops.of(lulls, breathing, parameters.stops)
        signs = {
            **signs_of_breathing(lulls, breathing),
            "stopped": stops.longest_s,
            "desaturation": oximeter.dips(lulls, delay_s),
            "surge": oximeter.surges_bpm(lulls),
            **signs_of_wake(lulls, clear, breathing, oximeter),
        }
        convincing = lulls.only(parameters.signs.margins(signs) > _CONVINCING_MARGIN)
        signs["isolated"] = lulls.apart_s(convincing)
        return Cases(lulls, signs, stops, measured_s)

    def events(self, margins: Floats, parameters: Parameters) -> list[int]:
        """The lulls with points enough, the better first where they overlap.

        One that is too short still takes its place, since it explains what followed it.
        """
        lulls, durations_s = self.lulls, self.lulls.durations_s
        needs_oximeter = ~self.stops.is_apnea | (durations_s > parameters.harmless_s)
        refuted = needs_oximeter & parameters.signs.unconfirmed(self.signs)
        passed = np.flatnonzero((margins >= 0) & ~refuted)
        taken, chosen = np.zeros(lulls.ends.max(initial=0), dtype=bool), []
        for index in passed[np.argsort(-margins[passed], kind="stable")].tolist():
            inside = taken[lulls.onsets[index] : lulls.ends[index]]
            if not inside.any():
                inside[:] = True
                chosen.append(index)
        return [index for index in chosen if durations_s[index] >= parameters.shortest_s]
