"""`venuekit explore`, on the built-in venues and on strangers' plugins."""

import re
from pathlib import Path

import pytest
from attrs import define

import venuekit as vk


class PartFiller(vk.Plugin):
    """Lets an all-or-none order trade in part."""

    name = "part-filler"
    requires = follows = ("aon",)

    @vk.hook
    def arrive(self, order):
        order.min_fill = order.min_trade = 0


@define
class Pulse(vk.Command):
    qty: int | None = None  # a default that the form cannot write


class Fragile(vk.Plugin):
    """Fails on a pulse, once it has seen a marked order."""

    name = "fragile"
    instructions = (vk.Instruction("mark", "For a test.", vk.kinds.choice("red", "blue")),)
    marked = False

    @vk.hook
    def admit(self, order):
        self.marked |= order.instructions["mark"] == "blue"

    @vk.command(vk.Form("pulse", Pulse, "For a test.", {"qty": vk.kinds.QUANTITY}))
    def pulse(self, command):
        if self.marked:
            raise RuntimeError("cracked")


@pytest.fixture
def found(cli, write, install):
    """Explore a venue with a faulty plugin, and return the output and the saved commands."""

    def found(plugin):
        install(plugin)
        write("mine.toml", f'extends = "plain"\nwith = ["{plugin.name}"]')
        output = cli("explore", "--venue", "mine.toml", status=1).output
        script = Path("explore-mine-0.vk").read_text("utf-8")
        assert script in output
        return output, re.findall(r"^(?!title|venue)\w.*", script, re.M)

    return found


@pytest.mark.parametrize("venue", ["edgx", "nyse-american"])
def test_no_invariant_breaks_on_a_built_in_venue(cli, write, venue):
    output = cli("explore", "--venue", venue, "--steps", "3000", "--seed", "1").stdout
    assert f"3,000 steps on {venue} with seed 1: nothing broke" in output
    fired, rules = map(int, re.search(r"(\d+) of (\d+) rules fired", output).groups())
    assert fired > rules / 2


def test_the_output_depends_on_the_seed_alone(process):
    def explore(seed, hashes):
        done = process("explore", "--steps", "600", "--seed", seed, PYTHONHASHSEED=hashes)
        assert done.returncode == 0
        return done.stdout.partition(b"\n")[2]

    assert explore("1", "1") == explore("1", "2") != explore("2", "1")


def test_a_plugin_that_part_fills_an_aon_is_caught_and_shrunk(cli, found):
    output, commands = found(PartFiller)
    claim = "An all-or-none order never part-fills"
    assert claim in output
    assert len(commands) < 10
    assert claim in cli("conform", "explore-mine-0.vk", status=1).output


def test_a_strangers_instruction_and_command_are_drawn(cli, found):
    _, (_, order, pulse) = found(Fragile)
    assert order.endswith(" mark=blue")
    assert pulse == "pulse 1"
    assert "cracked" in cli("conform", "explore-mine-0.vk", status=1).output


def test_an_earlier_find_is_not_overwritten(cli, found):
    found(Fragile)
    assert "saved as explore-mine-0-2.vk" in cli("explore", "--venue", "mine.toml", status=1).output


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (["--steps", "0"], "--steps"),
        (["--seed", "x"], "--seed"),
        (["--venue", "edgz"], "did you mean 'edgx'"),
        (["--out", "missing/found.vk"], "no folder"),
    ],
)
def test_bad_flags_exit_2(cli, write, flags, problem):
    assert problem in cli("explore", *flags, status=2).output
