"""The plugin author's path: `new`, `conform --update`, pytest, and the tutorial."""

import gzip
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import venuekit as vk
from paths import ROOT

EXAMPLE = ROOT / "examples/acceptable-trade-range"

WRONG = """\
title Café
plugins
series XYZ
buy A 5@1.00
  accepted  A  # as written
  rested A 4@1.00
"""
RIGHT = WRONG.replace("4@", "5@")


@pytest.fixture
def adopt(install, monkeypatch):
    """Offer a project's entry points, and put its source on the path, as `pip install -e` does."""
    packages = []

    def adopt(folder):
        project = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))
        for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
            assert list((folder / package).glob("suite/*.vk"))
            packages.append(Path(package).name)
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
        monkeypatch.syspath_prepend(folder / "src")
        points = project["project"]["entry-points"]["venuekit.plugins"]
        install(*(f"{name} = {target}" for name, target in points.items()))

    yield adopt
    for module in [module for module in sys.modules if module.partition(".")[0] in packages]:
        del sys.modules[module]


@pytest.fixture
def project(cli, write, adopt, tmp_path, monkeypatch):
    cli("new", "my-rule")
    adopt(tmp_path / "my-rule")
    monkeypatch.chdir("my-rule")
    return tmp_path / "my-rule"


def run_pytest(*arguments, path=()):
    paths = os.pathsep.join([*map(str, path), *filter(None, [os.environ.get("PYTHONPATH")])])
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-rs", *arguments],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": paths, "PYTHONUTF8": "1", "NO_COLOR": "1"},
        timeout=120,
    )


def test_new_project_passes_its_own_checks(cli, project, tmp_path):
    assert ", 0 failed" in cli("conform", "my-rule").output
    cli("explore", "--venue", "venue.toml", "--steps", "200")
    assert "6 passed" in run_pytest(path=[project / "src", tmp_path / "site"]).stdout


@pytest.mark.parametrize(
    ("folder", "name"), [("deep/My_Rule", "my-rule"), ("link", "link"), ("buy", "buy")]
)
def test_new_takes_the_name_from_the_folder(cli, write, adopt, tmp_path, folder, name):
    cli("new", folder)
    adopt(tmp_path / folder)
    cli("conform", f"{folder}/src")
    assert name in vk.Venue.load(f"{folder}/venue.toml").plugins


def test_new_fills_the_current_folder_if_it_is_empty(cli, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert "venuekit conform here" in cli("new", ".").output


@pytest.mark.parametrize(
    "name", ["aon", "kernel", "tif", "firm", "with", "expected-failures", "1x", "a b", "x" * 51]
)
def test_new_refuses_a_name_that_would_not_work(cli, write, tmp_path, name):
    assert re.search("taken|cannot name", cli("new", name, status=2).output)
    assert not any(tmp_path.iterdir())


def test_new_writes_the_whole_project_though_nobody_reads_its_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        command = [sys.executable, "-m", "venuekit", "new", "mine"]
        subprocess.run(command, cwd=tmp_path, stdout=closed, check=False)
    assert (tmp_path / "mine/src/venuekit_mine/__init__.py").is_file()
    assert (tmp_path / "mine/src/venuekit_mine/suite/mine.vk").is_file()


def test_new_overwrites_nothing(cli, write):
    write("mine/README.md", "mine")
    assert "already there" in cli("new", "mine", status=2).output
    assert Path("mine/README.md").read_text() == "mine"


def test_rule_that_no_case_cites_fails_the_suite(cli, project):
    (suite,) = project.rglob("*.vk")
    suite.write_text(suite.read_text().replace("rules MY-RULE-1\n", ""))
    output = cli("conform", "my-rule", status=1).output
    assert "my-rule declares MY-RULE-1, and no case cites it" in output
    assert ", 0 failed" in output


@pytest.mark.parametrize(("answer", "status"), [("y\n", 0), ("n\n", 1), ("\n", 1), ("", 1)])
def test_update_shows_a_diff_and_writes_only_on_yes(cli, write, answer, status):
    output = cli("conform", "--update", write("a.vk", WRONG), stdin=answer, status=status).output
    assert output.index("-  rested A 4@1.00\n+  rested A 5@1.00") < output.index("[y/N]")
    assert Path("a.vk").read_text("utf-8") == (WRONG if status else RIGHT)


def test_update_asks_nothing_of_a_file_that_is_right(cli, write):
    assert "[y/N]" not in cli("conform", "--update", write("a.vk", RIGHT)).output


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *(("", name) for name in ("utf-8", "cp1252", "utf-16-le", "utf-16-be")),
        *(("\ufeff", name) for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")),
    ],
)
def test_update_keeps_the_encoding_and_line_ending(cli, write, mark, encoding, ending):
    def saved(text):
        return (mark + text.replace("\n", ending)).encode(encoding)

    cli("conform", "--update", write("a.vk", saved(WRONG)), stdin="y\n")
    assert Path("a.vk").read_bytes() == saved(RIGHT)
    assert os.listdir() == ["a.vk"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", "  cancelled A 5 unfilled\n"),
        (
            "  cancelled A 4 unfilled [BOOK-4]  # why\n",
            "  cancelled A 5 unfilled [BOOK-4]  # why\n",
        ),
        ("  cancelled A 5 unfilled [BOOK-1]\n", "  cancelled A 5 unfilled [BOOK-4]\n"),
        ('  cancelled "#" 5 unfilled\n', "  cancelled A 5 unfilled\n"),
        ("  rested A 5@1.00 # no longer so\n", "  cancelled A 5 unfilled\n"),
    ],
)
def test_update_keeps_what_a_corrected_line_checked_and_said(cli, write, old, new):
    head = "plugins\nseries XYZ\ngiven buy B 1@1.00\nbuy A 5@market\n  accepted A\n"
    cli("conform", "--update", write("a.vk", head + old), stdin="y\n")
    assert Path("a.vk").read_text() == head + new


