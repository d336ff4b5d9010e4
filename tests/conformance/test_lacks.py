"""Engines that do less than the kernel, and the report on an engine."""
# ruff: noqa: E501

import re
from pathlib import Path

import pytest

from engine_support import ANSWER, NEWEST_FIRST, on, planted

NAME = "message['command']"
WITHOUT = {
    "market-orders": [on("message.get('price', 0) is None", "answer = {'error': 'eh?'}")],
    "ticks": [("limit is not None and not series.allows(limit)", "False")],
    "size-checks": [("if qty < 1:\n            raise", "if False:\n            raise"), ('command["qty"] < 1', "False")],
    "states": [on("message.get('state', 'open') != 'open'", "answer = {'error': 'eh?'}")],
    "listing": [("if symbol in self.listed:", "if False:"), ('command["multiplier"] < 1 or', "0 and")],
    "replace": [on(f"{NAME} == 'replace'", "answer = {'error': 'eh?'}")],
    "keep-place": [("elif qty < order.open and", "elif False and")],
    "book": [on(f"{NAME} in ('book', 'bbo')", "answer = {'error': 'eh?'}")],
    "id-checks": [("if id in self.live:", "if False:")],
    "support-checks": [('if command["instructions"]:', "if False:")],
}  # fmt: skip
CASES = {
    "market-orders": "uncollared",
    "ticks": "rejects-prices",
    "size-checks": "rejects-orders",
    "states": "states",
    "listing": "rejects-series",
    "replace": "replace-priority",
    "keep-place": "replace-priority",
    "book": "queue",
    "id-checks": "rejects-orders",
    "support-checks": "rejects-unsupported",
}


pytestmark = pytest.mark.usefixtures("write")  # for its working directory


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("lack", WITHOUT)
def test_the_report_suggests_the_lack_that_explains_the_failures(cli, lack):
    engine = planted(*WITHOUT[lack])
    output = cli("conform", f"kernel/{CASES[lack]}.vk", "--engine", engine, status=1).output
    assert set(re.findall(r'lacks "(.*?)", say so', words(output))) == {lack}
    engine = planted(*WITHOUT[lack], lacks=[lack])
    output = cli("conform", "kernel/ids.vk", f"kernel/{CASES[lack]}.vk", "--engine", engine).output
    assert lack == "book" or f"the engine lacks {lack}" in output


def test_an_engine_that_lacks_everything_passes_the_rest_and_explores(cli):
    changes = [change for changes in WITHOUT.values() for change in changes]
    engine = planted(*changes, lacks=list(WITHOUT))
    assert (
        int(re.search(r"(\d+) passed, 0 f", cli("conform", "kernel", "--engine", engine).output)[1])
        > 150
    )
    assert "800 steps on" in cli("explore", "--steps", "800", "--engine", engine).output


def test_keep_place_is_needed_only_where_the_place_matters(cli, write):
    smaller = "replace A 1@1\n  replaced A 1@1.00\n"
    alone = f"title Alone\nseries X\ngiven buy A 2@1\n{smaller}"
    ahead = f"title Ahead\nseries X\ngiven buy A 2@1\ngiven buy B 1@1\n{smaller}"
    engine = planted(lacks=["keep-place"])
    output = cli(
        "conform", write("c.vk", f"plugins\n{alone}{ahead}"), "-v", "--engine", engine
    ).output
    assert "passed c.vk:2: Alone" in output
    assert "Ahead: the engine lacks keep-place" in output


@pytest.mark.parametrize(
    "fault",
    [
        NEWEST_FIRST,
        ("order.series.orders.remove(self.live.pop(order.id))", "self.live.pop(order.id).open or order.series.orders.remove(order)"),
        ("Order(id, series, side, qty, limit", "Order(id, series, side, qty + 1, limit"),
    ],
    ids=["priority", "cancelled-order-stays", "rests-too-much"],
)  # fmt: skip
def test_a_sweep_finds_what_rests_in_an_engine_with_no_book(cli, write, fault):
    write(
        "c.vk",
        "plugins\nseries X\ngiven buy A 1@1\ngiven buy B 1@1\ngiven buy C 1@1\ngiven cancel C",
    )
    cli("conform", "c.vk", "--engine", planted(*WITHOUT["book"], lacks=["book"]))
    engine = planted(fault, *WITHOUT["book"], lacks=["book"])
    assert (
        "to sweep its book: sell sweep-"
        in cli("conform", "c.vk", "--engine", engine, status=1).output
    )


