"""The live page, driven in headless Chromium."""

import shutil

import pytest

from serve_support import BUY, C105, order
from venuekit_tools.serve.fix.session.tags import Tag
from web_support import LivePage

pytest.importorskip("aiohttp")
api = pytest.importorskip("playwright.sync_api")
pytest_plugins = ["serve_fixtures"]

MARKUP = "</script><img/src/onerror=window.ran=1>"


@pytest.fixture
def tab():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page(viewport={"width": 390, "height": 800})


def test_an_operator_watches_and_acts_from_a_phone_sized_window(serve, tab):
    def shows(selector, text):
        api.expect(tab.locator(selector)).to_contain_text(text, timeout=20_000)

    page, faults, requests = LivePage(serve("--web", "0")), [], []
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda request: requests.append(request))
    tab.goto(page.url)
    shows("#status", "Live")

    page.server.connect(MARKUP).logon()
    page.server.logged_on("A").ask(order(MARKUP, BUY, 5, "1.00", {Tag.TEXT: MARKUP * 5}))
    for selector in "#ladder", "#events", "#messages", "#refusals":
        shows(selector, MARKUP[:30])
    tab.click("#messages summary:has-text('NewOrderSingle')")
    shows("#messages .fields", "54Side1 buy")

    for line, outcome in ("hlat", "hlat"), ("sell S 2@1.00", "traded XYZ 2@1.00"):
        tab.fill("#line", line)
        tab.press("#line", "Enter")
        shows("#outcome > :last-child", outcome)
    shows("#trades", f"A:{MARKUP} bought from S")

    tab.fill("#find", "105 call")
    tab.press("#find", "Enter")
    shows("#series", "XYZ 21 Jun 19 105 call")
    tab.fill("#line", "buy B 3@0.50")
    tab.click("#aim")
    assert tab.input_value("#line") == f"buy B 3@0.50 series={C105}"
    tab.press("#line", "Enter")
    shows("#ladder", "B 3")

    assert tab.evaluate("[window.ran, document.documentElement.scrollWidth]") == [None, 390]
    assert not faults
    for request in requests[1:]:
        assert request.url.startswith(f"http://127.0.0.1:{page.port}/")
        assert page.token not in request.url + request.headers.get("referer", "")

    tab.context.set_offline(True)
    shows("#status", "The server is gone")
    tab.context.set_offline(False)
    shows("#status", "Live")
    assert page.server.stop() == 0
    shows("#status", "The server is gone")
    serve("--web", str(page.port))
    shows("#status", "The server has restarted")
