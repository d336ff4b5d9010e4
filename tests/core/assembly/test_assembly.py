"""Plugins are put in order, and a mistake in one is refused before any order arrives."""

import pytest

import venuekit as vk
from support import listed, play


def plugin(name, **members):
    return type("Made", (vk.Plugin,), {"name": name, **members})


def call_order(**precedes):
    calls = []
    arrive = vk.hook(lambda self: calls.append(self.name))
    venue = listed(*(plugin(n, precedes=tuple(p), arrive=arrive) for n, p in precedes.items()))
    play(venue, "buy A 1@1")
    return "".join(calls)


@pytest.mark.parametrize(
    ("precedes", "order"),
    [
        ({"c": "", "a": "", "b": ""}, "cab"),
        ({"a": "", "b": "", "c": "b", "d": ""}, "acbd"),
        ({"a": "", "b": "a", "c": "b"}, "cba"),
        ({"a": "", "b": "z"}, "ab"),
    ],
)
def test_hooks_are_called_as_listed_but_for_precedes(precedes, order):
    assert call_order(**precedes) == order


def test_what_a_plugin_requires_comes_with_it():
    assert set(vk.Venue.of(plugin("a", requires=("linkage",))).plugins) == {"a", "linkage"}


RULE = vk.Rule("X-1", vk.Source.ASSUMED, "", "A rule.")
WAIT = vk.Form("wait", vk.Wait, "Another wait.")


@pytest.mark.parametrize(
    ("plugins", "problem"),
    [
        (["time-in-farce"], "unknown plugin 'time-in-farce'; did you mean 'time-in-force'"),
        ([plugin("a"), plugin("a")], "both named a"),
        ([plugin(None)], "must declare a name"),
        ([plugin("a", requires=("nowhere",))], "unknown plugin 'nowhere'"),
        ([plugin("a"), plugin("b", conflicts=("a",))], "b conflicts with a"),
        ([plugin("a", precedes=("b",)), plugin("b", precedes=("a",))], "precede another: a, b"),
        ([plugin("a", rules=(RULE,)), plugin("b", rules=(RULE,))], "a and b both declare X-1"),
        ([plugin("a", admitt=vk.hook(lambda self: None))], "plugin a: .*did you mean 'admit'"),
        ([plugin("a", admit=lambda self: None)], "plugin a: .*mark it with @venuekit.hook"),
        ([plugin("a", admit=vk.hook(lambda self, order=None: None))], "a: .*order a default"),
        ([plugin("a", admit=vk.hook(lambda self, ordre: None))], "plugin a: .*ordre"),
        ([plugin("a", admit=vk.hook(capacity="custmer")(lambda self: None))], "'customer'"),
        ([plugin("a", settle=vk.hook(always=True)(lambda self: None))], "books that are watched"),
        ([plugin("a", go=vk.command(WAIT)(lambda self, c: None))], "the command wait is taken"),
    ],
)
def test_a_mistake_is_refused_at_assembly(plugins, problem):
    with pytest.raises(vk.InputError, match=problem):
        vk.Venue.of(*plugins)
