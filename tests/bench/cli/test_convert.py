from osa.formats.events.reading import read_events_file


def test_any_events_file_becomes_audacity_labels(cli, fixtures, tmp_path):
    assert cli("convert", fixtures / "inputs/events-spreadsheet.csv", "-o", "a.txt").status == 0
    lines = (tmp_path / "a.txt").read_text().splitlines()
    assert (len(lines), lines[0]) == (6, "40.000000\t60.000000\tobstructive_apnea")


def test_csv_keeps_the_clock_and_says_what_it_left_out(cli, fixtures):
    finished = cli("convert", fixtures / "inputs/events-psg-export.txt", "-o", "a.csv")
    assert "'Body event' (1)" in finished.err
    written = read_events_file("a.csv")
    assert (str(written.clock), written.rows[2].onset_s) == ("23:56:00", 232)


def test_a_file_is_replaced_only_when_asked(cli, fixtures, write):
    mine = write("a.txt", "mine")
    words = ["convert", fixtures / "inputs/events-plain.csv", "-o", mine]
    assert (cli(*words).status, mine.read_text()) == (2, "mine")
    assert cli(*words, "--force").status == 0
    assert mine.read_text().startswith("40.0")


def test_a_file_is_never_converted_onto_itself(cli, write):
    mine = write("a.csv", text := "start,end,type\n40,60,OA\n70,80,RERA\n")
    assert (cli("convert", mine, "-o", mine, "--force").status, mine.read_text()) == (2, text)
