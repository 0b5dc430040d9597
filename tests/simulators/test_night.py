import numpy as np
import pytest

from osa.config.model import keys_of, model_in
from simulators import load_scenario
from simulators.schema import Settings


def limits(model, path=""):
    """Every numeric key, with the lowest and the highest value that it allows."""
    for name, setting in keys_of(model).items():
        bounds = [
            getattr(each, side)
            for each in setting.metadata
            for side in ("ge", "le")
            if hasattr(each, side)
        ]
        if (inner := model_in(setting.annotation)) and setting.default is not None:
            yield from limits(inner, f"{path}{name}.")
        elif path and len(bounds) == 2:
            yield f"{path}{name}", bounds


@pytest.mark.parametrize("seed", range(12))
def test_any_corner_of_the_schema_gives_a_finite_night(seed):
    random = np.random.default_rng(seed)
    keys = {key: bounds[random.integers(2)] for key, bounds in limits(Settings)}
    keys |= {"duration": [10, 47.3, 900][seed % 3], "microphone.rate_hz": 8000}
    keys |= {
        "room.reverberation_s": 0.1,
        "airway.mixed_share": 0,
        "sleep.position_shares.left": 100,
    }
    keys |= {"airway.position_weights.left": 1}
    night = load_scenario("moderate", overrides={**keys, "subject.ahi": 10}).draw(seed)
    recording = night.recording()
    assert np.abs(recording.audio.read(0, 10)).max() <= 1
    assert not np.isinf(recording.acceleration.values).any()
    assert not (recording.spo2.values > 100).any()
    assert all(
        0 <= each.onset_s < each.end_s <= night.duration_s + 0.1 for each in night.truth.events
    )
