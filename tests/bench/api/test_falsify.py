import shlex

import pytest

import bench
from bench.strategies import DEPARTURES
from osa import InputError
from osa.events import EVENT_TYPES

# Leaves a search that is short enough for every run of the tests.
OTHERS = [key for key in DEPARTURES if key not in ("position", "event.duration", "subject.bmi")]


def only_on_the_back(recording):
    """It calls everything an event, and so misses nothing, unless the sleeper has turned."""
    return (
        [(0, recording.span.duration_s)] if recording.acceleration.values[:, 2].mean() > 8 else []
    )


def test_a_planted_weakness_is_found_shrunk_and_fails_again_under_run(cli, tmp_path):
    found = bench.falsify(
        only_on_the_back,
        limits="sensitivity >= 0.5",
        output="out",
        causes=1,
        min_events=1,
        without=OTHERS,
        jobs=1,
    )
    assert [each.cause for each in found] == ["1 x obstructive_apnea, position = left"]
    scenario = tmp_path / "out/obstructive-apnea-position.yaml"
    assert not bench.run(scenario, detectors=only_on_the_back, limits=["sensitivity >= 0.5"]).passed


def test_the_command_writes_a_replay_command_that_fails(cli, tmp_path):
    setting = "detectors.oximetry.depth_points=45"
    words = ["--detector", "oximetry", "--set", setting, "--min-events", 1, "--causes", 2]
    assert cli("falsify", *words, "-o", "out").status == 1
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    scenarios = sorted((tmp_path / "out").iterdir())
    assert [path.stem for path in scenarios] == ["hypopnea", "obstructive-apnea"]
    command = next(
        line for line in scenarios[0].read_text().splitlines() if "osa-bench run" in line
    )
    replayed = cli(*shlex.split(command[2:])[1:])
    assert replayed.status == 1
    assert "sensitivity >= 0.5 FAILS" in replayed.out


def test_scenarios_that_were_renamed_or_edited_outlive_the_next_search(tmp_path):
    def search(*without):
        options = {"causes": 1, "min_events": 1, "without": without, "jobs": 1}
        bench.falsify(lambda _: [], limits="sensitivity > 0", output=tmp_path, **options)
        return sorted(path.stem for path in tmp_path.iterdir())

    assert search() == ["obstructive-apnea"]
    (tmp_path / "copy.yaml").write_text((tmp_path / "obstructive-apnea.yaml").read_text())
    assert search("obstructive_apnea") == ["copy", "hypopnea"]
    with (tmp_path / "hypopnea.yaml").open("a") as file:
        file.write("# seen on a patient too\n")
    assert search() == ["copy", "hypopnea", "obstructive-apnea"]


def test_a_limit_that_holds_is_exit_0(cli, tmp_path):
    words = ["--detector", "oximetry", "--limit", "ppv >= 0", "--tries", 3, "--min-events", 1]
    finished = cli("falsify", *words)
    assert (finished.status, list(tmp_path.iterdir())) == (0, [])
    assert "no proof" in finished.out


def test_a_limit_that_no_night_can_break_is_refused():
    with pytest.raises(InputError, match="several nights"):
        bench.falsify("oximetry", limits="ahi_ccc > 0.9")
    with pytest.raises(InputError, match="undefined on every night"):
        bench.falsify("oximetry", limits="position_agreement > 0.9", tries=1, min_events=1)
    with pytest.raises(InputError, match="no night to try"):
        bench.falsify("oximetry", without=EVENT_TYPES)


@pytest.mark.study
def test_entropy_is_found_blind_to_snoring_hypopneas():
    causes = [each.cause for each in bench.falsify("entropy")]
    print(causes)
    assert "3 x hypopnea, event.snoring = true" in causes
