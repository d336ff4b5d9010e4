"""A stranger's plugin goes on working when a newer built-in one has its name, words or rule ids."""

from pathlib import Path

import pytest
from attrs import define

import venuekit as vk
from support import flag, play


@define
class Panic(vk.Command):
    qty: int


class TheirStop(vk.Plugin):
    """Refuses what is marked."""

    name = "stop"
    rules = (vk.Rule("RISK-1", vk.Source.ASSUMED, "", "A marked order is refused."),)
    reasons = {"stopped": "It was marked."}
    instructions = flag("stop")

    @vk.hook
    def admit(self):
        return vk.Refusal("stopped", "RISK-1")

    @vk.command(vk.Form("mass-cancel", Panic, "For a test.", {"qty": vk.kinds.QUANTITY}))
    def panic(self, command):
        for order in list(self.exchange.orders.values())[: command.qty]:
            self.exchange.cancel(order, "stopped")


class Renamed(TheirStop):
    name = "theirs"


SCRIPT = "series X", "buy A 1@1 stop", "buy B 1@1", "mass-cancel 1"


@pytest.mark.parametrize("plugin", [TheirStop, Renamed])
def test_their_venue_means_their_plugin(install, write, plugin):
    install(plugin)
    write("mine.toml", f'extends = "edgx"\nwith = ["{plugin.name}"]')
    events = play(vk.Venue.load("mine.toml"), *SCRIPT)
    assert (events[0], events[-1]) == ("rejected A stopped", "cancelled B 1 stopped")


@pytest.mark.parametrize("plugin", [TheirStop, Renamed])
def test_their_words_are_still_read_where_their_plugin_is_absent(install, plugin):
    install(plugin)
    events = play(vk.Venue.load("edgx"), *SCRIPT)
    assert events[0] == "rejected A unsupported" and events[-1].endswith(" unsupported")


def test_our_venue_and_our_suite_mean_ours(install, cli):
    install(TheirStop)
    assert play(vk.Venue.load("edgx-full"), "series X", "buy A 1@1 stop=2") == ["accepted A"]
    assert " 0 failed" in cli("conform", "qcc", "--venue", "edgx-full").stdout


def test_their_case_passes(install, cli, write):
    install(TheirStop)
    write("a.vk", "plugins stop\nrules RISK-1\nseries X\nbuy A 1@1 stop\n  rejected A stopped")
    assert "1 passed" in cli("conform", "a.vk").stdout


def test_a_new_project_may_still_take_the_name(cli, write):
    cli("new", "stop")
    assert any(Path().glob("*stop*/pyproject.toml"))
