import os
import shutil

import pytest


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
    """Opens a report offline, and fails on any request or any error in the console."""
    page = browser.new_context(offline=True).new_page()
    complaints = []
    page.on("pageerror", complaints.append)
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("request", lambda asked: asked.url.startswith("http") and complaints.append(asked.url))

    def show(path):
        page.goto(path.as_uri())
        page.wait_for_selector(".plot .main-svg")
        return page

    yield show
    page.context.close()
    assert complaints == []
