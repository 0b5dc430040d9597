"""Lining files up, and the options that say how to read them, through `detect` and `score`."""

import json
import re
from pathlib import Path

import pytest

import bench
from bench.cli import reading
from osa.formats.events import read_events

# The first two events of the samples, whose night starts at 23:56:00 on 4 March 2025.
CLOCK = "start,duration,type\n2025-03-04 23:56:40,20,OA\n2025-03-04 23:58:10,16,H\n"


@pytest.fixture
def inputs(fixtures):
    return fixtures / "inputs"


@pytest.fixture
def score(cli):
    def score(reference, detected, *flags):
        finished = cli("score", "--reference", reference, "--detected", detected, "--json", *flags)
        return json.loads(finished.out)["one_to_one"]["tp"] if not finished.status else finished.err

    return score


def test_every_option_that_a_message_names_exists(cli):
    root = Path(__file__).parents[3]
    sources = [*(root / "osa/formats").rglob("*.py"), root / "docs/file-formats.md"]
    named = {
        flag
        for file in sources
        for flag in re.findall(r"--[a-z][a-z0-9-]+", file.read_text("utf-8"))
    }
    helps = "".join(
        cli(name, "--help").out for name in ("detect", "score", "inspect", "convert", "run")
    )
    assert len(named) > len(reading.EVENT_FLAGS)
    assert named <= set(re.findall(r"^  (?:-\w, )?(--[a-z0-9-]+)", helps, re.MULTILINE))


@pytest.mark.parametrize("reference", ["events-psg-export.txt", "events-nsrr.xml"])
def test_events_with_clock_times_line_up_by_them(score, inputs, write, reference):
    assert score(inputs / reference, write("d.csv", CLOCK)) == 2
    assert score(write("d.csv", CLOCK), inputs / reference) == 2


def test_clock_times_against_seconds_need_a_start(score, inputs, write):
    files = write("r.csv", CLOCK), inputs / "events-plain.csv"
    assert "--start detected=TIME" in score(*files)
    assert score(*files, "--start", "detected=23:56:00") == 2
    assert score(*files, "--offset", "-40s") == 2
    assert "--start reference=TIME" in score(*files[::-1])


def test_a_time_that_may_be_elapsed_is_not_set_against_a_clock(score, inputs, write):
    reference = inputs / "events-nsrr.xml"
    elapsed = write("e.csv", "start,duration,type\n00:00:40,20,OA\n")
    assert "--times detected=elapsed" in score(reference, elapsed)
    assert score(reference, elapsed, "--times", "detected=elapsed") == 1
    assert score(inputs / "events-plain.csv", elapsed) == 1
    assert (
        score(
            reference, write("c.csv", "start,duration,type\n00:01:30,14,CA\n"), "--times", "clock"
        )
        == 1
    )


def test_unix_times_meet_local_ones_in_the_zone_that_is_given(score, inputs, write):
    unix = write("d.csv", "start,duration,type\n1741129000,20,OA\n")  # 22:56:40 UTC
    assert score(inputs / "events-psg-export.txt", unix, "--timezone", "Europe/Madrid") == 1
    assert score(inputs / "events-psg-export.txt", unix, "--timezone", "UTC") == 0


def test_files_of_different_nights_are_refused(score, write):
    other = write("d.csv", CLOCK.replace("03-04", "03-05"))
    assert "share no time" in score(write("r.csv", CLOCK), other)


def test_an_option_can_be_for_one_file(score, inputs, write):
    files = inputs / "events-plain.csv", write("d.csv", "start,end,type\n130000,146000,H\n")
    assert "--time-unit" in score(*files)
    assert score(*files, "--time-unit", "detected=ms") == 1
    assert "one of reference, detected" in score(*files, "--time-unit", "audio=ms")


def test_labels_that_do_not_count_are_listed_and_can_be_mapped(cli, score, inputs, write):
    detected = write("d.csv", "onset,duration,type\n40,20,Stop\n130,16,Stop\n")
    assert "none of its labels is known: 'Stop' (2)" in score(inputs / "events-plain.csv", detected)
    assert (
        score(inputs / "events-plain.csv", detected, "--labels", write("m.yaml", "stop: apnea"))
        == 2
    )
    finished = cli(
        "score",
        "--reference",
        inputs / "events-profusion.xml",
        "--detected",
        inputs / "events-plain.csv",
    )
    assert "labels left out: 'SpO2 artifact' (1)" in finished.err


