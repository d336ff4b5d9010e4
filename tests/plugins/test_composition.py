"""Strangers' plugins get the treatment that the built-in ones do."""

import ast
import inspect
from pathlib import Path

import pytest

import venuekit as vk
from paths import ROOT
from support import flag, listed, play
from venuekit.assembly import installed
from venuekit_conformance import Checker
from venuekit_conformance.exploring.generator import CommandGenerator

BUILT_IN = {
    p.name: p for p in installed.working_plugins() if p.__module__.startswith("venuekit_plugins.")
}


def edgx_with(*plugins):
    venue = vk.Venue.load("edgx", plugins)
    venue.run("series XYZ")
    return venue


class Shy(vk.Plugin):
    """A hidden order that rests at 1.00, whatever its limit."""

    name = "shy"
    instructions = flag("shy")
    stage = vk.Stage.PRICING

    @vk.hook
    def admit(self, order):
        order.set_traits("SHY-1", peak=0)

    @vk.hook
    def remainder(self):
        return vk.Rest(vk.price("1.00"))


@pytest.mark.parametrize("limit", ["1.00", "1.20"])
def test_price_adjust_leaves_a_price_that_another_plugin_chose(limit):
    venue = edgx_with(Shy)
    play(venue, "away BOX 1@0.50 x 1@1.10")
    assert play(venue, f"buy A 5@{limit} shy book-only")[1:] == ["rested A 5@1.00 shown=0"]
    assert play(venue, "away BOX 1@0.50 x 1@2.00", "away BOX 1@0.50 x 1@0.90") == []
    assert venue.exchange.orders["A"].priced_by == "shy"


@pytest.mark.parametrize("repricer", ["price-adjust", "display-sliding"])
def test_a_plugin_that_moves_an_order_takes_its_price_over(repricer):
    class Mover(vk.Plugin):
        name = "mover"
        rules = (vk.Rule("MOVE-1", vk.Source.ASSUMED, "", "It moves."),)

        @vk.hook
        def arrive(self, order):
            self.exchange.at(5, lambda: self.exchange.move(order, vk.Rest(9000, "MOVE-1")))

    venue = listed(repricer, Mover)
    play(venue, "away BOX - x 1@1.10", "buy A 5@1.20")
    assert venue.exchange.orders["A"].priced_by == repricer
    assert play(venue, "wait 1s", "away BOX - x 1@2.00") == ["repriced A 0.90"]


class Whole(vk.Plugin):
    name = "whole"
    instructions = flag("whole")

    @vk.hook
    def admit(self, order):
        order.set_traits(
            "WHOLE-1", min_fill=vk.WHOLE, min_trade=vk.WHOLE, peak=0, tier=vk.Tier.LAST
        )


@pytest.mark.parametrize(
    "script",
    [
        "aim A buy 5@1 contra=I\nsell R 5@1 auction=A WORD",
        "away BOX - x 9@1\nbuy A 5@1 sum\nsell R 5@1 auction=A WORD",
        "bulk Q XYZ 5@1 x 5@2 firm=MM post-only WORD",
        "appoint MM XYZ\nbuy A 1@1\nbulk Q XYZ - x 5@1 firm=MM book-only WORD",
        "buy A 5@1.10 WORD\nsell B 1@1.10\ncancel B\naway BOX - x 4@1\nsell C 5@1",
        "halt\nbuy A 5@1 WORD\nsell B 5@1\nopen",
    ],
)
def test_the_traits_of_all_or_none_are_treated_as_the_word_is(script):
    by_word, by_traits = (
        play(edgx_with(Whole), script.replace("WORD", w)) for w in ("aon", "whole")
    )
    assert by_traits == by_word


def staged(name, stage, **declared):
    return type("Staged", (vk.Plugin,), {"name": name, "stage": stage, **declared, **HOOKS})


HOOKS = {name: vk.hook(lambda self: None) for name in ("intercept", "remainder", "allocate")}


def call_order(venue, hook):
    return " ".join(bound.plugin for bound in venue._binding.hooks if bound.hook == hook)


@pytest.mark.parametrize(
    ("stage", "hook", "expected"),
    [
        (vk.Stage.FIRST, "intercept", "mine auction"),
        (vk.Stage.QUEUING, "intercept", "auction mine opening"),
        (vk.Stage.ROUTING, "remainder", "sum mine routing"),
        (vk.Stage.PRICING, "remainder", "routing mine cancel-back"),
        (vk.Stage.PROTECTION, "remainder", "price-adjust mine post-only"),
        (vk.Stage.SHARING, "allocate", "customer-priority mine pro-rata"),
        (vk.Stage.LAST, "remainder", "linkage mine"),
    ],
)
def test_a_plugin_runs_at_the_start_of_its_stage(stage, hook, expected):
    assert expected in call_order(edgx_with(staged("mine", stage)), hook)


