"""The `accelerometer` detector."""

import numpy as np

from osa import intervals
from osa.detectors import MissingChannelError
from osa.detectors.accelerometer.posture import Posture, PostureParameters
from osa.detectors.accelerometer.tilt import Tilt, TiltParameters, rotation_degrees
from osa.detectors.guide import Guide, GuideParameters
from osa.detectors.positional import Positional
from osa.dsp.flat import flat_readings
from osa.events import Event, Span
from osa.findings import Findings
from osa.recording import Recording, Signal

_TRACE_RATE_HZ = 2.5


class Parameters(TiltParameters):
    posture: PostureParameters = PostureParameters()
    spo2: GuideParameters = GuideParameters()


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    if recording.acceleration is None or not len(recording.acceleration.values):
        raise MissingChannelError("accelerometer", "acceleration")
    posture = Posture.of(recording.acceleration, parameters.posture)
    guide = Guide.of(recording, parameters.spo2)
    frozen = flat_readings(recording.acceleration)
    still = intervals.subtract(posture.recorded, [*posture.artifacts, *frozen])
    tilt = Tilt.of(posture.acceleration, still, parameters)
    measured = intervals.subtract([tilt.amplitude.span], tilt.amplitude.gaps)
    judged = intervals.subtract(measured, guide.blind)
    valid = intervals.subtract(judged, posture.upright)
    events = [_placed(span, posture) for span in guide.confirmed(tilt.shallow(parameters))]
    events = [event for event in events if event.details["position"] != "upright"]
    return Findings(
        events=events,
        positions=posture.positions,
        excluded=intervals.subtract([recording.span], judged),
        measures={
            "tilt_degrees": rotation_degrees(posture.acceleration, valid, parameters),
            **Positional.of(events, posture.positions, valid).measures(),
        },
        traces=_traces(tilt, parameters),
        notes=[*guide.notes, *([] if measured else ["No breathing could be measured."])],
    )


def _placed(span: Span, posture: Posture) -> Event:
    return span.named("event", position=intervals.type_at(posture.positions, span.middle_s) or "")


def _traces(tilt: Tilt, parameters: Parameters) -> dict[str, Signal]:
    """An event's core is where the amplitude is under the threshold."""
    amplitude = tilt.amplitude
    reference = amplitude.values / np.maximum(tilt.before.values, tilt.after.values)
    step = max(1, round(amplitude.rate_hz / _TRACE_RATE_HZ))
    traces = {
        "tilt_amplitude_degrees": amplitude.values,
        "threshold": parameters.amplitude_fraction * reference,
    }
    return {
        name: Signal(values[::step].copy(), amplitude.rate_hz / step, amplitude.start_s)
        for name, values in traces.items()
    }
