import numpy as np
import pytest

from osa import intervals

OBSTRUCTIVE = {
    "duration": "20min",
    "sleep__wake_share": 0,
    "airway": {"apnea_share": 1, "central_share": 0, "mixed_share": 0},
    "airway__near_misses_per_event": 0,
    "airway__near_misses_per_hour": 0,
    "airway__snoring_share": 0,
}


def snores_of(drawn):
    return intervals.of_type(drawn.truth.sounds, "snore")


@pytest.mark.parametrize("share", [0, 1])
def test_a_struggle_is_heard_within_an_obstructive_apnea(night, share):
    drawn = night(**OBSTRUCTIVE, airway__struggle_share=share, chest__movement_share=0)
    dry, apneas = drawn.dry_sound(), drawn.truth.events[:3]
    heard = [dry.read(apnea.onset_s + 2, apnea.end_s - 2).any() for apnea in apneas]
    assert heard == [bool(share)] * 3


def test_recovery_breaths_snore_louder_and_rougher_than_quiet_ones(night):
    keys = {**OBSTRUCTIVE, "airway__struggle_share": 0, "snoring__share": 0.5}
    calm, loud = (snores_of(night(**keys, snoring__recovery_share=share)) for share in (0, 1))
    assert not any(snore.details["roughness"] for snore in calm)
    first = [snore.details["level_dba"] for snore in loud if snore.details["roughness"] == 1]
    quiet = [snore.details["level_dba"] for snore in loud if not snore.details["roughness"]]
    assert np.median(first) > np.median(quiet) + 1


def test_a_persons_loudness_does_not_follow_the_ahi(night):
    def levels_dba(ahi):
        nights = (night(duration="10min", subject__ahi=ahi, seed=seed) for seed in range(5))
        return [drawn.settings.snoring.level_dba for drawn in nights]

    assert levels_dba(5) == levels_dba(50)
    assert np.ptp(levels_dba(5)) > 3


def test_a_cough_is_far_louder_than_a_breath(night, silent_room, level_dba):
    drawn = night("smoke", **{**silent_room, "duration": "5min"}, subject__coughs_per_hour=120)
    dry, sounds = drawn.dry_sound(), drawn.truth.sounds
    cough, inhale = (intervals.of_type(sounds, name)[0] for name in ("cough", "inhale"))
    coughed, inhaled = (level_dba(dry.read(each.onset_s, each.end_s)) for each in (cough, inhale))
    assert coughed > inhaled + 15