def test_staged_plugins_go_by_stage_then_by_list_and_a_name_outranks_both():
    late, one, two = staged("late", vk.Stage.LAST), *(staged(n, vk.Stage.FIRST) for n in "ab")
    assert call_order(vk.Venue.of(late, one, two), "intercept") == "a b late"
    named = staged("mine", vk.Stage.PRICING, follows=("complex",))
    assert "complex mine price-adjust" in call_order(edgx_with(named), "remainder")


def required_by(plugin):
    return {name for each in plugin.requires for name in (each, *required_by(BUILT_IN[each]))}


def words_of(plugin):
    instructions = (instruction.name for instruction in plugin.instructions)
    return {plugin.name, *instructions, *(rule.id for rule in plugin.rules)}


def named_in(source, plugin):
    """The other plugins whose names, instructions or rules this source uses as strings."""
    declarations = {"precedes", "follows", "conflicts", "refers_to"}
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if ast.unparse(target) in declarations:
                node.value = None
    strings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    foreign = {text.partition(":")[0] for text in strings if isinstance(text, str)} - words_of(
        plugin
    )
    return {other.name for other in BUILT_IN.values() if foreign & words_of(other)}


def source_of(plugin):
    path = Path(inspect.getfile(plugin))
    files = path.parent.glob("*.py") if path.name == "plugin.py" else [path]
    return "\n".join(file.read_text("utf-8") for file in files)


@pytest.mark.parametrize("plugin", BUILT_IN.values(), ids=BUILT_IN)
def test_a_plugin_names_just_the_others_that_it_declares(plugin):
    assert named_in(source_of(plugin), plugin) - required_by(plugin) == set(plugin.refers_to)
    rules = {rule.id for each in BUILT_IN.values() for rule in each.rules}
    assert set(plugin.refers_to.values()) <= rules


def test_an_undeclared_name_would_be_seen():
    source = 'if "aon" in words or words.get("tif"): cite("COA-4")'
    assert named_in(source, BUILT_IN["reserve"]) == {"aon", "time-in-force", "coa"}


@pytest.mark.parametrize("plugin", BUILT_IN.values(), ids=BUILT_IN)
def test_no_plugin_names_one_that_depends_on_it(plugin):
    named = (*plugin.refers_to, *plugin.precedes, *plugin.follows)
    assert [name for name in named if plugin.name in required_by(BUILT_IN[name])] == []


def signed(name="edgx"):
    venue = vk.Venue.load(name)
    venue.run("series SPREAD ticks=0.01,signed close=-0.50")
    return venue


@pytest.mark.parametrize(
    ("script", "last"),
    [
        ("away BOX - x 5@-0.10\nbuy A 5@0", "traded SPREAD 5@-0.10 buy=A market=BOX"),
        ("away BOX - x 5@0\nbuy A 5@0.10 book-only", "rested A 5@-0.01"),
        ("bulk Q SPREAD 5@-0.20 x - firm=MM post-only", "rested MM.SPREAD.bid 5@-0.20"),
        ("halt\nbuy A 5@0\nsell B 5@-1\nopen", "traded SPREAD 5@-0.50 buy=A sell=B"),
        ("aim A sell 5@-0.10 contra=I\nwait 1s", "traded SPREAD 5@-0.10 buy=I sell=A"),
    ],
)
def test_a_series_with_negative_prices_is_no_strategy(script, last):
    assert play(signed(), script)[-1] == last


class NearZero(CommandGenerator):
    def setup(self):
        self._centres["SPREAD"] = 0
        return []


@pytest.mark.parametrize("name", ["edgx", "nyse-american", "examples/venues/bzx-sliding.toml"])
def test_the_invariants_hold_at_prices_around_zero(name):
    for seed in range(10):
        venue = signed(ROOT / name if "/" in name else name)
        checker, generator = Checker(venue), NearZero(venue, seed)
        generator.setup()
        for _ in range(200):
            checker.apply(generator.command())


@pytest.mark.parametrize(
    "terms",
    [
        {"ticks": vk.Ticks(100, 100, signed=True), "close": -5000},
        {"ticks": vk.Ticks(100, 500, signed=True), "kind": "strategy"},
        {"ticks": vk.Ticks(500, 1000, 50_000), "kind": "Call", "close": 0},
        {"ticks": vk.Ticks(25, 25, 10_000), "kind": 'a "future"', "multiplier": 10},
        {"ticks": vk.Ticks(200, 500), "option_class": "ABC", "state": vk.State.HALTED},
    ],
)
def test_a_listing_is_written_with_nothing_lost(terms):
    language, listing = vk.Venue.of().language, vk.ListSeries("XYZ", **terms)
    assert language.parse(language.write(listing)) == listing
