"""No command's output destroys a file that the user made."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from engine_support import NEWEST_FIRST, planted
from paths import EXAMPLES

DAY = "id,side,qty,price\nA,buy,1,1.00\nB,sell,1,1.00\nC,buy,1,1.005\n"
SIMULATE = "simulate", str(EXAMPLES / "chain.csv"), "--orders", "5"
COMMANDS = {
    "run page": ("run", "one.vk", "--html"),
    "replay page": ("replay", "day.csv", "--html"),
    "replay trades": ("replay", "day.csv", "--trades"),
    "simulate page": (*SIMULATE, "--html"),
    "simulate trades": (*SIMULATE, "--trades"),
    "simulate flow": (*SIMULATE, "--save"),
    "conform page": ("conform", "one.vk", "--html"),
    "conform junit": ("conform", "one.vk", "--junit"),
}


@pytest.fixture(autouse=True)
def files(write):
    write("day.csv", DAY)
    write("one.vk", "series XYZ\n")


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_an_output_replaces_only_its_own_kind_unless_forced_and_keeps_the_mode(cli, write, command):
    out = Path(write("out", 'extends = "plain"\n'))
    out.chmod(0o600)
    error = cli(*command, "out", status=2).stderr
    assert "out: --" in error and "--force" in error
    assert out.read_text() == 'extends = "plain"\n'
    cli(*command, "out", "--force")
    first = out.read_bytes()
    out.write_bytes(first + b"stale")
    cli(*command, "out")
    assert out.read_bytes() == first
    assert stat.S_IMODE(out.stat().st_mode) == 0o600
    assert sorted(os.listdir()) == ["day.csv", "one.vk", "out"]


def test_a_page_does_not_replace_trades_but_anything_replaces_an_empty_file(cli, write):
    cli("replay", "day.csv", "--trades", write("out", ""))
    cli("replay", "day.csv", "--html", "out", status=2)


def test_an_input_is_never_replaced_under_any_name(cli):
    os.link("day.csv", "hard.csv")
    os.symlink("day.csv", "soft.csv")
    for name in "day.csv", "./day.csv", "hard.csv", "soft.csv":
        error = cli("replay", "day.csv", "--trades", name, "--force", status=2).stderr
        assert "already named as an input" in error
    program = [sys.executable, "-m", "venuekit", "replay", "-", "--trades", "day.csv", "--force"]
    with open("day.csv") as redirected:
        assert subprocess.run(program, stdin=redirected, capture_output=True).returncode == 2
    assert Path("day.csv").read_text() == DAY


def test_explore_saves_a_failure_before_it_prints_and_over_no_other_file(cli, process):
    flags = "explore", "--steps", "40", "--engine", planted(NEWEST_FIRST), "--out"
    assert "--force" in cli(*flags, "one.vk", status=2).stderr
    reader, closed = os.pipe()
    os.close(reader)
    process(*flags, "found.vk", "--venue", "plain", stdout=closed)
    os.close(closed)
    assert Path("found.vk").read_text("utf-8").startswith("title Found with seed 0")


def test_rejections_are_summed_up_by_reason_in_words(cli):
    json = cli("replay", "day.csv", "--json").stdout
    assert '"rejections": {"bad-price": 1}' in json
    for output in json, cli("replay", "day.csv").stdout:
        assert "The price is off the series' tick grid" in output
