"""Every example in the docs and in examples/ runs, and the generated pages are current."""

import re
import runpy
from pathlib import Path

import pytest

import venuekit as vk
from venuekit.script.cases import read_cases
from venuekit_conformance import discovery
from venuekit_conformance.runner import Status, run_case

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(language):
    return [
        pytest.param(match[1], id=f"{page.stem}-{number}")
        for page in PAGES
        for number, match in enumerate(
            re.finditer(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
    ]


def assert_pass(cases):
    assert cases
    for outcome in map(run_case, cases):
        assert outcome.status is Status.PASSED, f"{outcome.heading}\n{outcome.detail}"


@pytest.mark.parametrize("text", blocks("vk"))
def test_script_in_the_docs_is_a_passing_case(text):
    assert_pass(read_cases(text.splitlines(), "docs"))


@pytest.mark.parametrize("text", blocks("python"))
def test_python_in_the_docs_runs(text):
    assert "assert " in text
    exec(text, {"__name__": "example"})


@pytest.mark.parametrize("text", blocks("toml"))
def test_venue_file_in_the_docs_loads(text, tmp_path):
    (tmp_path / "venue.toml").write_text(text)
    assert vk.Venue.load(tmp_path / "venue.toml").plugins


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.vk")), ids=lambda path: path.name)
def test_example_script_is_a_passing_case(path):
    assert_pass(discovery.cases([path]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_generated_pages_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run python docs/generate.py"
