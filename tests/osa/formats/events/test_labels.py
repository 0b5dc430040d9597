import pytest

from osa import InputError
from osa.formats.events.labels import TYPES, classify, read_label_map

SPELLINGS = {
    "obstructive_apnea": "OA, OSA, APNEA-O, Obstructive Apnoea, ObstructiveApnea, A. Obstructive, "
    "Apnea (obstructive), Obstruktive Apnoe, apnea ostruttiva, Obstructive apnea|Obstructive Apnea",
    "central_apnea": "CA, CA@@Flow, APNEA-C, Central Sleep Apnea, Apnée centrale, Zentrale Apnoe",
    "mixed_apnea": "MA, A. Mixte, apnea_mixed, Gemischte Apnoe, MIXED APNEA.",
    "hypopnea": "H, HYP-C, Hypopnoea, Hypopnée, Obstructive Hypopnea, hipopnea, hypopneas",
    "apnea": "Apnea, APNOEA, Unclassified apnea",
    "event": "Event, Respiratory event",
    "left": "Left, POSITION-LEFT, Left side, Gauche",
    "nrem": "N2, SLEEP-S3, Sleep stage 4, Stage 1 sleep|1, NREM",
    "rem": "REM, Sleep stage R, REM sleep|5",
    "wake": "W, Wake|0, Éveil, SLEEP-S0",
    "desaturation": "SpO2 desaturation, Désat",
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_common_spellings(kind):
    assert dict.fromkeys(SPELLINGS[kind].split(", "), kind) == {
        label: classify(label, {}) for label in SPELLINGS[kind].split(", ")
    }


@pytest.mark.parametrize(
    "label",
    ["No apnea", "Apnea?", "Post-apnea arousal", "RERA", "CAP", "A", "R", "4", "Body event", ""],
)
def test_a_label_in_doubt_is_not_guessed(label):
    assert classify(label, {}) is None


def test_the_benchs_own_types_mean_themselves():
    assert [classify(kind, {}) for kind in TYPES] == list(TYPES)


def test_a_users_map_goes_first(save):
    lines = ["# ours", '"Unsure|Unsure": Hypopnoea  # by SHHS', "MA;arousal;", "H,ignore"]
    labels = read_label_map(save(lines))
    found = [classify(label, labels) for label in ("unsure|unsure", "MA", "H", "OA")]
    assert found == ["hypopnea", "arousal", None, "obstructive_apnea"]


def test_a_misspelt_type_in_a_map_names_its_line(save):
    with pytest.raises(
        InputError, match=r"line 2: unknown type 'hyponea'. Did you mean 'hypopnea'"
    ):
        read_label_map(save(["a: apnea", "b: hyponea"]))


@pytest.mark.parametrize("line", ['{"a": "apnea", "b": "hypopnea"}', "hypopnea: [Unsure, H]"])
def test_several_pairs_on_a_line_are_not_taken_for_one(save, line):
    with pytest.raises(InputError, match=r"line 1: .*expected LABEL=TYPE"):
        read_label_map(save([line]))
