"""`venuekit diff`, over a file and by search."""

import re

import pytest

from paths import EXAMPLES

VENUES = EXAMPLES / "venues"

SCRIPT = """\
    series XYZ ticks=0.05
    buy A 5@1.10 aon
    sell B 1@1.10
    cancel A
    """


def test_a_file_shows_the_first_parting_with_the_rule(cli, write):
    other = str(VENUES / "cboe-2019.toml")
    output = cli("diff", "edgx", other, write("aon.vk", SCRIPT), status=1).output
    assert "edgx and cboe-2019 part at aon.vk:3\nsell B 1@1.10" in output
    assert re.search(r"- repriced A 1.05 +# PA-3: A displayed order", output)
    assert "cancel" not in output
    assert " \n" not in output


def test_with_no_difference_it_says_how_much_it_tried(cli, write):
    assert "4 commands" in cli("diff", "edgx", "edgx", write("aon.vk", SCRIPT)).output
    assert "500 random commands" in cli("diff", "edgx", "edgx", "--steps", "500").output


@pytest.mark.parametrize(
    ("other", "telling"),
    [
        (VENUES / "cboe-2019.toml", r"^(buy|sell) .* aon"),
        (VENUES / "aon-ioc-only.toml", "AON-10"),
        (VENUES / "bzx-sliding.toml", "# PA-"),
        ("plain", "on plain"),
        ("no-pro-rata.toml", "PRO-1"),
        ("slow-aim.toml", "^aim "),
    ],
    ids=["cboe", "ioc-only", "sliding", "plain", "no-pro-rata", "slow-aim"],
)
def test_the_search_finds_a_short_script_that_shows_the_difference(cli, write, other, telling):
    write("no-pro-rata.toml", 'extends = "edgx"\nwithout = ["pro-rata"]')
    write("slow-aim.toml", 'extends = "edgx"\n[aim]\nperiod = "200ms"')
    script = cli("diff", "edgx", str(other), status=1).output
    assert re.search(telling, script, re.M)
    assert len(re.findall(r"^\w", script, re.M)) < 10
    cli("diff", "edgx", str(other), write("found.vk", script), status=1)


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["edgx"], "takes 2 values"),
        (["edgx", "plane"], "did you mean 'plain'"),
        (["edgx", "plain", "missing.vk"], "missing.vk: cannot be read"),
        (["edgx", "plain", "bad.vk"], "bad.vk:2"),
    ],
)
def test_bad_input_exits_2(cli, write, arguments, problem):
    write("bad.vk", "series XYZ\nbuy A lots")
    assert problem in cli("diff", *arguments, status=2).output
