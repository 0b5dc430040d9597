import os
import shutil

import pytest

ALL_DRAWN = """[...document.querySelectorAll(".plot:not(.drawn)")].every(
    (plot) => plot.closest("details:not([open])"))"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            "chromium is not installed"
        )
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser):
    """Opens a report offline, and fails on any request or any error in the console.

    Every page must also fit the screen and give its units.
    """
    page = browser.new_context(offline=True).new_page()
    page.set_default_timeout(30_000)
    complaints = []
    page.on("pageerror", complaints.append)
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("request", lambda asked: asked.url.startswith("http") and complaints.append(asked.url))

    def show(path, width_px=1280):
        page.set_viewport_size({"width": width_px, "height": 1400})
        page.goto(path.as_uri())
        page.wait_for_function(ALL_DRAWN)
        assert page.evaluate("document.documentElement.scrollWidth") <= width_px
        for title in page.locator("g[class^=g-] > text[class$=title]").all_text_contents():
            assert "(" in title or title in ("Position", "Sleep"), "an axis has no unit"
        return page

    yield show
    page.context.close()
    assert complaints == []
