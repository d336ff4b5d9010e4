"""Each law catches a plugin that breaks it, and lets it off only for naming its rule."""

import pytest

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.loading import load_spec
from venuekit_conformance import Checker, InvariantError
from venuekit_conformance.exploring.explorer import Explorer

RULES = tuple(vk.Rule(f"ODD-{n}", vk.Source.ASSUMED, "", "For a test.") for n in (1, 2))


class NewestFirst(vk.Plugin):
    name = "odd"
    rules = RULES
    cites = ()

    @vk.hook
    def allocate(self, allocation):
        for order in reversed(allocation.sizes):
            allocation.give(order, allocation.left, *self.cites)


class ReplacesNeverTake(vk.Plugin):
    name = "odd"
    reasons = {"tired": "For a test."}

    @vk.hook
    def admit(self, order):
        order.notes["odd"] = order.id in self.exchange.orders

    @vk.hook
    def intercept(self, order):
        return vk.Refusal("tired") if order.notes["odd"] else None


class WorstPriceFirst(vk.Plugin):
    name = "odd"

    @vk.hook
    def match(self, order, plan):
        for resting in reversed(list(order.book.sides[-order.side])):
            plan.meet(order, resting, resting.open, resting.price)


class CountsEveryOrder(vk.Plugin):
    """It refuses the sixth order that it sees, in whatever class, and whether valid or not."""

    name = "odd"
    reasons = {"tired": "For a test."}
    seen = 0

    @vk.hook
    def vet(self):
        self.seen += 1

    @vk.hook
    def intercept(self):
        return vk.Refusal("tired") if self.seen == 6 else None


class SweepsAfterEachWait(vk.Plugin):
    """It cancels the oldest order whenever the clock is moved."""

    name = "odd"

    @vk.hook
    def gate(self, command):
        if isinstance(command, vk.Wait) and self.exchange.orders:
            oldest = next(iter(self.exchange.orders.values()))
            self.exchange.later(lambda: self.exchange.cancel(oldest, "requested"))


def broken(plugin, script):
    venue = vk.Venue.load("plain", [plugin])
    checker = Checker(venue, laws=True)
    try:
        for line in f"series X; {script}".split("; "):
            checker.apply(venue.language.parse(line))
    except InvariantError as error:
        return str(error)
    return ""


QUEUE = "sell A 1@1; sell B 1@1; buy C 1@1"
BREACHES = [
    (NewestFirst, QUEUE, "(LAW-1): B passed A at 1.00"),
    (ReplacesNeverTake, "sell A 1@2; buy B 1@1; replace B 1@2", "(LAW-2): the venue gives nothing"),
    (WorstPriceFirst, "sell A 1@1; sell B 1@2; buy C 1@2", "(LAW-1): B passed A at 1.00"),
    (CountsEveryOrder, "; ".join(f"buy B{n} 1@1" for n in range(6)), "(LAW-4)"),
    (SweepsAfterEachWait, "buy A 1@1; buy B 1@1; wait 1s", "(LAW-5): the venue gives 'cancelled A"),
]


@pytest.mark.parametrize(("plugin", "script", "said"), BREACHES)
def test_a_breach_is_reported(plugin, script, said):
    assert said in broken(plugin, script)
    assert broken("reserve", script) == ""


@pytest.mark.parametrize("plugin", [plugin for plugin, _, _ in BREACHES])
def test_explore_finds_each_breach_by_itself(plugin):
    explorer = Explorer(load_spec("plain").adding([plugin]))
    assert "(LAW-" in next(filter(None, explorer.explore(0, 2000))).kind


def test_a_trade_through_an_away_quote_is_reported():
    class Careless(vk.Plugin):
        name = "odd"
        requires = precedes = ("linkage",)

        @vk.hook
        def match(self, order, plan):
            for resting in order.book.sides[-order.side]:
                plan.add(vk.Fill(order, resting, 1, resting.price, ()))
            return True

    said = broken(Careless, "away BOX - x 1@1.00; sell A 1@1.05; buy B 1@1.05")
    assert "(LAW-3): 1.05 is through 1.00, which is quoted away" in said


@pytest.mark.parametrize(
    ("declared", "excused"),
    [
        ({"cites": ("ODD-1",)}, True),
        ({"cites": ("ODD-1",), "excuses": {"LAW-1": ("ODD-1",)}}, True),
        ({"cites": ("ODD-1:last",), "excuses": {"LAW-1": ("ODD-1:last",)}}, True),
        ({"overrides": ("BOOK-1",)}, True),
        ({"cites": ("BOOK-1",)}, False),
        ({"cites": ("ODD-1",), "excuses": {}}, False),
        ({"cites": ("ODD-2",), "excuses": {"LAW-1": ("ODD-1",)}}, False),
        ({"cites": ("ODD-1",), "excuses": {"LAW-3": ("ODD-1",)}}, False),
        ({"excuses": {"LAW-1": ("ODD-1",)}}, False),
    ],
)
def test_only_a_named_rule_excuses(declared, excused):
    assert (broken(type("Odd", (NewestFirst,), declared), QUEUE) == "") is excused


def test_an_unknown_law_is_refused():
    with pytest.raises(vk.InputError, match=r"plugin odd: .*LAW-9"):
        broken(type("Odd", (NewestFirst,), {"excuses": {"LAW-9": ("ODD-1",)}}), QUEUE)


def test_every_built_in_plugin_lists_its_excuses():
    ours = [p for p in installed.working_plugins() if p.__module__.startswith("venuekit_plugins")]
    assert [plugin.name for plugin in ours if plugin.excuses is None] == []
