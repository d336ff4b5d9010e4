"""`--exhaustive`, for `diff` and for `explore`."""

import itertools
import pickle
import re
from functools import partial
from pathlib import Path
from random import Random

import pytest

import venuekit as vk
from engine_support import EXAMPLE, NEWEST_FIRST, planted, python
from paths import EXAMPLES
from venuekit.assembly.loading import load_spec
from venuekit_conformance import Checker
from venuekit_conformance.exhaustive import alphabet, options, search
from venuekit_conformance.exhaustive.states import fingerprint
from venuekit_conformance.exhaustive.subjects import OneVenue
from venuekit_conformance.exploring.generator import CommandGenerator

pytestmark = pytest.mark.usefixtures("write")  # for its working directory

PLAIN = "--instructions", "none", "--jobs", "1"


def commands(output):
    return re.findall(r"^(?:buy|sell|cancel|replace|away|wait|halt)\b.*", output, re.M)


def test_none_counts_the_scripts_and_states_the_alphabet(cli):
    output = cli("diff", "plain", "plain", "--exhaustive", "2", *PLAIN).stdout
    # 12 orders; after each, 12 more, its cancel and 6 replaces.
    assert f"differ in none of {12 + 12 * 19} scripts of up to 2 commands" in output
    assert "a buy or a sell of 1 or 2 at 1.00, 1.05, 1.10" in output


def test_the_answer_is_a_shortest_script_and_the_same_for_any_jobs(cli, write):
    pair = "diff", "plain", str(EXAMPLES / "pro-rata.toml"), "--instructions", "tif=ioc"
    cli(*pair, "--exhaustive", "2")
    one, two = (cli(*pair, "--exhaustive", "5", "--jobs", n, status=1).stdout for n in "12")
    assert one == two
    assert commands(one) == ["buy O1 1@1.00", "buy O2 2@1.00", "sell O3 1@1.00"]
    cli(*pair[:3], write("found.vk", one), status=1)


def test_the_instructions_in_question_are_those_of_the_plugins_that_differ(cli):
    other = str(EXAMPLES / "venues/aon-ioc-only.toml")
    output = cli("diff", "edgx", other, "--exhaustive", "3", status=1).stdout
    assert commands(output) == ["buy O1 1@1.00 firm=F aon"]


def test_a_word_that_one_venue_lacks_is_tried_last(cli, write):
    write("v.toml", 'plugins = ["time-in-force", "aon"]')
    output = cli("diff", "plain", "v.toml", "--exhaustive", "1", status=1).stdout
    assert commands(output) == ["buy O1 1@1.00 firm=F aon"]


class Forgetful(vk.Plugin):
    """Fails on a marked order once another has been cancelled, though the book is as it was."""

    name = "forgetful"
    instructions = (vk.Instruction("mark", "For a test."),)

    def __init__(self):
        self.lifted = []

    @vk.hook(always=True)
    def lift(self, order):
        self.count_one()

    def count_one(self):
        self.lifted.append(1)

    @vk.hook
    def admit(self, order):
        assert not self.lifted or self.exchange.orders


class Counting(Forgetful):
    """The same, with state that cannot be put back in place."""

    def __init__(self):
        self.lifted, self.numbers = 0, itertools.count(1)

    def count_one(self):
        self.lifted = next(self.numbers)

    @vk.hook
    def admit(self, order):
        assert self.lifted != 1 or self.exchange.orders


@pytest.mark.parametrize("plugin", [Forgetful, Counting])
def test_a_state_that_only_a_strangers_plugin_tells_apart_is_searched(cli, write, install, plugin):
    install(plugin)
    flags = "--venue", write("v.toml", 'plugins = ["forgetful"]'), "--instructions", "mark"
    assert "breaks in none of" in cli("explore", *flags, "--exhaustive", "2").stdout
    output = cli("explore", *flags, "--exhaustive", "4", "--jobs", "1", status=1).stdout
    assert commands(output) == ["buy O1 1@1.00", "sell O2 1@1.00", "buy O3 1@1.00 firm=F mark"]
    assert Path("explore-v-exhaustive.vk").read_text("utf-8") in output
    cli("conform", "explore-v-exhaustive.vk", status=1)


