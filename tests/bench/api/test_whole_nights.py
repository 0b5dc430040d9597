"""The main job at full size."""

import json
import subprocess
import sys

import pytest

import bench

pytestmark = pytest.mark.study

# A process of its own, so that its peak memory is the run's alone.
MEASURED = """
import resource, sys
from bench.cli import main
status = main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
sys.exit(status)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is in kilobytes on Linux")
def test_all_detectors_score_eight_hours_in_under_a_gigabyte(tmp_path):
    arguments = ["run", "moderate", "--detector", "all", "-o", tmp_path]
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *arguments], capture_output=True, text=True, check=True
    )
    print(done.stdout)
    result = json.loads((tmp_path / "result.json").read_text())
    assert int(done.stdout.split()[-1]) < 1_000_000
    assert (len(result["detectors"]), result["truth"]["ahi"]) == (7, pytest.approx(22, rel=0.1))
    for name in ("entropy", "accelerometer"):
        assert result["detectors"][name]["apnea_sensitivity"] > 0.7


def test_entropy_needs_breaths_that_rise_above_the_noise():
    def sensitivity(margin_db):
        # At 0.2 m a breath is 14 dB above its level at 1 m.
        keys = {"duration": "2h", "breathing.level_dba": 32, "room.noise_dba": 32 + 14 - margin_db}
        keys |= {"microphone.self_noise_dba": 0}
        result = bench.run("moderate", overrides=keys, detectors="entropy")
        return result.detectors["entropy"].sensitivity

    clear, drowned = sensitivity(20), sensitivity(-12)
    print(f"Se {clear:.2f} at +20 dB, {drowned:.2f} at -12 dB")
    assert clear - drowned >= 0.3
