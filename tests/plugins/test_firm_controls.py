"""What no script can show of mass cancels, risk limits, entitlements and contingent crosses."""

import json

import pytest

import venuekit as vk
from support import listed, play
from venuekit_conformance import Checker
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_plugins.risk.firm_controls import FirmControls
from venuekit_plugins.risk.mass_cancel import MassCancel
from venuekit_plugins.risk.risk_monitor.limits import RiskLimit
from venuekit_tools.journal.history import History, restored
from venuekit_tools.journal.records import Entry
from venuekit_tools.journal.recovery import lines

PLUGINS = "mass-cancel", "risk-monitor", "entitlements", "qcc"

BEFORE = """\
series XYZ
series ABC
primary MM XYZ
mass-cancel LOCKED class=XYZ lockout
mass-cancel FREED lockout
risk-limit TRIPPED class=XYZ trades=1
risk-limit FREED trades=1
risk-limit LIMITED percent=50 window=1s
risk-reset FREED
buy T 1@1.00 firm=TRIPPED
sell U 1@1.00 firm=FREED
risk-reset FREED
qcc C buy 1000@1.05 contra=D
buy L 10@0.90 firm=LIMITED
buy M 10@0.80 firm=GONE
sell A 9@1.10
sell Q 9@1.10 firm=MM capacity=market-maker"""

AFTER = {
    "buy X 1@0.50 firm=LOCKED": "rejected X locked-out",
    "buy X 1@0.50 firm=TRIPPED": "rejected X risk-tripped",
    "buy X 1@0.50 firm=FREED": "rested X 1@0.50",
    "buy Y 5@1.10": "traded XYZ 5@1.10 buy=Y sell=Q",
    "sell Z 5@0.90": "cancelled L 5 risk-tripped",
    "mass-cancel GONE": "cancelled M 10 mass-cancelled",
}


def saved(venue):
    return json.loads(json.dumps(venue.save()))


def by_saving(venue):
    venue.run(BEFORE)
    (twin := venue.fresh()).restore(state := saved(venue))
    assert not state["unsaved"] and twin.save() == state
    return twin


def by_forking(venue):
    venue.run(BEFORE)
    return venue.fork()


def by_upgrading(venue):
    history = History(venue.fresh, venue.save(), print, suspicious=True)
    for number, line in enumerate(BEFORE.split("\n"), 1):
        history.follow(Entry(number, line, lines(venue.run(line)), None))
    return restored(venue.fresh, history.state(), print)[0]


@pytest.mark.parametrize("carry", [by_saving, by_forking, by_upgrading])
def test_limits_trips_lockouts_and_primaries_are_carried(carry):
    twin = carry(vk.Venue.load("edgx", PLUGINS))
    assert {line: play(twin, line)[-1] for line in AFTER} == AFTER


@pytest.mark.parametrize(("wait", "trips"), [("999ms", True), ("1s", False)])
def test_a_window_goes_on_from_where_it_was_saved(wait, trips):
    venue = listed("risk-monitor")
    play(venue, "risk-limit F trades=2 window=1s", "sell A 9@1 firm=F", "buy B 1@1")
    (twin := venue.fresh()).restore(saved(venue))
    assert ("risk-tripped F counter=trades" in play(twin, f"wait {wait}", "buy C 1@1")) == trips


@pytest.mark.parametrize("seed", range(3))
def test_a_venue_with_them_all_goes_on_from_a_saved_state_as_the_original_does(seed):
    venue = vk.Venue.load("edgx", PLUGINS, {"mass-cancel": {"halt": "day"}})
    generator = CommandGenerator(venue, seed)
    for command in generator.setup():
        venue.apply(command)
    for step in range(200):
        if not step % 20:
            venue.run("wait 2s")  # for auctions to end, and routed orders to return
            (twin := venue.fresh()).restore(state := saved(venue))
            assert twin.save() == state and not any("state of" in u for u in state["unsaved"])
        events = venue.apply(command := generator.command())
        assert twin.apply(command) == events, step
        assert venue.language.parse(venue.language.write(command)) == command


def test_no_finished_order_stays_in_the_index():
    venue = vk.Venue.load("edgx", PLUGINS)
    play(venue, "series XYZ", "buy A 1@1 tif=ioc", "buy B 1@1", "replace B 2@1", "sell C 2@1")
    play(venue, "aim D buy 5@1 contra=E", "sell R 1@1.01 auction=D", "wait 1s")
    assert venue.plugin(FirmControls).by_firm == {}


def test_an_order_from_start_up_is_not_indexed_again_once_it_has_gone():
    class Seed(vk.Plugin):
        name = "seed"

        @vk.hook
        def start_up(self):
            self.venue.list_series(vk.ListSeries("XYZ"))
            self.exchange.submit(vk.NewOrder("A", "XYZ", vk.Side.BUY, 1, vk.CENT))

    play(venue := vk.Venue.of("mass-cancel", Seed), "mass-cancel A")
    (twin := venue.fresh()).restore(saved(venue))
    Checker(twin).apply(vk.Wait(1))


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (RiskLimit("F", contracts=1.5), "bad-contracts"),
        (RiskLimit("F", trades=True), "bad-trades"),
        (RiskLimit("F", percent=5, window="1s"), "bad-window"),
        (MassCancel("F", only="both"), "bad-instruction"),
    ],
)
def test_a_bad_value_from_python_is_rejected(command, reason):
    assert listed(*PLUGINS).apply(command) == [vk.Rejected(0, "F", reason)]


@pytest.mark.parametrize("word", ["lots", "1e9", "1,000", "nan", "0.00001", "9" * 16])
def test_a_notional_limit_that_cannot_be_read_is_named(word):
    with pytest.raises(vk.InputError, match="notional"):
        listed("risk-monitor").run(f"risk-limit F notional={word}")


@pytest.mark.parametrize(
    ("plugin", "setting", "value"),
    [
        ("mass-cancel", "halt", "some"),
        ("entitlements", "against-one", 101),
        ("entitlements", "against-more", -1),
        ("entitlements", "small-order", -1),
        ("qcc", "min-contracts", 0),
        ("qcc", "min-minis", 0),
    ],
)
def test_a_bad_setting_is_named(plugin, setting, value):
    with pytest.raises(vk.InputError, match=setting):
        vk.Venue.of(plugin, settings={plugin: {setting: value}})


def test_neither_side_of_a_contingent_cross_is_the_taker():
    assert listed("qcc").run("qcc A buy 1000@1 contra=B")[-1].taker is None
