"""Reading scenarios, and the command's refusals."""

import re

import pytest
from click.testing import CliRunner

import venuekit as vk
from paths import ROOT
from venuekit_tools.certify.command import certify
from venuekit_tools.certify.scenario import read_scenario

START = "series XYZ\nstep One\nclient logon\n"


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("series XYZ\n", None, "there are no steps"),
        ("client logon\n", 1, "belongs in a step"),
        ("series XYZ\nvenue plain\n", 2, "must come before"),
        ("venue nowhere\n", 1, "nowhere"),
        ("series XYZ\nseries XYZ\n", 2, "XYZ|duplicate"),
        ("step One\nclient buy A 1@1\n", 2, "not logged on"),
        ("step One\nclient logon\nclient buy A 1@1\n", 3, "add series="),
        (START + "step Two\nstep Three\n", 4, "is empty"),
        (START + "client purchase A 1@1\n", 4, "one of logon"),
        (START + "client buy A ten@1\n", 4, "cannot be read"),
        (START + "client buy A 1@cheap\n", 4, "cheap"),
        (START + "client buy A 1@1 Colour=red\n", 4, "no tag named 'Colour'"),
        (START + "client buy A 1@1\nclient sell A 1@1\n", 5, "already has an order"),
        (START + "client cancel A\n", 4, "no order called 'A'"),
        (START + "delayed client buy A 1@1\n", 2, "needs a `deliver` line"),
        (START + "lost client buy A 1@1\nclient cancel A\n", 5, "`recover` must come"),
        (START + "deliver\n", 4, "nothing is `delayed`"),
        (START + "hlat\n", 4, "hlat"),
    ],
)
def test_a_mistake_names_its_line(tmp_path, text, line, problem):
    (path := tmp_path / "own.scenario").write_text(text)
    with pytest.raises(vk.InputError, match=problem) as raised:
        read_scenario(str(path))
    assert (raised.value.file, raised.value.line) == (str(path), line)


def test_a_file_saved_on_windows_is_listed(tmp_path):
    text = f"title Ours\n{START}\tClient Buy A 5@1.1 tif=gtc Account=X#1  # a note\n"
    (path := tmp_path / "own.scenario").write_text(text, "utf-16", newline="\r\n")
    listed = CliRunner().invoke(certify, [str(path), "--list"]).output.splitlines()
    assert listed[1] == "  1  One"
    assert listed[3].strip() == (
        "Buy 5 XYZ at 1.10, and call this order A: NewOrderSingle (D), "
        "with TimeInForce=1 Account=X#1."
    )


def test_the_manuals_scenario_can_be_read(tmp_path):
    manual = (ROOT / "docs/certify.md").read_text()
    (path := tmp_path / "own.scenario").write_text(
        re.search("(?s)```text\n(title.*?)```", manual)[1]
    )
    assert len(read_scenario(str(path)).steps) == 4


def test_a_users_file_is_not_overwritten(tmp_path):
    (notes := tmp_path / "notes.html").write_text("mine")
    result = CliRunner().invoke(certify, ["--port", "0", "--html", str(notes)])
    assert "--force" in str(result.exception) and notes.read_text() == "mine"
