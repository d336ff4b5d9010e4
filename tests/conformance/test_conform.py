"""`venuekit conform`."""

import pytest

import venuekit as vk

HEAD = "title Meeting\nrules BOOK-1\nplugins\nseries XYZ\ngiven sell A 5@1.10\nbuy B 2@1.10\n"
TRADE = "traded XYZ 2@1.10 buy=B sell=A"


def case(*events):
    return HEAD + "".join(f"  {event}\n" for event in events)


def test_a_failure_shows_file_line_rule_and_diff(cli, write):
    path = write("c.vk", case("accepted B", "traded XYZ 3@1.10 buy=B sell=A"))
    assert cli("conform", path, status=1).stdout.splitlines() == [
        "FAIL c.vk:6: Meeting [BOOK-1]",
        "    buy B 2@1.10",
        "      accepted B",
        "    - traded XYZ 3@1.10 buy=B sell=A",
        f"    + {TRADE} [BOOK-1]",
        "0 passed, 1 failed, 0 skipped",
    ]


@pytest.mark.parametrize(
    "trade", [TRADE, f"{TRADE} [book-1]", "TRADED xyz 2 @ $1.1 BUY=B sell = A  # spelled apart"]
)
def test_an_event_may_be_spelled_as_a_command_may(cli, write, trade):
    assert "1 passed, 0 failed" in cli("conform", write("c.vk", case("accepted B", trade))).stdout


@pytest.mark.parametrize(
    "events",
    [
        [],
        ["accepted B"],
        [TRADE, "accepted B"],
        ["accepted B", TRADE, "rested B 1@1.10"],
        ["accepted b", TRADE],
        ["accepted B", TRADE.replace("1.10", "1.11")],
        ["accepted B", TRADE.removesuffix(" sell=A")],
        ["accepted B", f"{TRADE} [BOOK-4]"],
    ],
    ids=["none", "too-few", "order", "too-many", "id-case", "price", "cut-short", "rule"],
)
def test_events_must_be_complete_exact_and_in_order(cli, write, events):
    assert "0 passed, 1 failed" in cli("conform", write("c.vk", case(*events)), status=1).stdout


@pytest.mark.parametrize("command", ["buy B 2@1.10", "cancel Z"])
def test_a_given_command_may_not_trade_or_be_rejected(cli, write, command):
    path = write("c.vk", HEAD.replace("buy B 2@1.10", f"given {command}"))
    assert "may not trade or be rejected" in cli("conform", path, status=1).stdout


def test_a_folder_is_searched_and_a_failure_does_not_stop_the_rest(cli, write):
    write("cases/a.vk", case() + "title No commands\n")
    write("cases/deeper/b.VK", case("accepted B", TRADE))
    write("cases/notes.txt", "not a case")
    assert "1 passed, 2 failed, 0 skipped" in cli("conform", "cases", status=1).stdout


def test_cases_that_do_not_apply_to_the_venue_are_skipped_and_counted(cli, write):
    headers = {"Needs": "plugins aon", "Clashes": "without time-in-force", "Fits": "plugins"}
    path = write("c.vk", "".join(f"title {t}\n{line}\nseries X\n" for t, line in headers.items()))
    assert cli("conform", path, "--venue", "plain", "-v").stdout.splitlines() == [
        "skipped c.vk:1: Needs: it needs aon",
        "skipped c.vk:4: Clashes: it does not hold beside time-in-force",
        "passed c.vk:7: Fits",
        "1 passed, 0 failed, 2 skipped",
    ]


@pytest.mark.parametrize("text", ["# nothing\n", "plugins aon\nseries X\n"])
def test_it_fails_when_no_case_ran(cli, write, text):
    assert "no case ran" in cli("conform", write("c.vk", text), "--venue", "plain", status=1).stderr


class Suited(vk.Plugin):
    name = "suited"
    instructions = (vk.Instruction("suited", "Changes nothing."),)


@pytest.fixture
def suite(install, write, tmp_path, monkeypatch):
    install(Suited)
    monkeypatch.setattr(Suited, "suite", str(tmp_path / "suite"))
    return write("suite/a.vk", "plugins suited\nseries X\ngiven buy A 1@1 suited\n")


def test_a_plugins_name_runs_its_suite_and_then_the_kernels(cli, suite):
    kernel = int(cli("conform", "kernel").stdout.split()[0])
    assert cli("conform", "suited").stdout == f"{kernel + 1} passed, 0 failed, 0 skipped\n"


def test_changed_settings_excuse_a_shipped_case_but_not_a_users_own(cli, write, suite):
    venue = write("v.toml", 'plugins = ["suited"]\n[suited]\nenabled = false')
    output = cli("conform", "suited", suite, "--venue", venue, status=1).stdout
    assert output.endswith("0 passed, 1 failed, 1 skipped\n")


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["aonn"], "did you mean 'aon'"),
        (["gone.vk"], "gone.vk: cannot be read"),
        (["word.vk"], "word.vk:2: unknown command 'byu'"),
        (["rule.vk"], "rule.vk:1: unknown rule 'BOK-1'; did you mean 'BOOK-1'"),
        (["rule.vk", "--venue", ""], "unknown venue ''"),
    ],
)
def test_bad_input_exits_2(cli, write, arguments, problem):
    write("word.vk", "series X\nbyu A 1@1")
    write("rule.vk", "rules BOK-1\nseries X")
    assert problem in cli("conform", *arguments, status=2).stderr
