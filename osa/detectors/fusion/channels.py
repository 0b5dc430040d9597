"""All that was recorded, on one slow clock, and the time for which each channel was of use."""

from dataclasses import dataclass

import numpy as np

from osa import intervals
from osa.config.model import Model
from osa.detectors.accelerometer.posture import Posture, PostureParameters
from osa.detectors.fusion.breathing import Breathing, BreathingParameters
from osa.detectors.fusion.oxygen import Oximeter, OxygenParameters
from osa.detectors.fusion.series import RATE_HZ, clock
from osa.detectors.fusion.sound import loudness_db
from osa.events import Span
from osa.recording import Floats, Recording

# A breath or two may be lost to a jolt or a bang without hiding an event.
_BRIDGED_S = 5.0


class ChannelParameters(Model):
    breathing: BreathingParameters = BreathingParameters()
    spo2: OxygenParameters = OxygenParameters()
    posture: PostureParameters = PostureParameters()


@dataclass(frozen=True)
class Channels:
    times_s: Floats
    breathing: Breathing
    oximeter: Oximeter
    posture: Posture | None

    @staticmethod
    def of(recording: Recording, parameters: ChannelParameters, *, threads: int = 1) -> "Channels":
        times_s = clock(recording.span)
        sound_db, posture = np.full(len(times_s), np.nan), None
        if recording.audio is not None:
            sound_db = loudness_db(recording.audio, times_s, threads=threads)
        if recording.acceleration is not None and len(recording.acceleration.values):
            posture = Posture.of(recording.acceleration, parameters.posture)
        breathing = Breathing.of(sound_db, posture, times_s, parameters.breathing)
        oximeter = Oximeter.of(recording, times_s, parameters.spo2)
        return Channels(times_s, breathing, oximeter, posture)

    def span(self, first: int, last: int) -> Span:
        return Span(float(self.times_s[0] + first / RATE_HZ), float(last - first) / RATE_HZ)

    def usable(self) -> dict[str, list[Span]]:
        """By the channel's name in a Recording."""
        series = {
            "audio": self.breathing.airflow.level_db,
            "acceleration": self.breathing.chest.level_db,
            "spo2": self.oximeter.spo2,
            "pulse": self.oximeter.pulse_bpm,
        }
        return {name: self._seen(values) for name, values in series.items()}

    def _seen(self, values: Floats) -> list[Span]:
        spans = intervals.from_mask(~np.isnan(values), RATE_HZ, float(self.times_s[0]))
        return intervals.merge(spans, closer_than_s=_BRIDGED_S)
