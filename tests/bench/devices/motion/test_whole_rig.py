"""Speaker, oximeter, stage and phone together, all virtual, through the command line."""

import json

import pytest

from tests.bench.devices.motion.virtual import Grbl, Phone, on_stage, plugged_in, serving
from tests.bench.sound_server import LOOP, sound_server  # noqa: F401

NIGHT = """
    extends: smoke
    duration: 100s
    events:
      - {at: 18s, type: obstructive_apnea, duration: 18s}
      - {at: 54s, type: central_apnea, duration: 18s}
    chest: {tilt_deg: 0.8, obstructed_motion: 0.2}
"""


@pytest.mark.hardware
@pytest.mark.usefixtures("sound_server")
def test_both_detectors_find_the_events_in_what_came_back(cli, write, tmp_path):
    grbl = Grbl(settings={100: 400, 110: 2000, 120: 100}, clock=0.997)
    with plugged_in(grbl) as port, serving(Phone(on_stage(grbl), grbl.now_s)) as url:
        devices = f"oximeter: {{port: pty}}\nstage: {{port: {port}}}\nphyphox: {{url: '{url}'}}\n"
        night, rig = write("night.yaml", NIGHT), write("rig.yaml", LOOP + devices)
        detectors = ["--detector", "entropy", "--detector", "accelerometer"]
        finished = cli("run", night, "--rig", rig, "--seed", 1, "-o", "out", *detectors)
    assert finished.status == 0, finished.err
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert set(result["channels"].values()) == {"hardware"}
    for name in ("entropy", "accelerometer"):
        assert (result["detectors"][name]["tp"], result["detectors"][name]["fn"]) == (2, 0)
    assert all(result["timing_errors_s"][name] < 1 for name in ("oximeter", "stage", "phyphox"))
    assert (grbl.track[-1][1], grbl.is_held) == (0, True)
