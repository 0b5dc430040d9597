import json
import shutil

import pytest

import bench
from osa import Event

REFERENCE = "onset,duration,type\n40,20,obstructive_apnea\n130,16,hypopnea\n"


def test_detect_then_score_agrees_with_run(cli, smoke_night, tmp_path):
    blind = shutil.copytree(
        smoke_night, tmp_path / "blind", ignore=shutil.ignore_patterns("truth", "*.json")
    )
    assert cli("detect", blind, "-o", "found", "--detector", "oximetry").status == 0
    entry = json.loads((tmp_path / "found/result.json").read_text())["detectors"]["oximetry"]
    assert "sensitivity" not in entry
    scored = bench.score(
        smoke_night / "truth/events.csv", "found/oximetry.events.csv", duration_s=180
    )
    ran = bench.run(smoke_night, detectors="oximetry").detectors["oximetry"]
    assert (scored.tp, scored.one_to_one, scored.ahi) == (2, ran.one_to_one, entry["ahi"])


def test_default_detectors_that_lack_a_channel_are_skipped_and_chosen_ones_refused(
    cli, smoke_night
):
    words = ["detect", "--audio", smoke_night / "audio.flac", "-o", "found"]
    finished = cli(*words)
    assert finished.status == 0
    assert "Skipped: detector 'oximetry' needs SpO2" in finished.out
    assert "\nentropy " in finished.out
    assert cli(*words, "--detector", "oximetry").status == 2


def test_score_prints_one_entry_as_json(cli, write):
    files = ["--reference", write("r.csv", REFERENCE), "--detected", write("d.csv", REFERENCE[:44])]
    entry = json.loads(cli("score", *files, "--duration", "10min", "--json").out)
    assert [entry[key] for key in ("tp", "fp", "fn", "ahi", "severity")] == [1, 0, 1, 6, "mild"]
    assert json.loads(cli("score", *files, "--json").out)["ahi"] is None
    assert "Found 1, missed 1, false 0." in cli("score", *files).out


def test_a_duration_shorter_than_the_events_is_refused():
    with pytest.raises(ValueError, match="bare number is seconds"):
        bench.score([Event(100, 20)], [], duration_s=8)


def test_an_event_without_a_length_is_scored_as_the_shortest_there_can_be(write):
    marks = write("d.csv", "onset,duration,type\n31,0,H\n119,0,H\n")
    with pytest.warns(UserWarning, match="2 event.s. have no length, and were taken to last 10 s"):
        entry = bench.score(write("r.csv", REFERENCE), marks)
    assert (entry.tp, entry.fp) == (1, 1)


@pytest.mark.parametrize(("minutes", "is_short"), [(30, True), (241, False)])
def test_a_recording_too_short_for_an_ahi_says_so(write, minutes, is_short):
    ring = write("ring.csv", "time,spo2\n" + "".join(f"{4 * n},96\n" for n in range(15 * minutes)))
    notes = bench.detect(spo2=ring, detectors="oximetry").notes
    assert ["moves the AHI by 2.0" in note for note in notes] == [True] * is_short


def test_detect_says_how_far_breathing_tilts_the_phone(fixtures):
    found = bench.detect(accel=fixtures / "inputs/accel-plain.csv", detectors="accelerometer")
    assert "tilts the chest by about 0.6 degrees" in found.notes[0]
