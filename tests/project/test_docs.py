"""Every example in the docs and in examples/ runs, and the generated pages are current."""

import json
import re
import runpy
import subprocess
from subprocess import PIPE

import pytest

import venuekit as vk
from paths import ROOT
from venuekit.script.cases import read_cases
from venuekit_conformance import Checker, discovery
from venuekit_conformance.mirroring.cases import with_mirrors
from venuekit_conformance.runner import Status, run_case

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
README = (ROOT / "README.md").read_text("utf-8")
OUTPUTS = runpy.run_path(str(ROOT / "docs/outputs.py"))
commands = OUTPUTS["commands"]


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
    assert_pass(list(with_mirrors(read_cases(text.splitlines(), "docs"))))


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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_paths_that_a_page_names_exist(page):
    tops = "core|plugins|conformance|tests|docs|examples|benchmarks|mutation"
    for path in re.findall(rf"[` ]((?:{tops})/[\w./-]*)[` ]", prose(page)):
        assert (ROOT / path.rstrip(".")).exists(), path


def test_the_architecture_page_names_every_folder_of_the_source():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    for top in "core", "plugins", "conformance":
        for module in ROOT.glob(f"{top}/*/*/__init__.py"):
            assert f"`{module.parent.relative_to(ROOT).as_posix()}/`" in page


def test_the_readme_lists_every_page():
    for page in ROOT.glob("docs/*.md"):
        assert f"](docs/{page.name})" in README.partition("## Manual")[2]


def needs_running(block):
    """The tutorial has its own test, and so has a command whose output follows it."""
    (text,) = block.values
    shown = any(f"{text}```\n\n{OUTPUTS['MARK']}" in page.read_text("utf-8") for page in PAGES)
    return any(commands(text)) and not shown and not block.id.startswith("tutorial")


@pytest.mark.parametrize("text", list(filter(needs_running, blocks("sh"))))
def test_commands_in_the_docs_run(text, tmp_path):
    options = OUTPUTS["as_in_a_clone"](tmp_path)
    for program, status in commands(text):
        if "serve" not in program:
            done = subprocess.run(program, capture_output=True, timeout=120, **options)
            assert done.returncode == status, done.stdout + done.stderr
            continue
        program[program.index("--port") + 1] = "0"
        with subprocess.Popen(program, stdin=PIPE, stdout=PIPE, **options) as server:
            first = server.stdout.readline()
            server.terminate()
        assert first.startswith("listening on 127.0.0.1:")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if OUTPUTS["MARK"] in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_output_in_the_docs_is_what_the_commands_print(page):
    text = page.read_text("utf-8")
    assert text == OUTPUTS["with_real_output"](text), "run python docs/outputs.py"


def test_the_readme_shows_the_whole_output_of_its_first_command(tmp_path):
    program, _ = next(commands(README.partition("```sh\n")[2].partition("```")[0]))
    output = subprocess.check_output(program, **OUTPUTS["as_in_a_clone"](tmp_path))
    assert f"\n```vk\n{output}```\n" in README


@pytest.mark.parametrize("text", blocks("csv"))
def test_order_file_in_the_docs_replays(text, cli, write):
    summary = json.loads(cli("replay", write("orders.csv", text), "--json").stdout)
    assert (summary["messages"], summary["rejected"]) == (text.count("\n") - 1, 0)


def test_the_readme_is_short():
    assert len(README.splitlines()) < 150


def test_generated_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]()
    assert set((ROOT / "docs/rulebook").iterdir()) <= pages.keys()
    for path, text in pages.items():
        assert path.read_text("utf-8") == text, "run python docs/generate.py"


def test_the_readme_counts_and_names_the_rules_that_are_assumed(cli):
    rules = [json.loads(line) for line in cli("rules", "--json").stdout.splitlines()]
    wholly = {rule["rule"] for rule in rules if rule["source"] == "assumed"}
    at_all = wholly | {rule["rule"] for rule in rules if rule["assumed"]}
    assert f"{len(at_all)} of the {len(rules)} rules are wholly or partly assumed" in README
    listed = README.partition(f"These {len(wholly)} are wholly assumed:")[2].partition(".")[0]
    assert wholly == {
        f"{family}-{number}"
        for family, numbers in re.findall(r"([A-Z]+)-([\d, ]+)", listed)
        for number in re.findall(r"\d+", numbers)
    }


def test_the_manuals_mass_cancel_spares_an_auction():
    [text] = [
        block.values[0] for block in blocks("python") if "class MassCancel" in block.values[0]
    ]
    exec(text, example := {"__name__": __name__})
    checker = Checker(venue := vk.Venue.load("edgx", [example["MassCancel"]]))
    for line in "series X", "aim A sell 1@1.05 contra=K firm=F", "pull F":
        events = checker.apply(venue.language.parse(line))
    assert list(map(vk.to_text, events)) == ["rejected A aim-in-progress", "firm-pulled F orders=0"]
