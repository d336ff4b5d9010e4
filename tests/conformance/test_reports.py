"""JUnit reports, expected failures, uncited rules, and `venuekit rules`."""

import json
from xml.etree import ElementTree

import pytest

import venuekit as vk

CASES = """\
    plugins
    title Right
    rules BOOK-7
    series XYZ
    title Wrong <&\x01>
    rules BOOK-6
    series XYZ
    cancel A
      cancelled A 1 requested
    title Elsewhere
    plugins aon
    series XYZ
    """


class Unchecked(vk.Plugin):
    """Declares a rule, and has no suite."""

    name = "unchecked"
    rules = (vk.Rule("UN-1", vk.Source.ASSUMED, "", "Nothing checks this."),)


@pytest.fixture(autouse=True)
def cases(write):
    write("mine/cases.vk", CASES)


def results():
    root = ElementTree.parse("out.xml").getroot()
    tags = [[child.tag for child in test] for test in root.iter("testcase")]
    counts = len(tags), tags.count(["failure"]), tags.count(["skipped"])
    assert tuple(int(root.get(name)) for name in ("tests", "failures", "skipped")) == counts
    return root, tags


def test_junit_holds_every_outcome(cli):
    cli("conform", "mine", "--venue", "plain", "--junit", "out.xml", status=1)
    root, tags = results()
    assert tags == [[], ["failure"], ["skipped"]]
    assert "+ rejected A unknown-order" in root.find(".//failure").text
    assert root.find(".//failure/..").get("line") == "8"


@pytest.mark.parametrize("key", ["wrong <&\\u0001>", "cases.vk", "mine/cases.vk", "mine", "BOOK-6"])
def test_a_side_file_excuses_a_failure(cli, write, key):
    write("known.toml", f'[expected-failures]\n"{key}" = "not built yet"')
    output = cli(
        "conform", "mine", "--expected-failures", "known.toml", "--junit", "out.xml"
    ).output
    assert "2 passed, 0 failed, 0 skipped, 1 failed as expected" in output
    assert "not built yet" in results()[0].find(".//skipped").get("message")


def test_a_venue_file_excuses_a_failure_and_passes_that_on(cli, write):
    write("base.toml", 'extends = "plain"\n[expected-failures]\nBOOK-6 = "not built yet"')
    write("venue.toml", 'extends = "base.toml"')
    assert "1 failed as expected" in cli("conform", "mine", "--venue", "venue.toml").output


def test_an_expected_failure_that_passes_is_a_failure(cli, write):
    write("known.toml", '[expected-failures]\nBOOK-6 = "not built yet"\nRight = "long ago"')
    flags = "--expected-failures", "known.toml", "--junit", "out.xml"
    output = cli("conform", "mine", *flags, status=1).output
    assert "listed as an expected failure (long ago), but passed" in output
    assert sorted(results()[1]) == [[], ["failure"], ["skipped"]]


def test_an_uncited_rule_fails_the_run_and_the_report(cli, install):
    install(Unchecked)
    output = cli("conform", "unchecked", "--junit", "out.xml", status=1).output
    assert "UNCITED unchecked declares UN-1" in output
    assert "UN-1" in results()[0].find(".//failure").get("message")
    assert "Cases: none" in cli("rules", "unchecked").output


def test_rules_gives_source_citation_and_cases(cli):
    assert "AON-2  aon  [filing]  EDGX Rule 21.1(d)(4)(A)" in cli("rules", "AON").output
    rules = {r["rule"]: r for r in map(json.loads, cli("rules", "--json").output.splitlines())}
    assert (rules["BOOK-1"]["plugin"], rules["BOOK-1"]["source"]) == ("kernel", "assumed")
    assert set(rules["AON-2"]["cases"][0]) == {"file", "line", "title"}


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["conform", "--junit", "missing/out.xml"], "--junit"),
        (["conform", "--expected-failures", "missing.toml"], "cannot be read"),
        (["conform", "--expected-failures", "empty.toml"], "no [expected-failures] table"),
        (["conform", "--expected-failures", "curt.toml"], "curt.toml:2: 'aon' needs a reason"),
        (["conform", "--update", "--engine", "any"], "does not go with"),
        (["rules", "aom"], "unknown plugin"),
    ],
)
def test_bad_input_exits_2(cli, write, arguments, problem):
    write("empty.toml", "")
    write("curt.toml", '[expected-failures]\naon = ""')
    assert problem in cli(*arguments, status=2).output