def test_states_are_the_same_whatever_their_names_but_not_in_another_order():
    def state(*lines):
        venue = vk.Venue.load("edgx")
        venue.run("\n".join(["series X", *lines]))
        return fingerprint([venue])

    assert state("buy O1 1@1") == state("sell O1 2@2", "cancel O1", "buy O3 1@1")
    assert state("buy O1 1@1", "buy O2 2@1") != state("buy O1 2@1", "buy O2 1@1")
    assert state("away BOX 1@1 x -") != state()
    assert state("buy O1 1@1", "sell O2 1@1") != state()  # there is now a last sale


@pytest.mark.parametrize("name", ["edgx-full", "nyse-american"])
@pytest.mark.parametrize("seed", range(2))
def test_a_venue_that_is_rewound_goes_on_as_if_nothing_had_happened(name, seed):
    subject, steady = OneVenue(load_spec(name)), Checker(vk.Venue.load(name))
    venue, generator, detours = subject.venues[0], CommandGenerator(steady.venue, seed), []
    for command in itertools.chain(generator.setup(), (generator.command() for _ in range(60))):
        mark = subject.mark()
        for detour in Random(seed).sample(detours, min(len(detours), 4)):
            subject.fails(detour, is_last=False)
        subject.fails(vk.Wait(10**9), is_last=False)
        mark.rewind()
        assert subject._checker.apply(command) == steady.apply(command)
        detours.append(command)
    assert venue.save() == steady.venue.save()


def test_an_engine_is_searched_too(cli):
    flags = "explore", "--venue", "plain", *PLAIN, "--exhaustive"
    assert "none of 240 scripts" in cli(*flags, "2", "--engine", python(EXAMPLE)).stdout
    output = cli(*flags, "3", "--engine", planted(NEWEST_FIRST), status=1).stdout
    assert commands(output) == ["buy O1 1@1.00", "buy O2 1@1.00", "sell O3 1@1.00"]


def test_further_commands_can_be_tried(cli, write):
    write("v.toml", 'plugins = ["time-in-force", "opening"]')
    flags = "diff", "plain", "v.toml", "--exhaustive", "3", *PLAIN
    output = cli(*flags, "--command", "halt", "--command", "open", status=1).stdout
    assert commands(output) == ["buy O1 1@1.00", "halt", "replace O1 1@1.00"]  # queued, not refused


def test_a_long_search_gives_its_estimate_first_and_then_its_progress(cli, monkeypatch):
    monkeypatch.setattr(options, "_LONG", 0)
    monkeypatch.setattr(options, "_EVERY", 0)
    result = cli("explore", "--venue", "plain", "--exhaustive", "3", *PLAIN)
    first, *rest = result.stderr.splitlines()
    guessed, tried = (
        int(re.search(r"([\d,]+) scripts", text)[1].replace(",", ""))
        for text in (first, result.stdout)
    )
    assert tried / 2 < guessed < tried * 2
    assert rest[-1].startswith("length 3 of 3: 100%")


def test_too_many_states_are_refused(cli, monkeypatch):
    monkeypatch.setattr(search, "MOST_STATES", 50)
    flags = "--venue", "plain", "--exhaustive", "3", *PLAIN
    assert "which is the limit" in cli("explore", *flags, status=2).output


def test_a_search_can_be_sent_to_a_process_that_does_not_fork():
    spec = load_spec("edgx")
    start, letters = partial(OneVenue, spec), alphabet.chosen([spec], "aon", 2, ())
    assert pickle.loads(pickle.dumps((start, letters)))[1] == letters


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (["--jobs", "2"], "need --exhaustive"),
        (["--exhaustive", "0"], "--exhaustive"),
        (["--exhaustive", "1", "--instructions", "aom"], "did you mean 'aon'"),
        (["--exhaustive", "1", "--instructions", "ioc"], "did you mean 'tif=ioc'"),
        (["--exhaustive", "1", "--command", "hlat"], "did you mean 'halt'"),
    ],
)
def test_bad_flags_exit_2(cli, flags, problem):
    assert problem in cli("explore", *flags, status=2).output
