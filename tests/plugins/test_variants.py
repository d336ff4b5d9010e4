"""The suites hold on each example venue, and on edgx with any one plugin taken out."""

import os

import pytest

from paths import EXAMPLES
from venuekit.assembly.loading import load_spec
from venuekit_conformance import discovery
from venuekit_conformance.runner import Status, run_case

EDGX = load_spec("edgx")
VARIANTS = sorted((EXAMPLES / "venues").glob("*.toml"))
# Each venue gets a different slice of the cases. Set VENUEKIT_ALL_CASES=1 for every one.
STRIDE = 1 if os.environ.get("VENUEKIT_ALL_CASES") else 19


@pytest.fixture(scope="module")
def cases():
    return discovery.cases(f for suite in discovery.every_suite() for f in discovery.files(suite))


def assert_hold(cases, venue):
    outcomes = [run_case(case, venue, shipped=True) for case in cases]
    assert [f"{o.heading}\n{o.detail}" for o in outcomes if o.status is Status.FAILED] == []
    assert any(outcome.status is Status.PASSED for outcome in outcomes)


@pytest.mark.parametrize("name", EDGX.names)
def test_edgx_without_one_plugin(cases, name):
    gone = {name, *(plugin.name for plugin in EDGX.plugins if name in plugin.requires)}
    assert_hold(cases[EDGX.names.index(name) % STRIDE :: STRIDE], EDGX.without(gone))


@pytest.mark.parametrize("path", VARIANTS, ids=lambda path: path.stem)
def test_example_venue(cases, path):
    assert_hold(cases[VARIANTS.index(path) % STRIDE :: STRIDE], load_spec(path))


def test_the_filings_cboe_examples_pass_on_the_cboe_venue_by_its_file_alone(cases):
    cboe = load_spec(VARIANTS[0].with_name("cboe-2019.toml"))
    examples = [case for case in cases if case.header.title.startswith("Filing example")]
    examples = [case for case in examples if "AON-10" in case.header.rules]
    assert len(examples) >= 3
    for case in examples:
        lines = tuple(line for line in case.header.lines if line.words[0] != "set")
        unset = type(case)(type(case.header)(case.header.file, lines=lines), case.steps)
        assert run_case(unset, cboe).status is Status.PASSED
