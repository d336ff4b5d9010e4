"""`venuekit run`."""

import json
import os

import pytest

SCRIPT = """\
title Two orders meet
venue plain

series XYZ
sell "my order" 5@1.10  # rests
  rejected nothing as-listed
wait 1ms
given buy B 2@1.2 tif=ioc
cancel Z
book
bbo
"""

OUTPUT = """\
title Two orders meet
venue plain

series XYZ
sell "my order" 5@1.10  # rests
  accepted "my order"
  rested "my order" 5@1.10
wait 1ms
buy B 2@1.2 tif=ioc
  accepted B
  traded XYZ 2@1.10 buy=B sell="my order"
cancel Z
  rejected Z unknown-order
book
  book XYZ sell "my order" 3@1.10
bbo
  bbo XYZ - x 3@1.10
"""

ADJUSTED = "title Pushed\nplugins aon price-adjust\nseries X\nbuy A 5@1.10 aon\nsell B 1@1.10\n"


def test_it_prints_the_real_events_beneath_each_command(cli, write):
    assert cli("run", write("s.vk", SCRIPT)).stdout == OUTPUT


def test_its_output_read_from_standard_input_gives_itself(process):
    result = process("run", "-", stdin=OUTPUT.encode("utf-16"))
    assert result.stdout.decode().splitlines() == OUTPUT.splitlines()


@pytest.mark.parametrize(
    "flags", [[], ["--explain"], ["--venue", "plain"], ["--venue", "my venue.toml"]], ids=str
)
def test_its_output_is_a_case_that_passes(cli, write, flags):
    write("my venue.toml", "plugins = []")
    output = cli("run", write("s.vk", SCRIPT + ADJUSTED), *flags).stdout
    assert cli("conform", write("elsewhere/out.vk", output)).stdout.startswith("2 passed, 0 failed")


def test_the_venue_flag_overrides_the_script(cli):
    assert "rejected A unsupported" in cli("run", "-", "--venue", "plain", stdin=ADJUSTED).stdout


def test_json_has_the_fixed_fields(cli):
    events = list(map(json.loads, cli("run", "-", "--json", stdin=SCRIPT).stdout.splitlines()))
    id, later = "my order", {"time": 1_000_000}
    entry = {"id": id, "side": "sell", "qty": 3, "price": "1.10", "shown": 3}
    trade = {"series": "XYZ", "qty": 2, "price": "1.10", "buy": "B", "sell": id}
    expected = [
        {"event": "accepted", "time": 0, "id": id},
        {"event": "rested", "time": 0, "id": id, "qty": 5, "price": "1.10"},
        {"event": "accepted", **later, "id": "B"},
        {"event": "traded", **later, **trade},
        {"event": "rejected", **later, "id": "Z", "reason": "unknown-order"},
        {"event": "book", **later, "series": "XYZ", "orders": [entry]},
        {"event": "bbo", **later, "bid": None, "offer": {"qty": 3, "price": "1.10"}},
    ]
    for event, fields in zip(events, expected, strict=True):
        assert {name: event[name] for name in fields} == fields


@pytest.mark.parametrize(("env", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_a_terminal_gets_colour_unless_it_says_no(on_terminal, write, env, coloured):
    output = on_terminal("stdout", "run", write("s.vk", "venue plain\ncancel Z"), **env)
    assert b"rejected Z" in output
    assert (b"\x1b[" in output) is coloured


def test_a_closed_pipe_ends_it_quietly(process, write):
    reader, pipe = os.pipe()
    os.close(reader)
    result = process("run", write("s.vk", SCRIPT), stdout=pipe)
    os.close(pipe)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["run", "gone.vk"], "gone.vk: cannot be read"),
        (["run", "."], "cannot be read"),
        (["run", "cut.vk.gz"], "cut.vk.gz: cannot be read"),
        (["run", "s.vk", "--venue", "egdx"], "did you mean 'edgx'"),
        (["run", "s.vk", "--venue", ""], "unknown venue ''"),
        (["run", "s.vk", "--venue", "gone.toml"], "there is no venue file"),
        (["rnu", "s.vk"], "did you mean 'run'"),
    ],
)
def test_a_bad_argument_exits_2(cli, write, arguments, problem):
    write("s.vk", SCRIPT)
    write("cut.vk.gz", b"\x1f\x8b\x08")
    assert problem in cli(*arguments, status=2).stderr
