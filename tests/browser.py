"""A real browser, in which a page may neither log an error nor reach the network."""

import shutil

import pytest


@pytest.fixture
def browse():
    """Opens a file, and gives its page."""
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed (Debian: chromium)")
    faults = []
    with api.sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium).new_context(offline=True)

        def opened(path):
            page, address = context.new_page(), path.absolute().as_uri()
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda sent: sent.url.startswith((address, "data:")) or faults.append(sent.url))
            page.goto(address)
            return page

        yield opened
    assert faults == []
