from osa import Event
from osa.formats.events import read_events, write_audacity, write_events


def test_events_read_back_with_their_details(tmp_path):
    events = [
        Event(28799.123456789, 1e-7, "shortfall", {"reason": 'short, "very"\nshort', "id": "007"}),
        Event(-2.5, 20, "hypopnea", {"desaturation": 3.0, "route": "oral", "note": ""}),
        Event(5, 0, "my own; type ", {"end": 4.0}),
    ]
    write_events(tmp_path / "e.csv", events)
    assert read_events(tmp_path / "e.csv") == events


def test_times_lose_the_rounding_of_sums_and_other_figures_lose_nothing(tmp_path):
    details = {"nadir_s": 0.1 + 0.2, "chance": 1e-12}
    write_events(tmp_path / "e.csv", [Event(0.3 - 0.1 * 3, 124.6 - 100, "desaturation", details)])
    assert (tmp_path / "e.csv").read_text().endswith("\n0,24.6,desaturation,0.3,1e-12\n")


def test_no_events_is_a_header_alone(tmp_path):
    write_events(tmp_path / "e.csv", [])
    assert (tmp_path / "e.csv").read_text() == "onset,duration,type\n"
    assert read_events(tmp_path / "e.csv") == []


def test_text_is_never_a_formula(tmp_path):
    events = [Event(1, 2, "=1+1", {"@name": "-2+3"})]
    write_events(tmp_path / "e.csv", events)
    assert (tmp_path / "e.csv").read_text() == "onset,duration,type,'@name\n1,2,'=1+1,'-2+3\n"
    assert read_events(tmp_path / "e.csv") == events


def test_audacity_labels_have_start_end_and_one_line_of_text(tmp_path):
    write_audacity(tmp_path / "e.txt", [Event(40, 20.5, "two\tlines\nhere")])
    assert (tmp_path / "e.txt").read_text() == "40.000000\t60.500000\ttwo lines here\n"
