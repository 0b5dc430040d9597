import pytest

from osa import InputError
from osa.errors import InputWarning
from osa.formats import limits
from osa.formats.events import read_events
from osa.formats.events.reading import read_events_file
from osa.formats.options import ReadOptions

TWO = [(40, 20.5, "obstructive_apnea"), (1300, 16, "hypopnea")]


def rows(path, **options):
    file = read_events_file(path, ReadOptions(**options))
    return [(row.onset_s, row.duration_s, row.type) for row in file.known]


LAYOUTS = {
    "any column order": ["Event\tEnd\tStart", "OA\t60.5\t40", "H\t1316\t1300"],
    "titles, gaps and totals": [
        *("sep=;", "Night 4;;", "Duration;8 h", ";;", " ONSET ; Duration ; Type ;"),
        *("40;20,5;OA;", "", "Onset;Duration;Type", "1.300;16;H", "Total;36,5;", "End of export"),
    ],
    "units in the header": ["start_ms,Length (min),label", "40000,20.5 s,OA", "1300000,16s,H"],
    "a row of units": ["start,duration,type", "[ms],[ms],[]", "40000,20500,OA", "1300000,16000,H"],
    "quoted decimal commas": ["onset,duration,type", '40,"20,5",OA', '"1300,0",16,H'],
    "aligned with spaces": ["onset  duration type", "   40      20.5 OA", " 1300        16 H"],
    "no header": ["40,20.5,OA", "1300,16,H"],
    "Audacity with frequencies": ["40\t60,5\tOA", "\\\t100.0\t900.0", "1300\t1316\tH"],
    "a broad and a narrow label": [
        *("Type,Name,Start,Duration", "Respiratory,OA,40,20.5", "Respiratory,H,1300,16"),
    ],
    "the cause in its own column": [
        *("Event,Type,Start,Duration", "Apnea,Obstructive,40,20.5", "Hypopnea,Central,1300,16"),
    ],
    "stage and position beside the event": [
        *("Recording Date:\t04/03/2025", "Start Time:\t23:56:00", ""),
        "Sleep Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]",
        *("N2\tSupine\t23:56:40\tAPNEA-OBSTRUCTIVE\t20.5", "R\tLeft\t00:17:40\tHYPOPNEA\t16"),
    ],
    "elapsed time": ["Elapsed time,Duration,Event", "0:00:40,0:20.5,OA", "0:21:40,0:16,H"],
    "onset and offset": ["onset,offset,label", "40,60.5,OA", "1300,1316,H"],
    "German units": ["Beginn (Sek);Dauer (Sekunden);Ereignis", "40;20,5;OA", "1300;16;H"],
    "minutes and tenths": ["start,end,type", "0:40.0,1:00.5,OA", "21:40.0,21:56.0,H"],
    "no header, and a stage first": ["40,20.5,N2,OA", "1300,16,REM,H"],
    "blank cells among spaces": [
        *("      Respiratory Event List", " Start   Type     Flag   Duration   Low"),
        *("   40    APNEA-O           20.5     89.9", " 1300    HYP-C     PB      16"),
    ],
    "spaces in the labels too": [
        *("Start   Event              Duration", "40      Obstructive Apnea  20.5"),
        "1300    Central Hypopnea   16",
    ],
    "spaces that do not line up": [
        *("start  duration  stage  type", "40  20.5  N2  Obstructive Apnea", "1300  16  N2  H"),
    ],
    "spaces and no header": ["40 20.5 Obstructive Apnea", "1300 16 Obstructive Hypopnea"],
    "numbered rows and no header": ["1\t40\t60.5\tOA", "2\t1300\t1316\tH"],
    "a closing count": ["Start,Duration,Event", "40,20.5,OA", "1300,16,H", "2 events exported"],
    "a comment": ["onset,duration,type", "40,20.5,OA", "# 50,10,OA", "1300,16,H"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_events_in_any_layout(save, layout):
    assert rows(save(LAYOUTS[layout])) == TWO


@pytest.mark.parametrize(
    "times",
    [
        ("23:59:50", "00:00:10", "01:00:00", "01:00:16"),
        ("11:59:50 PM", "12:00:10 AM", "1:00:00 AM", "1:00:16 AM"),
        (
            "03/04/2025 23:59:50",
            "03/05/2025 00:00:10",
            "03/05/2025 01:00:00",
            "03/05/2025 01:00:16",
        ),
        ("04/03/25 23:59:50", "05/03/25 00:00:10", "05/03/25 01:00:00", "05/03/25 01:00:16"),
        ("31 Dec 2024 23:59:50", "00:00:10", "1 Jan 2025 01:00:00", "01:00:16"),
        (
            "2025-03-29T23:59:50+01:00",
            "2025-03-29T23:00:10Z",
            "2025-03-30T02:00:00+02:00",
            "2025-03-30T00:00:16Z",
        ),
        ("1741132790", "1741132810", "1741136400", "1741136416"),
        ("1741132790000", "1741132810000", "1741136400000", "1741136416000"),
        ("45720.99988426", "45721.00011574", "45721.04166667", "45721.04185185"),
    ],
)
def test_clock_times_count_on_through_midnight_in_any_row_order(save, times):
    path = save(["start,end,type", f"{times[2]},{times[3]},H", f"{times[0]},{times[1]},OA"])
    assert rows(path) == [(3610, 16, "hypopnea"), (0, 20, "obstructive_apnea")]
    with pytest.warns(InputWarning, match="time 0 is its first row"):
        read_events(path)


def test_a_date_in_its_own_column_with_an_end_past_midnight(save):
    path = save(
        ["date,start,end,type", "4.3.2025,23:59:50,00:00:10,OA", "5.3.2025,01:00:00,01:00:16,H"]
    )
    assert rows(path) == [(0, 20, "obstructive_apnea"), (3610, 16, "hypopnea")]
    assert str(read_events_file(path).clock) == "2025-03-04T23:59:50"


AMBIGUOUS = {
    "--time-unit mm:ss": (
        ["start,length,type", "0:40,20.5,OA", "21:40,16,H"],
        {"time_unit": "mm:ss"},
    ),
    "give --time-unit": (["start,length,type", "4e4,20500,OA", "13e5,16e3,H"], {"time_unit": "ms"}),
    "would last 18,250 s": (
        ["start_ms,length,type", "4e4,20500,OA", "13e5,16e3,H"],
        {"time_unit": "ms"},
    ),
    "--rate": (["start_sample,end_sample,type", "80,121,OA", "2600,2632,H"], {"rate_hz": 2}),
    "--column end=2": (["40,60.5,OA", "1300,1316,H"], {"columns": {"end": "2"}}),
    "--column onset=": (
        ["kezdet,duration,type", "40,20.5,OA", "1300,16,H"],
        {"columns": {"onset": "Kezdet"}},
    ),
    "--column duration=": (
        ["onset,end,duration,type", "40,99,20.5,OA", "1300,0,16,H"],
        {"columns": {"duration": "3"}},
    ),
    "--decimal": (["onset;duration;type", "40;20.5 s;OA", "1.300;16;H"], {"decimal": "comma"}),
}


@pytest.mark.parametrize("advice", AMBIGUOUS)
def test_an_ambiguous_table_names_the_option_that_settles_it(save, advice):
    lines, options = AMBIGUOUS[advice]
    with pytest.raises(InputError, match=advice):
        rows(save(lines))
    assert rows(save(lines), **options) == TWO


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("4O,20,OA", "line 3: cannot read '4O' as a time, in 'onset'"),
        (",20,OA", "line 3: cannot read ''"),
        ("40,,OA", "line 3: the 'OA' has no duration"),
        ("40,-20,OA", "line 3: the event ends 20 s before it begins"),
        ("40,5,20,OA", "line 3: 4 cells for 3 columns"),
        ('40,20,"OA', "line 3: a quote is not closed"),
        ("start,end,type", "line 3: other columns begin here"),
        ("1e9,20,OA", "beyond the limit of 168h"),
    ],
)
def test_a_bad_row_is_an_error_and_never_dropped(save, row, message):
    with pytest.raises(InputError, match=message):
        rows(save(["onset,duration,type", "1,10,H", row, "90,10,H"]))