def test_update_does_not_bless_a_broken_invariant(cli, project):
    (source,) = project.rglob("__init__.py")
    source.write_text(source.read_text().replace("if order.open >", "if 0 >"))
    output = cli("conform", "--update", "src", stdin="y\n", status=1).output
    assert "invariant broken" in output
    assert "[y/N]" not in output


def test_update_refuses_what_it_cannot_rewrite_before_asking(cli, write):
    for target in write("a.vk", gzip.compress(WRONG.encode())), "-":
        output = cli("conform", "--update", target, stdin=WRONG, status=2).output
        assert re.search("gzipped|not a stream", output)
        assert "[y/N]" not in output


def test_pytest_reports_cases_without_tracebacks(write):
    write("right.vk", RIGHT)
    write("wrong.vk", WRONG)
    write("typo.vk", "series XYZ\nbuy A 5@1.00 aonn\n")
    write("unreadable.vk", b"  accepted A\n")
    write("elsewhere.vk", "plugins aon\nseries XYZ\n")
    output = run_pytest("--continue-on-collection-errors", "--vk-venue", "plain").stdout
    assert "2 failed, 1 passed, 1 skipped, 1 error" in output
    assert "wrong.vk:4: Café\nbuy A 5@1.00\n" in output
    assert "- rested A 4@1.00\n+ rested A 5@1.00\n" in output
    assert "typo.vk:2: unknown word 'aonn'" in output
    assert "unreadable.vk:1: an indented line" in output
    assert "it needs aon" in output
    assert "Traceback" not in output and "runner.py" not in output


def tutorial_files():
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    return dict(re.findall(r'^```\w+ title="([^"]+)"\n(.*?)^```', page, re.M | re.S))


def test_tutorial_shows_the_example_as_it_is():
    files = tutorial_files()
    assert {path.relative_to(EXAMPLE).as_posix() for path in EXAMPLE.glob("src/*/*.py")} < {*files}
    assert files == {name: (EXAMPLE / name).read_text("utf-8") for name in files}


def test_tutorial_alone_makes_a_plugin_that_conforms(cli, write, adopt, tmp_path):
    for name, text in tutorial_files().items():
        write(name, text)
    adopt(tmp_path)
    assert ", 0 failed" in cli("conform", "atr").output
    assert "ATR-2" in cli("run", "src/venuekit_atr/suite/range.vk", "--explain").output


def test_example_passes_its_whole_suite_and_survives_exploring(cli, write, adopt):
    adopt(EXAMPLE)
    assert ", 0 failed, 0 skipped" in cli("conform", str(EXAMPLE / "src")).output
    cli("explore", "--venue", str(EXAMPLE / "venue.toml"), "--steps", "1000")


@pytest.mark.parametrize("setting", ["width=0", "pause=0s", "pause=1001ms", "max-pauses=-1"])
def test_example_refuses_settings_outside_the_rule(cli, write, adopt, setting):
    adopt(EXAMPLE)
    script = write("a.vk", f"plugins atr\nset atr.{setting}\nseries XYZ\n")
    assert re.search("a.vk:2: .* must be", cli("run", script, status=2).output)
