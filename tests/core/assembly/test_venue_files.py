"""Venue files choose plugins and settings, and a bad one is refused with its place."""

from decimal import Decimal
from typing import Literal

import pytest
from attrs import frozen

import venuekit as vk
from support import SAVED_AS, flag, play


@frozen
class Dials(vk.Settings):
    size: int = 1
    share: Decimal = Decimal(0)
    width: vk.Price = 0
    period: vk.Duration = 0
    mode: Literal["fast", "slow"] = "fast"
    firm_names: tuple[str, ...] = ()


class Tuned(vk.Plugin):
    name = "tuned"
    defaults = Dials()
    instructions = flag("tuned")


class Needy(vk.Plugin):
    name = "needy"
    requires = ("tuned",)
    instructions = flag("needy")


@pytest.fixture(autouse=True)
def base(install, write):
    install(Tuned, Needy)
    write("base.toml", 'plugins = ["tuned", "time-in-force"]\n[tuned]\nsize = 2\nmode = "slow"\n')


def dials(venue, option_class=None):
    return venue.settings(venue.plugin(Tuned), option_class)


def test_extends_is_relative_to_the_file_and_inherits_settings(write):
    write("sub/mid.toml", 'extends = "../base.toml"\nwith = ["needy"]\n[tuned]\nsize = 3')
    top = write("sub/top.toml", 'extends = "mid.toml"\nwithout = ["time-in-force"]')
    venue = vk.Venue.load(top)
    assert (venue.name, list(venue.plugins)) == ("top", ["tuned", "needy"])
    assert dials(venue) == Dials(size=3, mode="slow")


def test_a_plugin_that_is_left_out_takes_its_settings_with_it(write):
    venue = vk.Venue.load(write("v.toml", 'extends = "base.toml"\nwithout = ["tuned"]'))
    assert play(venue, "series X", "buy A 1@1 tuned") == ["rejected A unsupported"]


def test_each_kind_of_setting_is_read_exactly(write):
    text = """
        extends = "base.toml"
        [TUNED]
        Enabled = True
        share = 0.1
        width = 1.15
        period = "200ms"
        mode = "FAST"
        firm-names = ["a", "b"]
    """
    assert dials(vk.Venue.load(write("v.toml", text))) == Dials(
        True, 2, Decimal("0.1"), 11_500, 200_000_000, "fast", ("a", "b")
    )


def test_a_class_setting_overrides_the_general_one_wherever_that_is_set(write):
    write("mid.toml", 'extends = "base.toml"\n[classes.spy.tuned]\nsize = 9')
    venue = vk.Venue.load(write("v.toml", 'extends = "mid.toml"\n[tuned]\nsize = 4\nwidth = 1'))
    assert dials(venue, "SPY") == Dials(size=9, width=10_000, mode="slow")
    assert dials(venue, "XYZ") == Dials(size=4, width=10_000, mode="slow")


@pytest.mark.parametrize("word", ["tuned", "needy"])
def test_a_plugin_switched_off_in_a_class_takes_those_that_need_it_along(write, word):
    text = 'plugins = ["needy"]\n[classes.SPY.tuned]\nenabled = false'
    venue = vk.Venue.load(write("v.toml", text))
    play(venue, "series SPY190621C00290000", "series XYZ")
    assert play(venue, f"buy A 1@1 {word}", f"buy A 1@1 {word} series=XYZ")[:2] == [
        "rejected A disabled",
        "accepted A",
    ]


@pytest.mark.parametrize("saved", SAVED_AS)
def test_it_reads_the_same_however_it_was_saved(write, saved):
    text = 'extends = "base.toml"\n[tuned]\nfirm-names = ["Société€"]\n'
    venue = vk.Venue.load(write("v.toml", SAVED_AS[saved](text)))
    assert dials(venue).firm_names == ("Société€",)


