"""Outside engines: the example, the reference, and engines that misbehave."""

import json
import re
import shlex
import subprocess
import sys
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

import pytest

import venuekit as vk
from engine_support import ANSWER, EXAMPLE, python
from paths import ROOT
from venuekit.assembly import installed
from venuekit.script.language import Language
from venuekit_conformance import discovery
from venuekit_conformance.engines import protocol
from venuekit_conformance.exploring.generator import CommandGenerator

CASES = """\
    plugins
    title A cancel
    series XYZ
    given buy A 5@1.10
    cancel A
      cancelled A 5 requested
    title A trade
    series XYZ
    given buy A 5@1.10
    sell B 2@1.10
      accepted B
      traded XYZ 2@1.10 buy=A sell=B
    """


def reference(venue):
    return python("-m", "venuekit", "engine", "--venue", venue)


@pytest.fixture
def altered(write):
    """The command for the example engine with a piece of its source replaced."""
    write("cases.vk", CASES)

    def altered(old, new):
        source = EXAMPLE.read_text("utf-8")
        assert old in source
        return python(write("altered.py", source.replace(old, new)))

    return altered


def test_the_example_passes_the_kernel_suite_without_venuekit(cli):
    isolated = python("-I", "-S", EXAMPLE)
    for flags in (), ("--exact",):
        assert (
            "0 failed, 0 skipped" in cli("conform", "kernel", "--engine", isolated, *flags).output
        )


def test_the_example_agrees_with_the_part_of_a_venue_that_it_claims(cli):
    flags = "--venue", "plain", "--steps", "600", "--exact"
    output = cli("explore", "--engine", python(EXAMPLE), *flags).output
    assert "does not claim them: time-in-force" in output
    assert "nothing broke" in output


def test_the_exchange_in_the_docs_is_what_the_example_says():
    page = (ROOT / "docs/engines.md").read_text("utf-8")
    sent, answers = (re.findall(rf"^{mark} (.*)", page, re.M) for mark in "><")
    said = subprocess.run(
        [sys.executable, EXAMPLE], input="\n".join(sent), capture_output=True, text=True, check=True
    )
    assert answers and said.stdout.splitlines() == answers
    language = Language([])
    for message in map(json.loads, sent[2:]):
        assert protocol.command_message(language.read(message["text"].split()), language) == message


def test_the_reference_passes_a_case_from_every_suite_exactly(cli, write):
    for suite in discovery.every_suite():
        first, *_ = discovery.files(suite)
        write(f"{suite}.vk", "\ntitle ".join(first.read_text("utf-8").split("\ntitle ")[:2]))
    for venue in "edgx", "nyse-american":
        assert " 0 failed" in cli("conform", ".", "--exact", "--engine", reference(venue)).output


def test_every_command_and_event_survives_the_protocol():
    language, seen = Language(installed.working_plugins()), set()
    page = (ROOT / "docs/engines.md").read_text("utf-8")
    for seed in range(12):
        venue = vk.Venue.load(("edgx", "nyse-american")[seed % 2])
        dice = CommandGenerator(venue, seed)
        for command in chain(dice.setup(), (dice.command() for _ in range(200))):
            message = json.loads(json.dumps(protocol.command_message(command, language)))
            assert protocol.command_from(message, language) == command
            assert all(f"`{field}`" in page for field in message)
            seen.add(message["command"])
            for event in venue.apply(command):
                record = json.loads(json.dumps(vk.to_json(event)))
                assert protocol.event_from(record, language) == event
    shipped = {
        form.keyword for p in vk.Venue.load("edgx").plugins.values() for form, _ in p.commands()
    }
    assert seen >= shipped


def test_the_reference_answers_a_bad_message_with_an_error_and_goes_on(cli):
    bad = [
        "nonsense",
        '{"type": "goodbye"}',
        '{"type": "reset", "settings": [{"plugin": "aon", "key": 1, "value": 1}]}',
        '{"type": "command", "command": "buy", "id": "A", "qty": "many"}',
    ]
    good = '{"type": "command", "text": "series XYZ"}'
    *errors, last = cli("engine", stdin="\n".join([*bad, good])).output.splitlines()
    assert [list(json.loads(error)) for error in errors] == [["error"]] * len(bad)
    assert json.loads(last) == {"events": []}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("__import__('time').sleep(600)", "the engine hung"),
        ("sys.exit('out of cheese')", "exited with status 1, saying 'out of cheese'"),
        ("print('debug')", "garbage: 'debug' is not a JSON object"),
        ("sys.stdout.buffer.write(b'\\xff\\xfe\\n')", "garbage"),
        ("answer = {'error': 'no can do'}", "reported an error: no can do"),
        ("answer = {'events': 3}", "must answer a command with"),
        ("answer = {'events': [{'event': 'cancelled'}]}", "a cancelled event has no"),
    ],
)
def test_a_fault_fails_its_case_with_the_cause_and_the_run_goes_on(cli, altered, fault, cause):
    engine = altered(ANSWER, f"{ANSWER}\n            if message['command'] == 'cancel': {fault}")
    output = cli("conform", "cases.vk", "--engine", engine, "--timeout", "2", status=1).output
    assert cause in output
    assert "FAIL cases.vk:5: A cancel" in output
    assert "1 passed, 1 failed" in output


