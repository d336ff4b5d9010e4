"""Every example in the docs and in examples/ runs, and the generated pages are current."""

import json
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest

import venuekit as vk
from paths import ROOT
from venuekit.script.cases import read_cases
from venuekit_conformance import discovery
from venuekit_conformance.runner import Status, run_case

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


def commands(text):
    """The venuekit commands in a shell example. Those that install things are CI's to run."""
    for line in text.replace("\\\n", " ").splitlines():
        for command in line.split(" && "):
            words = shlex.split(command, comments=True)
            if words and Path(words[0]).name == "venuekit":
                yield words[1:], 1 if "# exits 1" in line else 0


@pytest.mark.parametrize(
    "text",
    [b for b in blocks("sh") if not b.id.startswith("tutorial") and any(commands(*b.values))],
)
def test_commands_in_the_docs_run(text, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
    for words, status in commands(text):
        program = [sys.executable, "-m", "venuekit", *words]
        if words[0] != "serve":
            done = subprocess.run(program, capture_output=True, timeout=120, **options)
            assert done.returncode == status, done.stdout + done.stderr
            continue
        program[program.index("--port") + 1] = "0"
        with subprocess.Popen(program, stdin=PIPE, stdout=PIPE, **options) as server:
            first = server.stdout.readline()
            server.terminate()
        assert first.startswith("listening on 127.0.0.1:")


@pytest.mark.parametrize("text", blocks("csv"))
def test_order_file_in_the_docs_replays(text, cli, write):
    summary = json.loads(cli("replay", write("orders.csv", text), "--json").stdout)
    assert (summary["messages"], summary["rejected"]) == (text.count("\n") - 1, 0)


def test_the_readme_is_short():
    assert len((ROOT / "README.md").read_text("utf-8").splitlines()) < 150


def test_generated_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]()
    assert set((ROOT / "docs/rulebook").iterdir()) <= pages.keys()
    for path, text in pages.items():
        assert path.read_text("utf-8") == text, "run python docs/generate.py"


def test_the_readme_names_just_the_rules_that_are_assumed(cli):
    rules = map(json.loads, cli("rules", "--json").stdout.splitlines())
    paragraph = (ROOT / "README.md").read_text("utf-8").partition("**Some rules are assumed**")[2]
    named = {
        f"{family}-{number}"
        for family, numbers in re.findall(r"([A-Z]+)-([\d, ]+)", paragraph.partition("Many")[0])
        for number in re.findall(r"\d+", numbers)
    }
    assert named == {rule["rule"] for rule in rules if rule["source"] == "assumed"}
