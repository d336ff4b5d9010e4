"""The `--html` pages, driven in headless Chromium."""

import shutil
from pathlib import Path

import pytest
from attrs import astuple

import venuekit as vk
from paths import EXAMPLES
from venuekit_tools.measures.result import Result
from venuekit_tools.measures.timeline import MOST_POINTS, Point
from venuekit_tools.pages.flow_page import flow_page

MOST_BYTES = 5_000_000
MARKUP = "</script><script>window.ran=1</script><img/src/onerror=window.ran=1>"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def view(browser, cli, write):
    """Run a command and open its page, which must fetch nothing and log nothing."""
    page, faults = browser.new_page(offline=True), []
    page.set_default_timeout(20_000)
    path = Path("page.html").resolve()
    page.on("request", lambda r: r.url == path.as_uri() or faults.append(r.url))
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))

    def view(*arguments, **options):
        cli(*arguments, "--html", "page.html", **options)
        assert path.stat().st_size < MOST_BYTES
        page.goto(path.as_uri())
        return page

    yield view
    assert page.evaluate("window.ran") is None
    page.close()
    assert not faults


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def test_the_keyboard_steps_through_a_script(view):
    page = view("run", "-", stdin="series XYZ\nbuy A 5@1\nsell B 2@1\n")
    for key, step, orders in [
        ("ArrowLeft", 1, []),
        ("ArrowRight", 2, ["A 5"]),
        ("ArrowDown", 3, ["A 3"]),
        ("ArrowRight", 3, ["A 3"]),
        ("ArrowUp", 2, ["A 5"]),
        ("Home", 1, []),
        ("End", 3, ["A 3"]),
    ]:
        page.keyboard.press(key)
        assert (page.inner_text("#count"), texts(page, "#ladder .order")) == (
            f"{step} of 3",
            orders,
        )
    assert "traded XYZ 2@1.00 buy=A sell=B" in page.inner_text("#events")


def test_hidden_and_adjusted_orders_are_set_apart_with_the_rule_in_words(view):
    page = view("run", "-", stdin="series XYZ ticks=0.05\nbuy A 5@1.10 aon\nsell B 1@1.10\n")
    page.keyboard.press("ArrowRight")
    assert (texts(page, "#ladder .hidden"), texts(page, "#ladder .adjusted")) == (["A 5"], [])
    page.keyboard.press("ArrowRight")
    assert texts(page, "#ladder .hidden.adjusted") == ["A 5 limit 1.10"]
    assert texts(page, "#ladder .price") == ["1.10", "1.05"]
    summary = vk.Venue.load("edgx").rules["PA-3"][1].summary
    assert f"PA-3: {summary}" in texts(page, ".why")
    assert "EDGX Rule 21.1(i)(1)(A)(ii)" in page.text_content("#events")


def test_each_case_on_a_page_has_its_own_venues_citations(view):
    case = "title On {0}\nvenue {0}\nseries XYZ\nbuy A 5@1.10 show=1\n"
    page = view("run", "-", stdin=case.format("nyse-american") + case.format("edgx"))
    page.keyboard.press("ArrowRight")
    assert "borrowed from Cboe" in page.text_content("#events")
    page.keyboard.press("End")
    assert "borrowed" not in page.text_content("#events")


def test_a_collared_order_and_the_away_quote_are_set_apart(view):
    page = view("run", str(EXAMPLES / "trade-collar.vk"))
    page.get_by_text("wait 2s").click()
    assert texts(page, "#ladder .collared") == ["CUST 100 market"]
    assert texts(page, "#ladder .away") == ["BOX 100"]
    assert texts(page, "#ladder .price") == ["1.50", "1.00", "0.25"]


def test_markup_in_a_script_stays_text(view):
    page = view("run", "-", stdin=f'title {MARKUP}\nseries XYZ\nbuy "{MARKUP}" 5@1\n')
    page.keyboard.press("End")
    assert texts(page, "#ladder .order") == [f"{MARKUP} 5"]
    assert page.inner_text("h1") == MARKUP


def test_a_long_script_is_cut_and_the_page_says_so(view):
    orders = "".join(f"buy {'<' * 100}{n} 1@1\n" for n in range(200))
    page = view("run", "-", stdin="series XYZ\n" + orders)
    page.keyboard.press("End")
    assert "commands are left out" in page.inner_text("header")
    assert "deeper in the book are left out" in page.inner_text("#held")


