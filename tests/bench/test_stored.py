"""Files of each format version stay readable. The samples are never made again."""

import json

import pytest

import bench
from bench.suites.baseline import Baseline
from bench.suites.planning import plan_suite
from osa import InputError

FORMATS = {
    "run.json": bench.Result,
    "detect.json": bench.Detection,
    "sweep.json": bench.SuiteResult,
    "baseline.json": Baseline,
}


@pytest.fixture
def samples(fixtures):
    return fixtures / "bench" / "version-1"


def holds(whole, part):
    """Whether `whole` has all that `part` has. A format may gain keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(holds(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


@pytest.mark.parametrize("name", FORMATS)
def test_a_version_1_file_opens_and_loses_nothing(samples, name):
    opened = FORMATS[name].read(samples / name)
    assert holds(opened.model_dump(mode="json"), json.loads((samples / name).read_text()))


@pytest.mark.parametrize("name", FORMATS)
def test_a_later_version_is_refused(write, name):
    with pytest.raises(InputError, match="format_version 2 comes from a later osa-bench"):
        FORMATS[name].read(write(name, '{"format_version": 2}'))


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format_version": 1}', "[" * 100_000], ids=len)
def test_another_file_is_refused(write, text):
    with pytest.raises(InputError, match=r"other\.json"):
        Baseline.read(write("other.json", text))


def test_a_version_1_night_is_scored(samples):
    def detect(recording):
        assert (recording.audio.rate_hz, recording.acceleration.values.shape) == (8000, (6000, 3))
        return [(10, 12)]

    result = bench.run(samples / "night", detectors=detect)
    assert (result.truth.by_type, result.truth.ahi) == ({"obstructive_apnea": 1}, 120)
    assert result.detectors["detect"].one_to_one.tp == 1


def test_a_version_1_suite_is_planned(samples):
    assert len(plan_suite(samples / "suite.yaml").tasks) == 4
