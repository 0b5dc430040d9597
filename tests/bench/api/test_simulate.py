import pytest

import bench
from osa import InputError
from osa.errors import InputWarning

BRIEF = {"duration": "20s", "events": "[]", "room.reverberation_s": 0}


def test_a_stimulus_that_the_earlier_night_did_not_have_is_the_users(tmp_path):
    bench.simulate("smoke", output=tmp_path, overrides=BRIEF)
    (tmp_path / "stimulus.flac").write_text("mine")
    with pytest.raises(InputError, match=r"stimulus\.flac: already exists"):
        bench.simulate("smoke", output=tmp_path, overrides=BRIEF)
    assert (tmp_path / "stimulus.flac").read_text() == "mine"


def test_the_result_of_another_night_is_pointed_out(tmp_path):
    bench.run("smoke", output=tmp_path, overrides=BRIEF, detectors="oximetry")
    with pytest.warns(InputWarning, match="not the result of this night"):
        bench.simulate("smoke", output=tmp_path, overrides=BRIEF, seed=1)