def test_an_empty_script_has_a_page(view):
    view("run", "-", stdin="# nothing\n").keyboard.press("End")


def test_a_comparison_has_a_column_and_a_chart_for_each_venue(view):
    page = view("replay", str(EXAMPLES / "orders.csv"), "--venue", "plain", "--venue", "edgx")
    assert texts(page, "figcaption") == ["XYZ on plain", "XYZ on edgx"]
    assert texts(page, "tr:has-text('fill rate: customer') td") == ["75.0%", "100.0%"]
    assert page.locator("svg circle").count() == 4
    assert "9:30:04" in texts(page, "svg text")


def test_markup_in_a_series_or_a_failed_jobs_error_stays_text(view, write):
    good = write("good.csv", f"id,series,side,qty,price\nA,{MARKUP},b,1,1\n")
    bad = write("bad.csv", "id,side,qty,price\nA,<script>,1,1\n")
    page = view("replay", good, bad, status=2)
    assert texts(page, "figcaption b") == [MARKUP.upper()]
    assert "bad.csv:2: unknown side '<script>'" in page.inner_text(".error")
    assert page.locator("script, img").count() == 0


def test_a_simulation_says_that_it_is_synthetic(view):
    page = view("simulate", str(EXAMPLES / "chain.csv"), "--orders", "1500", "--no-check")
    assert "synthetic" in page.inner_text("header")
    assert page.locator("figure").count() == 4
    sentences = texts(page, "tbody th .soft")
    assert len(sentences) > 20
    assert [s for s in sentences if "`" in s or "..." in s or not s.endswith(".")] == []


@pytest.mark.parametrize(("files", "venues"), [(24, 1), (48, 2), (400, 1), (1, 400)])
def test_full_charts_and_every_rule_in_many_runs_stay_under_the_limit(files, venues):
    words = {id: rule.summary for id, (_, rule) in vk.Venue.load("edgx").rules.items()}
    points = [
        astuple(Point(n * 10**9 + 1, n, 9000 + n * 7, 15_000 + n * 7, n + 1, (n + 1) * 12_345))
        for n in range(MOST_POINTS)
    ]
    summary = {"rules": dict.fromkeys(words, 123_456_789)}
    charts = dict.fromkeys("ABCD", points)
    results = [
        Result(f"day{file}", f"venue{venue}", summary, charts, words)
        for file in range(files)
        for venue in range(venues)
    ]
    assert len(flow_page("Replay", results).encode()) < MOST_BYTES


def overflow(page):
    """The cards that scroll sideways on a phone, and the page itself if it does."""
    page.set_viewport_size({"width": 390, "height": 800})
    wide = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.innerText)"
    return page.eval_on_selector_all("html, .card", wide)


def test_a_run_shows_its_traders_folds_its_rules_and_fits_a_phone(view):
    page = view("simulate", str(EXAMPLES / "chain.csv"), "--orders", "50", "--traders", "reacting")
    assert "market makers" in texts(page, "#agents-1 tbody th")
    assert page.locator("details tbody tr").first.is_hidden()
    assert overflow(page) == []


def test_an_experiment_leads_with_its_answer_and_fits_a_phone(view, write):
    agent = write("mine.py", "import venuekit_tools.agents as a\nclass Mine(a.Agent): pass\n")
    flags = "--venue", "plain", "--venue", "edgx", "--seeds", "4", "--orders", "100"
    flags += "--agent", f"{agent},name=<b>x</b><script>"
    page = view("simulate", str(EXAMPLES / "chain.csv"), *flags)
    clear = page.locator(".row.clear")
    assert page.inner_text("main").startswith(
        f"edgx clearly differs from plain in {clear.count()} "
    )
    for row in clear.all():
        ends = [float(row.locator(".interval").get_attribute(end)[:-1]) for end in ("x1", "x2")]
        assert min(ends) >= 50 if row.locator("b").inner_text()[0] == "+" else max(ends) <= 50
    assert "profit: <b>x</b><script>" in texts(page, "tbody th")
    assert "synthetic" in page.inner_text("header")
    for summary in page.locator("summary").all():
        summary.click()
    assert overflow(page) == []