IOC = [
    ('if command["instructions"]:', 'self.ioc = command["instructions"]\n        if self.ioc not in ({}, {"tif": "ioc"}):'),
    ("if qty and limit is None:", "if qty and (limit is None or self.__dict__.pop('ioc', 0)):"),
    ("        name = command[", "        self.ioc = None\n        name = command["),
]  # fmt: skip


@pytest.mark.parametrize("hello", [{"instructions": ["tif=ioc"]}, {"plugins": ["TIF=IOC"]}])
def test_one_instruction_may_be_claimed_without_its_plugin(cli, hello):
    engine = planted(*IOC, **hello)
    output = cli("conform", "time-in-force", "kernel/states.vk", "-v", "--engine", engine).output
    assert re.search(r"^passed time-in-force/.*TIF-1", output, re.M)
    assert "the engine does not claim tif=fok" in output
    assert "the engine does not claim time-in-force" in output  # day orders that expire
    assert re.search(r"^passed .*With no time in force, orders outlast the close", output, re.M)
    assert (
        "TIF-1"
        in cli("explore", "--steps", "900", "--engine", engine).output.partition("not fired")[0]
    )
    assert "FAIL" in cli("conform", "time-in-force", "--engine", planted(**hello), status=1).output


@pytest.mark.parametrize(
    ("hello", "problem"),
    [
        ({"lacks": ["tick"]}, "did you mean 'ticks'"),
        ({"lacks": "ticks"}, "its lacks must be a list"),
        ({"instructions": ["ioc"]}, "did you mean 'tif=ioc'"),
        ({"instructions": ["tif=soon"]}, "unknown value 'soon'"),
    ],
)
def test_a_misspelt_claim_is_named(cli, hello, problem):
    assert problem in cli("explore", "--engine", planted(**hello), status=1).output


@pytest.mark.parametrize("flags", [(), ("--exact",)])
@pytest.mark.parametrize(("id", "status"), [("'BOX'", 0), ("'away'", 0), ("'-'", 0), ("'A'", 1)])
def test_a_command_with_no_id_may_be_rejected_under_any_of_its_names(cli, id, status, flags):
    engine = planted(('command.get("id", name), "unsupported"', f'{id}, "unsupported"'))
    cli("conform", "kernel/rejects-unsupported.vk", "--engine", engine, *flags, status=status)


FAULTS = [
    NEWEST_FIRST,
    on(f"{NAME} == 'cancel' and answer['events'][0]['event'] == 'rejected'", "answer = {'error': 'No ' + message['id'] + '1 <b>'}"),
]  # fmt: skip


def test_the_report_leads_with_crashes_and_shows_each_cause_once(cli):
    engine = planted(*FAULTS, *WITHOUT["ticks"])
    output = cli(
        "conform", "kernel", "aon", "--engine", engine, "--html", "card.html", status=1
    ).stdout
    summary, _, rest = output.partition("\nFAIL ")
    causes = re.findall(r"^ +\d+  (.*)", summary.partition("By rule")[0], re.M)
    assert causes[0].startswith("the engine reported an error: No ")
    assert sum("reported an error" in cause for cause in causes) == 1
    assert "bad-price" in causes[-1]
    assert re.search(r"BOOK-1 +\d+ passed, \d+ failed", summary)
    assert re.search(r"Skipped\n +\d+  it needs aon", summary)
    assert rest.startswith("kernel/rejects-orders.vk:")
    assert rest.splitlines()[1:3] == ["    series XYZ", "    cancel A"]
    assert "site-packages" not in output and "suites" not in output
    page = Path("card.html").read_text("utf-8")
    assert "Scorecard of example" in page and "A price must be on the series" in page
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_explore_goes_on_and_reports_each_distinct_difference(cli, write):
    engine = planted(*FAULTS)
    flags = "explore", "--steps", "150", "--engine", engine
    output = cli(*flags, "--out", "found.vk", status=1).output
    assert "The differences in 150 steps" in output
    assert "reported an error" in output and "`traded` is wrong" in output
    sizes = re.findall(r"shrunk to (\d+) commands, and saved as (\S+)", output)
    assert sizes == [("1", "found.vk"), ("4", "found-2.vk")]
    for _, path in sizes:
        cli("conform", path, "--engine", engine, status=1)
    title = "An id that was never used cannot be cancelled or replaced"
    write("known.toml", f'[expected-failures]\n"{title}" = "we know"')
    output = cli(*flags, "--expected-failures", "known.toml", status=1).output
    assert "(expected: we know)" in output and output.count("shrunk to") == 1
    write("known.toml", f'[expected-failures]\n"{title}" = "we know"\nBOOK-1 = "newest first"')
    assert "but what was expected" in cli(*flags, "--expected-failures", "known.toml").output