def test_a_label_map_is_read_in_the_code_page_that_is_given(score, inputs, tmp_path):
    (tmp_path / "d.csv").write_text("onset,duration,type\n40,20,Гипопноэ\n", "cp1251")
    (tmp_path / "m.txt").write_text("Гипопноэ: hypopnea", "cp1251")
    words = [inputs / "events-plain.csv", "d.csv", "--labels", "m.txt", "--encoding"]
    assert score(*words, "cp1251") == 1
    assert "expected a name such as" in score(*words, "cyrilic")


def test_several_nights_in_one_table_are_not_scored_together(score, inputs, write):
    table = write("r.csv", "record,start,end,type\na,40,60,OA\nb,130,146,H\n")
    assert "--record" in score(table, inputs / "events-plain.csv")
    assert score(table, inputs / "events-plain.csv", "--record", "b") == 1


def test_a_labs_desaturations_are_not_scored_as_its_detections(inputs, write):
    lab = write("d.csv", "onset,duration,type\n40,20,OA\n70,20,Desat\n")
    assert bench.score(inputs / "events-plain.csv", lab).events == 1


def test_a_reference_that_states_its_length_gives_an_ahi(inputs):
    assert bench.score(inputs / "events-nsrr.xml", inputs / "events-plain.csv").ahi == 6 / (10 / 60)


def test_desaturations_found_in_a_ring_file_score_against_the_labs_clock(cli, inputs, write):
    header, *rows = (inputs / "spo2-fingertip.csv").read_text().splitlines()
    late = write("late.csv", "\n".join([header, *rows[20:]]))
    assert cli("detect", "--spo2", late, "--detector", "oximetry", "-o", "found").status == 0
    with pytest.warns(UserWarning, match="left out"):
        entry = bench.score(inputs / "events-psg-export.txt", "found/oximetry.events.csv")
    whole = bench.detect(spo2=inputs / "spo2-plain.csv", detectors="oximetry", output="whole")
    found = [read_events(f"{name}/oximetry.events.csv")[0] for name in ("found", "whole")]
    assert (entry.tp, whole.detectors["oximetry"].events) == (6, 6)
    assert found[0].details["nadir_s"] == found[1].details["nadir_s"] - 20


def test_notes_say_how_the_files_were_lined_up(cli, inputs, tmp_path):
    files = ["--audio", inputs / "audio-unfinished.wav", "--spo2", inputs / "spo2-ring.csv"]
    finished = cli("detect", *files, "--detector", "oximetry", "-o", "found")
    assert "The audio file has no clock time" in finished.out
    assert (finished.out + finished.err).count("were recovered") == 1
    assert "were recovered" in json.loads((tmp_path / "found/result.json").read_text())["notes"][0]


@pytest.mark.parametrize(
    ("title", "at", "zones"),
    [
        ("Start (UTC)", "2025-07-14 21:10:00", ["Europe/Madrid"]),
        ("Start (UTC)", "21:10:00", ["Europe/Madrid"]),
        ("Start", "2025-07-14 21:10:00", ["reference=Europe/Madrid", "detected=UTC"]),
    ],
)
def test_each_file_keeps_its_own_zone(cli, tmp_path, title, at, zones):
    (tmp_path / "lab.csv").write_text("Start,Duration,Event\n2025-07-14 23:10:00,20,H\n")
    (tmp_path / "app.csv").write_text(f"{title},Duration,Event\n{at},20,H\n")
    flags = [f"--timezone={zone}" for zone in zones]
    ran = cli("score", "--reference", "lab.csv", "--detected", "app.csv", "--json", *flags)
    assert json.loads(ran.out)["tp"] == 1


def test_audacity_labels_count_from_the_sound_and_edited_ones_are_kept(cli, inputs, tmp_path):
    files = ["--audio", inputs / "audio-plain.wav", "--spo2", inputs / "spo2-ring.csv"]
    words = [
        "detect",
        *files,
        "--start",
        "audio=23:56:30",
        "--detector",
        "oximetry",
        "--audacity",
        "-o",
        "found",
    ]
    assert [cli(*words).status, cli(*words).status] == [0, 0]
    labels = tmp_path / "found/oximetry.labels.txt"
    assert (
        read_events(labels)[0].onset_s == read_events("found/oximetry.events.csv")[0].onset_s - 30
    )
    moved = "".join(f"{e.onset_s + 12}\t{e.end_s + 12}\t{e.type}\n" for e in read_events(labels))
    for edited in (labels.read_text() + "1\t2\tmine\n", moved):
        labels.write_text(edited)
        assert (cli(*words).status, labels.read_text()) == (2, edited)
