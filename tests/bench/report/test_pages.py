import bench
from osa import Event, Findings

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_night_report_draws_offline_and_keeps_text_as_text(show, write, tmp_path):
    def noted(recording):
        return Findings([Event(50, 15), Event(160, 12)], notes=[f"</script>{MARKUP}"])

    scenario = write(f"{MARKUP}.yaml", "extends: smoke")
    bench.run(scenario, output=tmp_path, detectors={"noted": noted, "broken": lambda r: MARKUP})
    page = show(tmp_path / "report.html")
    assert page.inner_text("h1") == f"{MARKUP}, seed 0"
    assert page.locator("img").count() == 0
    assert page.inner_text(".verdict tbody tr").split()[:4] == ["noted", "2", "50.0", "50.0"]
    assert "Detector 'broken' returned" in page.inner_text(".error")
    assert page.locator(".barlayer .point").count() == 5  # two true, one each found, false, missed


def test_the_suite_report_draws_its_curves(show, write, tmp_path):
    suite = write(
        "suite.yaml",
        f"""
        scenarios: smoke
        set: {{room.reverberation_s: 0}}
        variants: {{"{MARKUP}": {{}}}}
        grid: {{detectors.oximetry.depth_points: [3, 40]}}
        detectors: oximetry
        """,
    )
    result = bench.sweep(suite, output=tmp_path, jobs=1)
    page = show(tmp_path / "report.html")
    assert result.curves[0].statement in page.inner_text("body")
    assert page.locator("img").count() == 0
    assert page.locator(".plot .scatterlayer .trace").count() == 5  # three curves, two of the AHI