def stumbling(action):
    """A filled head leaves a stale link, so that a cancel of the next order spoils its price."""
    return [
        ("if not contra.open:\n", "if not contra.open:\n                vars(self).setdefault('stale', set()).update(o.id for o in series.ranked(other)[1:2] if o.price == contra.price)\n"),
        ("        order = self.find_order(command)\n        self.remove(order)", "        order = self.find_order(command)\n        self.remove(order)\n        if order.id in vars(self).get('stale', ()): vars(self).setdefault('spoilt', []).append(order)"),
        ('        other = "sell" if', f'        if any(o.series is series and o.side != side and (limit is None or SIGN[side] * (limit - o.price) >= 0) for o in vars(self).get("spoilt", ())): {action}\n        other = "sell" if'),
    ]  # fmt: skip


def test_the_suite_finds_a_hang_after_a_fill_and_a_cancel_at_one_price(cli):
    engine = planted(*stumbling("__import__('time').sleep(600)"))
    output = cli(
        "conform", "kernel/emptied-queue.vk", "--engine", engine, "--timeout", "1", status=1
    ).stdout
    assert re.search(r"Failures by cause\n +\d+  the engine hangs", output)


@pytest.mark.parametrize("seed", "23")
def test_that_fault_shrinks_to_its_six_commands(cli, seed):
    engine = planted(*stumbling("return print(json.dumps({'error': 'stuck'}), flush=True) or setattr(self, 'mute', 1)"), ("        print(json.dumps(answer)", "        vars(exchange).pop('mute', 0) or print(json.dumps(answer)"))  # fmt: skip
    output = cli("explore", "--steps", "1500", "--seed", seed, "--engine", engine, status=1).output
    assert re.findall(r"shrunk to (\d+) commands", output) == ["6"]


def test_an_engine_that_exits_after_its_error_is_started_again(cli):
    engine = planted(on(f"{NAME} == 'cancel'", 'sys.exit(print(\'{"error": "bye"}\'))'))
    output = cli("conform", "kernel/queue.vk", "--engine", engine, status=1).output
    assert "8 passed, 2 failed" in output


def test_explore_ends_though_the_engine_lists_no_series(cli):
    engine = planted((ANSWER, "answer = {'error': 'never'}"))
    assert (
        "shrunk to 1 commands"
        in cli("explore", "--steps", "30", "--engine", engine, status=1).output
    )


def test_explore_tries_a_claimed_value_often_and_appoints_nobody(cli):
    small_ones_rest = "self.__dict__.pop('ioc', 0)", "self.__dict__.pop('ioc', 0) and qty > 9"
    no_makers = on(f"{NAME} == 'appoint'", "answer = {'error': 'eh?'}")
    flags = "explore", "--venue", "edgx", "--steps", "600", "--engine"
    output = cli(*flags, planted(*IOC, no_makers, instructions=["tif=ioc"])).output
    assert int(re.search(r"TIF-1 (\d+)", output)[1]) > 20
    engine = planted(*IOC, small_ones_rest, instructions=["tif=ioc"])
    assert "`cancelled unfilled` is missing" in cli(*flags, engine, status=1).output


@pytest.mark.parametrize("lack", ["ticks", "book"])
def test_explore_suggests_the_lack_that_explains_a_difference(cli, lack):
    flags = "explore", "--venue", "plain", "--steps", "20" if lack == "book" else "300"
    output = cli(*flags, "--engine", planted(*WITHOUT[lack]), status=1).output
    assert f'If the engine lacks "{lack}", say so.' in output


def test_an_exhaustive_search_says_that_it_left_out_what_the_engine_lacks(cli):
    engine = planted(lacks=["market-orders"])
    output = cli("explore", "--venue", "plain", "--exhaustive", "1", "--engine", engine).output
    assert "less any that needs what the engine lacks" in output
