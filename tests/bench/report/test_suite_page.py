import pytest

import bench
from osa import InputError

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_sweep_shows_curves_agreement_and_screening(show, write, tmp_path):
    suite = write(
        "suite.yaml",
        f"""
        scenarios: [healthy, severe]
        set: {{duration: 10min, room.reverberation_s: 0, microphone.rate_hz: 8000}}
        variants: {{"{MARKUP}": {{}}}}
        grid: {{detectors.oximetry.depth_points: [3, 40]}}
        detectors: oximetry
        """,
    )
    result = bench.sweep(suite, output=tmp_path, jobs=1)
    page = show(tmp_path / "report.html", width_px=390)
    assert result.curves[0].statement in page.inner_text("#limits")
    assert page.locator("img").count() == 0
    assert page.locator("#limits .errorbars").count() == 3
    scatter, differences, roc = page.locator("#detector-oximetry .plot").evaluate_all(
        "(plots) => plots.map((plot) => plot.data)"
    )
    true = [night.truth.ahi for night in result.nights]
    seen = [night.detectors["oximetry"].ahi for night in result.nights]
    assert (scatter[0]["x"], scatter[0]["y"]) == (true, seen)
    assert differences[0]["y"] == pytest.approx([b - a for a, b in zip(true, seen, strict=True)])
    # One of the two severe nights is found, and the other ties with the healthy ones.
    assert roc[-1]["name"].startswith("≥ 30 (2 nights to 2), AUC")
    severe = page.locator(".matrix tbody tr").nth(3).inner_text().split()
    assert (severe[:2], sum(map(int, severe[1:]))) == (["severe", "1"], 2)


@pytest.fixture
def check(write, tmp_path):
    suite = write("suite.yaml", "scenarios: smoke\nset: {room.reverberation_s: 0}")

    def check(events, **options):
        detectors = {"mine": lambda recording: events}
        return bench.check(suite, baseline=tmp_path / "b.json", detectors=detectors, **options)

    return check


def test_a_check_shows_what_changed(show, check, tmp_path):
    report = tmp_path / "pages/check.html"
    check([(45, 22), (110, 25)], update=True, report=report, jobs=1)
    assert "nothing was compared" in report.read_text(encoding="utf-8")
    (night,) = check([(45, 22), (160, 12)], report=report, jobs=1).comparisons["mine"].nights
    page = show(report)
    assert page.inner_text(".outcome") == "Failed. Worse than the baseline allows: mine."
    first = page.inner_text("#changes tbody tr").split()
    assert first == ["Se", "1.000", "0.500", "-0.500", "0.02", "fails", "✗"]
    page.click("#changes .close-up summary")
    changes = page.inner_text("#changes .close-up")
    assert "1 newly missed, 1 newly invented" in changes
    assert "newly invented\t0:02:40\t12" in changes
    assert night.command in changes


def test_a_checks_report_replaces_no_other_file(check, write, tmp_path):
    theirs = write("index.html", "<html>mine</html>")
    with pytest.raises(InputError, match="already exists"):
        check([], update=True, report=theirs)
    with pytest.raises(InputError, match="is the baseline; write the report somewhere else"):
        check([], update=True, report=tmp_path / "b.json")
    assert theirs.read_text() == "<html>mine</html>"
    assert not (tmp_path / "b.json").exists()