def test_positions_and_stages_without_lengths_last_until_the_next(save):
    positions = save(["time,position", "0,S", "100,R", "250,L"])
    assert rows(positions)[:2] == [(0, 100, "supine"), (100, 150, "right")]
    stages = save(["Epoch,Stage", "1,W", "2,N1", "3,R"])
    assert rows(stages) == [(0, 30, "wake"), (30, 30, "nrem"), (60, 30, "rem")]


def test_rows_without_labels_are_events_with_a_warning(save):
    with pytest.warns(InputWarning, match="every row counts"):
        assert rows(save(["start,end", "40,60"])) == [(40, 20, "event")]


def test_unknown_labels_are_counted_and_a_doubtful_one_is_pointed_out(save):
    path = save(["onset,duration,type", "1,9,RERA", "20,9,RERA", "40,12,Apnea?", "60,12,H"])
    assert read_events_file(path).left_out == {"RERA": 2, "Apnea?": 1}
    with pytest.warns(InputWarning, match="'Apnea\\?' is not understood"):
        read_events(path)


def test_a_type_that_the_user_ignores_does_not_count(save):
    path = save(["onset,duration,type", "1,12,hypopnea", "40,12,apnea"])
    assert rows(path, labels={"hypopnea": "ignore"}) == [(40, 12, "apnea")]


