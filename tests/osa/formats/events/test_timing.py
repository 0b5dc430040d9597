import pytest

from osa import InputError
from osa.errors import InputWarning
from osa.formats.events.reading import read_events_file
from osa.formats.options import ReadOptions


def spans(path, **options):
    file = read_events_file(path, ReadOptions(**options))
    return [(row.onset_s, row.duration_s) for row in file.known]


def test_epochs_count_from_1_and_a_length_may_be_in_epochs_too(save):
    path = save(["Epoch,Length (epochs),Stage", "1,2,W", "3,4,N2"])
    assert spans(path) == [(0, 60), (60, 120)]


def test_an_epoch_number_after_the_onset_is_not_taken_for_a_length(save):
    lines = [
        "23:56:40,12,Stage 2,Obstructive Apnea,0:20.5,90,5,Supine",
        "23:58:10,15,Stage 2,Hypopnea,0:16.0,92,3,Supine",
        "0:17:40,54,REM,Hypopnea,1:02.0,91,4,Left",
    ]
    assert spans(save(lines)) == [(0, 20.5), (90, 16), (1260, 62)]


def test_times_whose_hours_a_spreadsheet_dropped_are_refused(save):
    path = save(["start,duration,type", "56:40.0,20,OA", "01:30.0,14,CA"])
    with pytest.raises(InputError, match=r"line 3: the minutes start again.*--time-unit mm:ss"):
        spans(path)
    assert spans(path, time_unit="mm:ss") == [(3400, 20), (90, 14)]


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (["0.5;20;OA", "1.25;16;H"], "most of its events overlap"),
        (["1.300;20;OA", "2.500;16;H"], "--decimal"),
        (["235640;20;OA", "000130;16;H"], "65 hours after time 0"),
        (["40;00:20:00;OA", "4000;00:16:00;H"], "typical event lasts 1,080 s"),
    ],
)
def test_events_that_no_night_has_are_pointed_out(save, rows, doubt):
    with pytest.warns(InputWarning, match=doubt):
        spans(save(["start (s);length (s);type", *rows]))


@pytest.mark.parametrize(
    "lines",
    [
        ["Time,AM/PM,Duration,Event", "11:59:50,PM,0:20,OA", "12:01:20,AM,0:16,H"],
        ["Start,,End,,Event", "11:59:50,p.m.,12:00:10,a.m.,OA", "12:01:20,a.m.,12:01:36,a.m.,H"],
        ["Time,AM/PM,Duration,Event", "23:59:50,PM,20,OA", "00:01:20,AM,16,H"],
    ],
)
def test_am_and_pm_may_have_their_own_column(save, lines):
    assert spans(save(lines)) == [(0, 20), (90, 16)]
    assert str(read_events_file(save(lines)).clock) == "23:59:50"


def test_one_column_of_am_and_pm_for_two_of_times_is_refused(save):
    with pytest.raises(InputError, match="AM or PM stands alone in column 3"):
        spans(save(["Start,End,AM/PM,Event", "11:59:50,12:00:10,PM,OA"]))


def test_a_psg_export_without_rows_is_a_night_without_events(save, inputs):
    preamble = (inputs / "events-psg-export.txt").read_text().splitlines()[:5]
    file = read_events_file(save(preamble))
    assert (file.rows, str(file.clock)) == ([], "23:56:00")
    with pytest.raises(InputError, match="no table was found"):
        read_events_file(save([*preamble, "Hypopnea: none scored"]))


@pytest.mark.parametrize(
    "lines",
    [
        ["Start,AM/PM,Duration,Event", "10:58:00,PM,20,OA", "11:58:00,PM,20,H", "Total,-,40,"],
        ["Start,AM/PM,Duration,Event", "10.58.00,PM,20,OA", "11.58.00,PM,20,H"],
        ["Start,Duration,Event,Scorer", "22:58:00,20,OA,AM", "23:58:00,20,H,AM"],
        ["Start Time,10:58:00,PM", "Start,Duration,Event", "22:58:00,20,OA", "23:58:00,20,H"],
    ],
)
def test_am_and_pm_are_told_from_what_stands_beside_them(save, lines):
    assert spans(save(lines)) == [(0, 20), (3600, 20)]
    assert str(read_events_file(save(lines)).clock) == "22:58:00"


def test_a_time_whose_am_or_pm_is_missing_is_refused(save):
    with pytest.raises(InputError, match="line 3: cannot read"):
        spans(save(["Start,AM/PM,Duration,Event", "10:58:00,PM,20,OA", "11:58:00,,20,H"]))


def test_clock_times_that_a_spreadsheet_rounded_do_not_pass_for_exact(save):
    with pytest.raises(InputError, match="its times are rounded"):
        spans(save(["start,duration,type", "1.74199E+12,20,H", "1.742E+12,25,H"]))
    with pytest.warns(InputWarning, match="its times have no seconds"):
        spans(save(["start,duration,type", "3/14/2025 23:58,20,H", "3/15/2025 0:03,18,OA"]))


@pytest.mark.parametrize(
    ("title", "zone"),
    [
        ("Start (UTC)", "+00:00"),
        ("timestamp_utc", "+00:00"),
        ("Time (GMT-3:30)", "-03:30"),
        ("Time (UTC + 5.5)", "+05:30"),
        ("Time (UTC\u22125)", "-05:00"),
    ],
)
def test_a_zone_in_the_title_holds_for_the_times(save, title, zone):
    file = read_events_file(save([f"{title},Duration,Event", "2025-03-14 22:10:00,20,H"]))
    assert str(file.clock) == f"2025-03-14T22:10:00{zone}"