BASE = 'extends = "base.toml"\n'
TUNED = BASE + "[tuned]\n"


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("", 1, "either plugins = [...] or extends"),
        (BASE + "plugins = []", 1, "not both"),
        ("extends = plain", 1, "text needs quotes"),
        ('extends = "plian"', 1, "did you mean 'plain'"),
        ('extends = ""', 1, "unknown venue ''"),
        ('extends = "gone.toml"', 1, "there is no venue file"),
        ("extends = 1", 1, "a name or a path"),
        ('extends = "v.toml"', 1, "cycle: v.toml -> v.toml"),
        (BASE + 'wiht = ["needy"]', 2, "did you mean 'with'"),
        (BASE + "with = [1]", 2, "a list of names"),
        ('plugins = [\n"tuned",\n"neddy",\n]', 3, "did you mean 'needy'"),
        ('plugins = ["tuned", "tuned"]', 1, "duplicate plugin tuned"),
        (BASE + 'with = ["tuned"]', 2, "duplicate plugin tuned"),
        (BASE + 'without = ["needy"]', 2, "needy is not in this venue"),
        (BASE + 'with = ["needy"]\nwithout = ["tuned"]', 2, "tuned is required by needy"),
        (BASE + "[tunde]\nsize = 1", 2, "did you mean 'tuned'"),
        (BASE + "[needy]", 2, "needy is not in this venue"),
        (BASE + "[classes.SPY]\nsize = 1", 3, "must be a table"),
        (BASE + "[classes.SPY.tuned]\nsise = 1", 3, "did you mean 'size'"),
        (TUNED + '"" = 1', 2, "unknown setting ''"),
        (TUNED + "size = 1\nSIZE = 2", 3, "given twice"),
        (TUNED + 'enabled = "no"', 3, "not true or false"),
        (TUNED + "size = 1.5", 3, "not a whole number"),
        (TUNED + "size = true", 3, "not a whole number"),
        (TUNED + "size = 1_000_000_000", 3, "over the limit"),
        (TUNED + 'mode = "slwo"', 3, "did you mean 'slow'"),
        (TUNED + "period = 200", 3, "write it like 100ms"),
        (TUNED + 'firm-names = "a"', 3, "not a list"),
        (TUNED + 'firm-names = ["a", 2]', 3, "entry 2"),
        *(
            (f"{TUNED}{key} = {value}", 3, f"tuned.{key}: ")
            for key in ("size", "share", "width", "period")
            for value in ("nan", "-inf", "1e999")
        ),
        pytest.param(TUNED + "size = " + "9" * 5000, 3, "far too large", id="long-number"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(cli, write, text, line, problem):
    error = cli("run", "-", "--venue", write("v.toml", text), stdin="series X", status=2).stderr
    assert error.startswith(f"error: v.toml:{line}: ")
    assert problem in error


def test_a_mistake_in_a_parent_is_placed_in_the_parent(write):
    write("base.toml", 'plugins = ["tuned"]\n[tuned]\nsise = 1')
    with pytest.raises(vk.InputError, match=r"^base.toml:3: "):
        vk.Venue.load(write("v.toml", BASE))


def test_a_cycle_is_spelled_out(write):
    write("base.toml", 'extends = "./v.toml"')
    with pytest.raises(vk.InputError, match=r"cycle: v.toml -> base.toml -> v.toml"):
        vk.Venue.load(write("v.toml", BASE))


def test_extends_goes_sixteen_deep_and_no_further(write):
    write("0.toml", 'plugins = ["tuned"]')
    for n in range(1, 18):
        write(f"{n}.toml", f'extends = "{n - 1}.toml"')
    assert list(vk.Venue.load("16.toml").plugins) == ["tuned"]
    with pytest.raises(vk.InputError, match="limit of 16"):
        vk.Venue.load("17.toml")


@pytest.mark.parametrize(
    ("text", "problem"),
    [("x = " + "[" * 5000, "nested too deeply"), ("#" * 999 + "\n", "limited to 1,000,000")],
    ids=["nested", "long"],
)
def test_an_outsized_file_is_refused(write, text, problem):
    with pytest.raises(vk.InputError, match=problem):
        vk.Venue.load(write("v.toml", text * (1001 if text[0] == "#" else 1)))