def test_one_night_is_picked_from_a_table_of_several(save):
    path = save(["subject,start,end,type", "a,1,11,H", "b,5,25,H"])
    with pytest.warns(InputWarning, match="2 nights.*--record"):
        read_events(path)
    assert rows(path, record="B") == [(5, 20, "hypopnea")]
    with pytest.raises(InputError, match="no record 'c'"):
        rows(path, record="c")


def test_more_events_than_the_limit_are_refused(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EVENTS", 3)
    with pytest.raises(InputError, match="4 events is beyond the limit of 3"):
        rows(save(["onset,duration,type", *["1,10,H"] * 4]))


def test_a_spoilt_first_row_is_not_taken_for_a_title(save):
    with pytest.raises(InputError, match="line 1: cannot read 'about 40'"):
        rows(save(["about 40\t60\tOA", "130\t146\tH"]))


def test_another_code_page_is_pointed_out_and_can_be_named(save):
    path = save("onset,duration,type\n40,20,Гипопноэ\n90,20,H\n".encode("cp1251"))
    with pytest.warns(InputWarning, match="--encoding"):
        rows(path)
    assert len(rows(path, encoding="cp1251", labels={"гипопноэ": "hypopnea"})) == 2


def test_the_evenings_date_on_every_row_is_mended_with_a_warning(save):
    path = save(["start,length,type", "2025-03-04 23:10:00,20,OA", "2025-03-04 01:10:00,9,H"])
    with pytest.warns(InputWarning, match="one date throughout"):
        assert [row[0] for row in rows(path)] == [0, 7200]


def test_twelve_hour_times_without_am_and_pm_are_refused(save):
    with pytest.raises(InputError, match="AM and PM"):
        rows(save(["start,length,type", "11:10:00,20,OA", "12:30:00,20,H", "01:10:00,20,H"]))


def test_an_unscored_epoch_ends_the_stage_before_it(save):
    path = save(["23:00:00; Stage2", "23:00:30; A", "23:01:00; REM"])
    assert rows(path) == [(0, 30, "nrem"), (60, 30, "rem")]


def test_columns_of_bare_numbers_are_not_taken_for_events(save):
    with pytest.raises(InputError, match="no header"):
        rows(save([f"{n},0.1,0.2,9.8" for n in range(9)]))


def test_a_summary_below_the_events_is_left_out(save):
    lines = ["Event,Start,Duration", "OA,40,20.5", "", "Event,Count,Mean length", "OA,1,20.5"]
    with pytest.warns(InputWarning, match="left out the summary that begins on line 4"):
        assert rows(save([*lines, lines[0], "H,1300,16"])) == TWO


def test_columns_that_are_blank_for_hundreds_of_rows_still_count(save):
    stages = [f"{30 * n},,Wake," for n in range(250)]
    found = rows(save(["Start,Duration,Type,Subtype", *stages, "7510,20,Apnea,Central"]))
    assert found[-1] == (7510, 20, "central_apnea")
