"""`--explain`, and `vk.why`."""

import json
import re

import pytest

import venuekit as vk
from paths import EXAMPLES
from support import listed
from venuekit.assembly import installed
from venuekit.plugin.rules import KERNEL_RULES
from venuekit_conformance import discovery


def last_why(venue, script):
    return vk.why(venue, venue.run(script)[-1])


def test_a_rule_is_given_in_a_sentence_and_its_citation_once_at_the_end(cli):
    script = "venue plain\nseries X\nbuy A 1@1 tif=fok\nbuy B 1@1 tif=ioc"
    output = cli("run", "-", "--explain", stdin=script).stdout
    events, _, sources = output.partition("# Sources")
    assert (
        "  accepted A\n  cancelled A 1 unfilled        # TIF-1: The order could not trade" in events
    )
    assert "EDGX" not in events
    assert sources.count("TIF-1: EDGX Rule 21.1(f)(5)") == 1


def test_json_keeps_its_fields(cli):
    script = "venue plain\nseries X\nbuy A 1@1 tif=fok"
    last = cli("run", "-", "--explain", "--json", stdin=script).stdout.splitlines()[-1]
    [cause] = json.loads(last)["rules"]
    assert (cause["plugin"], cause["rule"], cause["source"]) == ("time-in-force", "TIF-1", "filing")
    assert cause["citation"].startswith("EDGX Rule 21.1(f)(5)")
    assert cause["text"].startswith("A fill-or-kill order is a limit order")


@pytest.mark.parametrize(
    ("plugins", "script", "start"),
    [
        ((), "sell A 1@1\nbuy B 1@1", "BOOK-1: The best price"),
        (("aon",), "sell A 1@1 aon\nbuy B 1@1", "AON-3: An all-or-none order trades last"),
        (("aim",), "aim A buy 5@1 contra=I\nwait 1s", "AIM-11 (initiator balance): "),
        (("aim",), "aim A buy 5@1 contra=I\ncancel A", "AIM-1: An order in an AIM auction cannot"),
        ((), "buy A 5@1\nsell B 2@1\nreplace A 2@1", "BOOK-3: "),
        ((), "buy A 1@1 aon", "No plugin of this venue handles"),
    ],
)
def test_the_deciding_rule_comes_first(plugins, script, start):
    assert last_why(listed(*plugins), script).startswith(start)


def test_a_strangers_rule_is_explained_by_its_first_sentence():
    class Rounder(vk.Plugin):
        name = "rounder"
        rules = (vk.Rule("R-1", vk.Source.ASSUMED, "", "It rests at `1.00`, or less. No more."),)

        @vk.hook
        def remainder(self):
            return vk.Rest(vk.price("1"), "R-1")

    assert last_why(listed(Rounder), "buy A 1@2") == "R-1: It rests at 1.00, or less."


def test_every_built_in_rule_has_one_short_sentence():
    for rule in (*KERNEL_RULES, *(r for p in installed.working_plugins() for r in p.rules)):
        assert re.fullmatch(r"[A-Z][^`]{10,110}\.", rule.summary), rule.id


@pytest.mark.parametrize("suite", discovery.every_suite())
def test_explanations_fit_in_100_columns_and_leave_a_case_that_passes(cli, write, suite):
    example = discovery.folder_of(suite) / "example.vk"
    output = cli("run", str(example), "--explain").stdout
    assert max(map(len, output.splitlines())) <= 100
    assert ", 0 failed" in cli("conform", write("out.vk", output)).stdout


def test_another_exchanges_rule_is_marked_as_borrowed(cli):
    arguments = "run", str(EXAMPLES / "trade-collar.vk"), "--explain", "--json"
    events = map(json.loads, cli(*arguments).stdout.splitlines())
    causes = {cause["rule"]: cause for event in events for cause in event.get("rules", ())}
    assert (causes["COL-11"]["source"], causes["ROUTE-1"]["source"]) == ("filing", "assumed")
    assert causes["ROUTE-1"]["citation"].startswith("assumed for this venue; borrowed from EDGX")


@pytest.mark.parametrize(("name", "other"), [("nyse-american", "EDGX|Cboe"), ("edgx", "NYSE")])
def test_no_rule_of_a_venue_passes_off_anothers_citation(name, other):
    venue = vk.Venue.load(name)
    for cause in vk.explain(venue, vk.Event(0, rules=tuple(venue.rules))):
        assert ("borrowed" in cause["citation"]) == bool(re.search(other, cause["citation"]))


def test_a_variant_inherits_what_is_borrowed_unless_it_says(write):
    event = vk.Event(0, rules=("ROUTE-1",))
    same = vk.Venue.load(write("same.toml", 'extends = "nyse-american"'))
    own = vk.Venue.load(write("own.toml", 'extends = "nyse-american"\nborrows-from = []'))
    assert [vk.explain(venue, event)[0]["source"] for venue in (same, own)] == ["assumed", "filing"]
    with pytest.raises(vk.InputError, match=r"bad.toml:2: borrows-from must be a list"):
        vk.Venue.load(write("bad.toml", 'extends = "edgx"\nborrows-from = 3'))