def test_each_hang_shortens_the_wait_for_the_next(cli, altered, monkeypatch):
    instant = SimpleNamespace(monotonic=lambda: 0)  # so that no answer counts as slow
    monkeypatch.setattr("venuekit_conformance.engines.process.time", instant)
    engine = altered(ANSWER, "__import__('time').sleep(600)")
    output = cli("conform", "cases.vk", "--engine", engine, "--timeout", "1.5", status=1).output
    assert re.findall(r"timed out after (\S+)", output) == ["1.5s", "0.75s"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import missing", "No module named 'missing'"),
        ("print('{\"protocol\": 2}')", "speaks protocol 2, not 1"),
        ("print('{\"protocol\": 1}')", "must list its plugins"),
    ],
)
def test_an_engine_that_cannot_start_is_tried_three_times(cli, write, source, cause):
    engine = python(write("bad.py", f"open('starts', 'a').write('x')\n{source}"))
    output = cli("conform", "kernel", "--engine", engine, status=1).output
    assert cause in " ".join(output.partition("By rule")[0].split())
    assert output.count("FAIL") > 100
    assert Path("starts").read_text() == "xxx"
    assert cause in cli("explore", "--engine", engine, status=1).output


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"reason": "requested"', '"reason": "user"'),
        ("list(handlers[name](command))", "list(handlers[name](command))[::-1]"),
        (
            "size = min(qty, contra.open)",
            "size = min(qty, contra.open)\n            yield {'event': 'x'}",
        ),
    ],
)
def test_wording_and_order_count_only_with_exact(cli, altered, old, new):
    engine = altered(old, new)
    cli("conform", "cases.vk", "--engine", engine)
    cli("conform", "cases.vk", "--engine", engine, "--exact", status=1)


def test_the_book_is_judged_though_the_case_does_not_ask_for_it(cli, altered):
    engine = altered("contra.open - size,", "contra.open,")
    output = cli("conform", "cases.vk", "--engine", engine, status=1).output
    assert "- book XYZ buy A 3@1.10\n    + book XYZ buy A 5@1.10" in output


def test_unclaimed_and_declined_cases_are_skipped(cli, altered):
    engine = altered('{"ok": True}', '{"skip": "not today"}')
    output = cli("conform", "cases.vk", "aon", "-v", "--engine", engine, status=1).output
    assert "the engine declined: not today" in output
    assert "it needs aon" in output
    assert "no case ran" in output


def test_an_engine_that_ignores_time_priority_is_caught_and_shrunk(cli, altered):
    engine = altered("sorted(orders, key", "sorted(orders[::-1], key")
    flags = "--venue", "plain", "--steps", "60", "--out", "found.vk"
    output = cli("explore", "--engine", engine, *flags, status=1).output
    assert int(re.search(r"shrunk to (\d+) commands", output)[1]) < 10
    again = shlex.split(output.partition("to see it again: venuekit ")[2])
    assert "1 failed" in cli(*again, status=1).output
    cli("conform", "found.vk", "--engine", python(EXAMPLE))


@pytest.mark.parametrize("more", ["", '"mtp", '], ids=["claimed", "partly-claimed"])
def test_a_saved_difference_keeps_the_venues_settings(cli, write, altered, more):
    settings = '[classes.XYZ.aon]\nenabled = true\ndisabled-series = ["A B"]'
    write("mine.toml", f'plugins = [{more}"aon"]\n{settings}')
    engine = altered('"plugins": []', '"plugins": ["aon"]')
    flags = "--venue", "mine.toml", "--steps", "600", "--out", "found.vk"
    cli("explore", "--engine", engine, *flags, status=1)
    assert ("set classes.XYZ.aon.enabled=true" if more else "mine.toml") in Path(
        "found.vk"
    ).read_text()
    assert "+ rejected" in cli("conform", "found.vk", "--engine", engine, status=1).output
    cli("conform", "found.vk")


@pytest.mark.parametrize("command", ["conform", "explore"])
@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (["--exact"], "--exact needs --engine"),
        (["--engine", ""], "not a program"),
        (["--engine", "no-such-engine"], "not a program"),
        (["--engine", "'unclosed"], "cannot be read"),
        (["--engine", python(EXAMPLE), "--timeout", "0"], "--timeout"),
        (["--engine", python(EXAMPLE), "--timeout", "nan"], "number of seconds"),
    ],
)
def test_bad_flags_exit_2(cli, command, flags, problem):
    assert problem in cli(command, *flags, status=2).output
