"""The recipes, installed as anyone's distribution would be."""

import ast
import re
import tomllib

import pytest

import venuekit as vk
from paths import EXAMPLES
from venuekit.script.cases import read_cases
from venuekit_conformance.runner import Status, run_case

RECIPES = EXAMPLES / "recipes"
PROJECT = tomllib.loads((RECIPES / "pyproject.toml").read_text("utf-8"))["project"]
POINTS = PROJECT["entry-points"]["venuekit.plugins"]


@pytest.fixture(autouse=True)
def recipes(install, monkeypatch):
    monkeypatch.syspath_prepend(RECIPES / "src")
    install(*(f"{name} = {target}" for name, target in POINTS.items()), package="recipes")


@pytest.mark.parametrize("name", POINTS)
def test_each_passes_its_own_suite_and_the_kernels(cli, name):
    result = cli("conform", name, "-v")
    assert result.stderr == ""
    assert name == "batch-auction" or "overrides" not in result.stdout
    assert int(re.search(r"(\d+) passed, 0 failed", result.stdout)[1]) > 150


@pytest.mark.parametrize("path", sorted(RECIPES.glob("venues/*.toml")), ids=lambda path: path.stem)
def test_each_holds_under_explore(cli, path):
    assert "nothing broke" in cli("explore", "--venue", str(path), "--steps", "2000").stdout


@pytest.mark.parametrize("name", POINTS)
def test_each_has_a_page_whose_example_passes(name):
    page = (RECIPES / f"{name}.md").read_text("utf-8")
    [case] = read_cases(re.search(r"```vk\n(.*?)```", page, re.S)[1].splitlines(), name)
    assert run_case(case).status is Status.PASSED


@pytest.mark.parametrize("path", sorted(RECIPES.glob("src/*/*.py")), ids=lambda path: path.stem)
def test_each_uses_only_the_public_api(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("venuekit"):
            assert node.module == "venuekit_plugins.routing.linkage"
        if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            assert ast.unparse(node.value) == "self"


def test_a_case_still_fails_on_an_event_that_it_or_its_plugins_know_of(cli, write):
    trade = "series X\ngiven buy A 1@1\nsell B 1@1\n  accepted B\n  traded X 1@1 buy=A sell=B\n"
    venue = "--venue", str(RECIPES / "venues/plain-maker-taker.toml")
    cli("conform", write("others.vk", f"plugins\n{trade}"), *venue)
    cli("conform", write("own.vk", f"plugins maker-taker\n{trade}"), *venue, status=1)
    cli("conform", write("any.vk", trade), *venue, status=1)
    one_fee = "  fee A amount=-0.25 trade=1\n"
    cli("conform", write("lists.vk", f"plugins\n{trade}{one_fee}"), *venue, status=1)


def test_a_forks_fees_are_its_own():
    venue = vk.Venue.of("maker-taker")
    venue.run("series X\nbuy A 5@1\nsell B 1@1")
    (twin := venue.fork()).run("sell C 2@1")
    assert [each.run("position A")[0].contracts for each in (venue, twin)] == [1, 3]
