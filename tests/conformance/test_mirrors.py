"""Cases that say `also-mirrored`."""

import textwrap
from pathlib import Path

import pytest

import venuekit as vk
from paths import ROOT
from venuekit.script.cases import read_cases
from venuekit_conformance import discovery
from venuekit_conformance.mirroring.cases import mirrored

CASE = """\
    title A trade
    plugins
    also-mirrored
    series XYZ
    given sell A 5@1.10
    buy B 2@1.15
      accepted B
      TRADED XYZ 2 @ $1.1 BUY=B sell = A [BOOK-1]
    """


def image(text):
    [case] = read_cases(textwrap.dedent(text).splitlines(), "case.vk")
    steps = mirrored(case).steps
    return [line.text.strip() for step in steps for line in (step.line, *step.expected)]


def test_sides_swap_and_the_lowest_price_changes_places_with_the_highest():
    assert image(CASE) == [
        "series XYZ",
        "given buy A 5@1.15",
        "sell B 2@1.10",
        "accepted B",
        "traded XYZ 2@1.15 buy=A sell=B [BOOK-1]",
    ]


def test_quotes_books_stops_and_quote_ids_are_mirrored_about_a_stated_centre():
    assert image("""\
        venue edgx-full
        also-mirrored 2.00
        series XYZ ticks=0.05 close=1.90
        away BOX 1@1.50 x 2@2.20
        buy S 1@market stop=2.10
        bulk Q XYZ 3@1.95 x - firm=MM
          accepted MM.XYZ.bid
        book
          book XYZ buy A 1@1.95 shown=0, buy B 1@1.90 display=1.85, sell C 2@2.30
        bbo
          bbo XYZ 1@1.95 x -
        risk-limit F notional=100
        """) == [
        "series XYZ ticks=0.05 close=2.10",
        "away BOX 2@1.80 x 1@2.50",
        "sell S 1@market stop=1.90",
        "bulk Q XYZ - x 3@2.05 firm=MM",
        "accepted MM.XYZ.offer",
        "book",
        "book XYZ buy C 2@1.70, sell A 1@2.05 shown=0, sell B 1@2.10 display=2.15",
        "bbo",
        "bbo XYZ - x 1@2.05",
        "risk-limit F notional=100.00",
    ]


def test_each_series_has_its_own_centre_and_a_strategy_follows_its_legs():
    assert image("""\
        plugins complex
        also-mirrored
        series A
        series B
        strategy S +1:A -1:B
        sell X 1@2.10 series=A
        buy Y 1@1.00 series=B
        replace Y 1@0.90
        buy Z 1@1.00 series=S
        """)[3:] == [
        "buy X 1@2.10 series=A",
        "sell Y 1@0.90 series=B",
        "replace Y 1@1.00",
        "sell Z 1@1.30 series=S",  # its centre is 2.10 less 0.95
    ]


class Lopsided(vk.Plugin):
    """Refuses large sells, and forgets large buys."""

    name = "lopsided"
    instructions = (vk.Instruction("offset", "A distance.", vk.kinds.PRICE),)

    @vk.hook
    def admit(self, order):
        return vk.Refusal("bad-quantity") if order.side < 0 and order.open > 9 else None


def test_a_one_sided_plugin_fails_only_the_mirror_which_is_shown(cli, write, install):
    install(Lopsided)
    case = "title Big\nplugins lopsided\nalso-mirrored keep=offset\nseries X\n"
    write("c.vk", case + "sell A 10@1.00 offset=0.02\n  rejected A bad-quantity\n")
    assert cli("conform", "c.vk", status=1).stdout.splitlines() == [
        "FAIL c.vk:5: Big (mirrored)",
        "    series X",
        "    buy A 10@1.00 offset=0.02",
        "    - rejected A bad-quantity",
        "    + accepted A",
        "    + rested A 10@1.00",
        "1 passed, 1 failed, 0 skipped",
    ]


def test_run_plays_only_the_written_side(cli, write):
    assert cli("run", write("c.vk", CASE)).stdout.count("traded") == 1


@pytest.mark.parametrize(
    ("words", "problem"),
    [("about", "c.vk:3: 'about' is not a price"), ("XYY=1", "c.vk:3: unknown series 'XYY'")],
)
def test_a_bad_directive_is_refused(cli, write, words, problem):
    write("c.vk", CASE.replace("also-mirrored", f"also-mirrored {words}"))
    assert problem in cli("conform", "c.vk", status=2).stderr


class NoSells(vk.Plugin):
    name = "no-sells"

    @vk.hook(always=True)
    def admit(self, order):
        return vk.Refusal("bad-quantity") if order.side < 0 and order.id == "A" else None


@pytest.mark.parametrize("key", ["A sell rests on an empty book", "A buy rests on an empty book"])
def test_an_expected_failure_may_use_the_title_that_a_mirror_once_had(cli, write, install, key):
    install(NoSells)
    write("v.toml", f'plugins = ["no-sells"]\n[expected-failures]\n"{key}" = "known"')
    output = cli("conform", "kernel/matching.vk", "--venue", "v.toml", "-v", status=1).stdout
    assert "failed as expected kernel/matching.vk:7: A buy rests on an empty book (mi" in output
    assert output.endswith("1 failed as expected\n")


def test_each_former_title_leads_to_a_mirror_and_the_readme_counts_them():
    cases = discovery.cases(f for suite in discovery.every_suite() for f in discovery.files(suite))
    titles = {case.mirror_of.header.title for case in cases if case.mirror_of}
    table = Path(discovery.__file__).with_name("mirroring") / "former-titles.tsv"
    rows = [row for row in table.read_text("utf-8").splitlines() if not row.startswith("#")]
    assert {row.partition("\t")[0] for row in rows} <= titles
    written = sum(case.mirror_of is None for case in cases)
    scenarios, in_all = (f"{count // 100 * 100:,}" for count in (written, len(cases)))
    counted = f"{scenarios} scenarios, which with their mirrors make {in_all}"
    assert counted in " ".join((ROOT / "README.md").read_text("utf-8").split())
