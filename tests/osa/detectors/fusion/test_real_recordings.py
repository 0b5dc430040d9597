"""Real chests and snores, as they are and with an event cut into them."""

import warnings

import numpy as np
import pytest

from osa import Audio, Recording, Signal, intervals
from osa.detectors.registry import load_detector
from osa.dsp.filters import butterworth
from osa.errors import InputWarning
from osa.formats.audio import read_audio
from osa.formats.sensors import read_acceleration

# The recordings of 100 s in which the volunteer lay still.
SUBJECTS = ["0001", "0004", "0007", "0011", "0016", "0018", "0024"]
SLOW_BREATHER = pytest.param(
    "0004", marks=pytest.mark.xfail(reason="a known miss: slow, uneven breaths", strict=True)
)


def chest_of(real, subject):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read_acceleration(real / "chest" / f"subject-{subject}.csv")


@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_real_chest_carries_breathing_and_no_apnea(real, subject):
    findings = load_detector("fusion")(Recording(acceleration=chest_of(real, subject)))
    assert findings.measures["acceleration_usable_s"] > 60
    assert not findings.events


@pytest.mark.parametrize("subject", [SLOW_BREATHER if s == "0004" else s for s in SUBJECTS])
def test_a_real_chest_that_fades_to_a_third_before_a_desaturation_is_an_event(real, make, subject):
    chest = chest_of(real, subject)
    sway = butterworth(chest.values, (0.08, 0.8), chest.rate_hz, order=2, padding="even")
    lost = np.interp(chest.times_s, [37, 43, 57, 63], [0, 2 / 3, 2 / 3, 0])
    faded = Signal(chest.values - lost[:, np.newaxis] * sway, chest.rate_hz, chest.start_s)
    findings = load_detector("fusion")(Recording(acceleration=faded, spo2=make.spo2(100, [63])))
    (event,) = findings.events
    assert (event.onset_s, event.end_s) == pytest.approx((40, 60), abs=7)


@pytest.mark.parametrize("name", ["114609__daxter31__snoring", "20545__sirplus__snore"])
def test_real_snoring_has_an_apnea_only_where_its_own_pauses_are_joined(real, name):
    audio = read_audio(real / "sounds" / f"{name}.wav")
    samples, rate_hz = audio.read_frames(0, audio.frames), audio.rate_hz
    tenths = samples[: len(samples) // (rate_hz // 10) * (rate_hz // 10)].reshape(-1, rate_hz // 10)
    quiet = tenths[np.argsort(tenths.std(axis=1))[: len(tenths) // 5]]
    pause = np.random.default_rng(0).choice(quiet, 200).ravel()
    snoring = np.tile(samples, 3)

    # Hypopneas are left aside: looping a clip joins its quiet start to its quiet end.
    def apneas(*parts):
        joined = Audio.from_array(np.concatenate(parts), rate_hz)
        return intervals.of_type(load_detector("fusion")(Recording(joined)).events, "apnea")

    assert not apneas(snoring, snoring)
    (event,) = apneas(snoring, pause, snoring)
    assert event.middle_s == pytest.approx(len(snoring) / rate_hz + 10, abs=4)
