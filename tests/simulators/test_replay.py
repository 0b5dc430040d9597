import pytest

from osa import InputError
from osa.errors import InputWarning
from simulators import load_scenario

ROWS = "60,20,obstructive_apnea\n150,16,hypopnea\n240,14,central_apnea\n200,100,left\n"


def replaying(folder, rows, more=""):
    (folder / "scored.csv").write_text(f"onset,duration,type\n{rows}")
    (folder / "night.yaml").write_text(f"replay: scored.csv\n{more}")
    return load_scenario(folder / "night.yaml")


def test_a_scored_night_becomes_the_truth(tmp_path):
    truth = replaying(tmp_path, ROWS).draw(1).truth
    assert [(event.onset_s, event.duration_s, event.type) for event in truth.events] == [
        (60, 20, "obstructive_apnea"),
        (150, 16, "hypopnea"),
        (240, 14, "central_apnea"),
    ]
    assert [(each.onset_s, each.type) for each in truth.positions] == [(0, "supine"), (200, "left")]


def test_a_shorter_night_replays_the_start(tmp_path):
    assert len(replaying(tmp_path, ROWS, "duration: 3min").resolve(1).events) == 2


def test_touching_events_are_parted_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="1 events were cut short"):
        scenario = replaying(tmp_path, "60,20,hypopnea\n80,20,obstructive_apnea\n")
    assert [event.duration_s for event in scenario.resolve(1).events] == [18, 20]


def test_several_nights_are_not_played_on_top_of_each_other(tmp_path):
    (tmp_path / "all.csv").write_text("record,onset,duration,type\na,60,20,OA\nb,100,20,OA\n")
    with pytest.raises(InputError, match=r"holds 2 nights.*osa-bench convert"):
        load_scenario("moderate", overrides={"replay": tmp_path / "all.csv"})


def test_a_replay_cannot_also_be_scripted(tmp_path):
    with pytest.raises(InputError, match="either"):
        replaying(tmp_path, ROWS, "events: []")


@pytest.mark.filterwarnings("ignore::osa.errors.InputWarning")
def test_a_real_scored_night_is_played_back_nearly_whole(real):
    night = load_scenario(
        "moderate", overrides={"replay": real / "events" / "noxturnal-fr.csv"}
    ).draw(1)
    short = [each for each in night.truth.unscored if each.type == "shortfall"]
    assert len(night.truth.events) + len(short) == pytest.approx(204, abs=4)
    assert len(night.truth.events) > 170
