"""`simulate` with `--seeds`, `--sweep` and `--agent`."""

import json
from pathlib import Path

import pytest

from paths import EXAMPLES
from venuekit_tools.simulation import repeated
from venuekit_tools.simulation.variants import variants

SIMULATE = "simulate", str(EXAMPLES / "chain.csv"), "--orders", "40"
BOTH = "--venue", "plain", "--venue", "edgx"

AGENTS = """
from venuekit_tools.agents import Agent

class Idle(Agent):
    def start(self):
        print("hello")

class Buyer(Agent):
    def start(self):
        self.every("100ms", self.take)

    def take(self):
        for series in self.listings:
            if (offer := self.best(series)[1]) and not self.orders:
                if not any(self.positions.values()):
                    self.buy(series, 1, offer.price)
                    return

class Fragile(Agent):
    def start(self):
        if self._line._simulation.seed >= 6:
            raise KeyError("lost")
"""


@pytest.fixture
def report(cli):
    return lambda *flags: json.loads(cli(*SIMULATE, "--json", *flags).stdout)


@pytest.fixture
def agents(write):
    return write("mine.py", AGENTS)


def test_a_venue_against_itself_differs_in_nothing(report, cli):
    flags = "--venue", "edgx", "--venue", "edgx", "--seeds", "2"
    found = report(*flags)
    assert {(d["mean"], d["low"], d["high"]) for d in found["differences"]} == {(0, 0, 0)}
    measures = {d["measure"] for d in found["differences"]}
    assert {"quoted_spread", "fill_rate.customer", "profit.market makers"} <= measures
    assert (found["traders"], found["checked"]) == ("reacting", False)
    assert cli(*SIMULATE, *flags).stdout.startswith("edgx (2) differs from edgx in nothing")


@pytest.mark.parametrize("traders", ["classic", "reacting"])
def test_a_difference_is_that_of_the_single_runs(report, traders):
    def volume(venue, seed):
        return report("--venue", venue, "--seed", seed, "--traders", traders, "--no-check")[
            "volume"
        ]

    first, second = (volume("edgx", seed) - volume("plain", seed) for seed in "56")
    found = report(*BOTH, "--seed", "5", "--seeds", "2", "--traders", traders)
    [difference] = (d for d in found["differences"] if d["measure"] == "volume")
    assert difference["mean"] == (first + second) / 2
    margin = 12.706 * abs(first - second) / 2
    assert difference["high"] - difference["mean"] == pytest.approx(margin, rel=1e-4)


def test_one_venue_has_means_and_no_differences(report, cli):
    found = report("--seeds", "2", "--check")
    [volume] = (each for each in found["means"] if each["measure"] == "volume")
    assert volume["mean"] == sum(run["volume"] for run in found["runs"]) / 2
    assert (found["differences"], found["comparisons"], found["checked"]) == ([], [], True)
    assert cli(*SIMULATE, "--seeds", "1").stdout.startswith("These are the means on edgx")


def test_without_seeds_the_last_venue_is_run(cli):
    result = cli(*SIMULATE, *BOTH, "--json")
    assert result.stdout == cli(*SIMULATE, "--json").stdout
    assert "add --seeds N to compare" in result.stderr


def test_a_sweep_sets_each_value_against_the_first(report):
    flags = "--seeds", "2", "--traders", "classic", "--orders", "150"
    same, longer = report("--sweep", "aim.period=100ms,0.1s,1s", *flags)["comparisons"]
    assert (longer["a"], longer["b"]) == ("aim.period=100ms", "aim.period=1s")
    assert not any(d["mean"] for d in same["differences"])
    assert any(d["mean"] for d in longer["differences"])


def test_swept_values_have_their_types_and_may_be_for_one_class():
    on, off = (each.load() for each in variants(["edgx"], ["classes.XYZ.aim.enabled=true, false"]))
    assert [venue.enabled(venue.plugins["aim"], "XYZ") for venue in (on, off)] == [True, False]
    assert off.enabled(off.plugins["aim"], "ABC")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--sweep aim.period=50ms,soon", "aim.period=soon"),
        ("--sweep aim.period=50ms,2s", "aim.period=2s"),
        ("--sweep aim.perod=50ms", "perod"),
        ("--sweep aim.period=50ms --venue plain", "on plain"),
        ("--sweep aim.period=50ms,,1s", "write PLUGIN.SETTING"),
        ("--sweep period=50ms", "write PLUGIN.SETTING"),
        ("--sweep aim.period", "write PLUGIN.SETTING"),
        ("--sweep aim.period=1ms --sweep aim.period=2ms", "twice"),
        ("--sweep aim.period=" + "1ms," * 50 + "1ms", "at most 50"),
        ("--seeds 0", "--seeds"),
        ("--seeds 2 --venue edgx --venue nowhere", "nowhere"),
        ("--seeds 2 --agent nobody", "no such agent"),
        ("--seeds 2 --save flow.vk", "--save is for one run"),
        ("--seeds 2 --html nowhere/page.html", "no folder"),
        ("--seeds 2 --scheduler 8786", "is not an address"),
        ("--jobs 2", "add --seeds"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, monkeypatch, flags, words):
    monkeypatch.setattr(repeated, "dispatch", None)
    assert words in cli(*SIMULATE, *flags.split(), status=2).stderr


def test_each_group_and_each_users_agent_has_its_results(report, agents):
    mine = "--agent", f"{agents}:Buyer,name=Mine", "--agent", f"{agents}:Idle,count=11"
    found = {each["agent"]: each for each in report("--traders", "reacting", *mine)["agents"]}
    assert {"market makers", "customers", "fast traders"} < set(found)
    assert (found["Mine"]["position"], found["Mine"]["volume"]) == (1, 1)
    assert (found["Idle1 to Idle11"]["count"], found["Idle1 to Idle11"]["profit"]) == (11, 0)
    assert [run["position.Mine"] for run in report("--seeds", "2", *mine)["runs"]] == [1, 1]


def test_an_agents_file_is_never_overwritten(cli, agents):
    cli(*SIMULATE, "--agent", f"{agents}:Idle", "--html", agents, "--force", status=2)
    assert Path(agents).read_text() == AGENTS


@pytest.mark.parametrize("how", ["--seed 6", "--seed 5 --seeds 3", "--seed 5 --seeds 3 --jobs 2"])
def test_a_failing_agent_is_named_and_no_statistics_are_given(cli, agents, how):
    flags = "--agent", f"{agents}:Fragile", "--html", "page.html", *how.split()
    result = cli(*SIMULATE, *flags, status=1)
    assert "agent Fragile1 failed at 0s, with seed 6: KeyError: 'lost'" in result.stderr
    assert 'raise KeyError("lost")' in result.stderr
    assert not result.stdout and not Path("page.html").exists()


def test_processes_and_a_cluster_give_what_a_serial_run_does(cli, write, agents):
    venue = write("shared.toml", 'extends = "plain"\nwith = ["pro-rata"]\n')

    def outputs(*how):
        flags = "--venue", "plain", "--venue", venue, "--seeds", "2", "--agent", f"{agents}:Buyer"
        result = cli(*SIMULATE, *flags, "--json", "--html", "page.html", *how)
        return result.stdout, Path("page.html").read_text("utf-8")

    serial = outputs()
    assert outputs("--jobs", "2") == serial
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert outputs("--scheduler", cluster.scheduler_address) == serial
