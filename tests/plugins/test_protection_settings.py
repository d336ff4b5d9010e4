"""A bad table or limit of a price protection is refused, with its place and the entry at fault."""

from decimal import Decimal, localcontext

import pytest

import venuekit as vk
from venuekit_plugins.thresholds.tables import Percentage

LOW = "{through = 2, amount = 0.25}"
REST = "{percent = 4}"

BAD_TABLES = {
    "zero-amount": ("{amount = 0}", 1, "above zero"),
    "negative-percent": (f"{LOW}, {{percent = -1}}", 2, "above zero"),
    "no-figure": (f"{LOW}, {{below = 5}}, {REST}", 2, "an amount or a percent"),
    "two-figures": (f"{LOW}, {{amount = 1, percent = 4}}", 2, "not both"),
    "two-edges": (f"{{below = 2, through = 3, amount = 1}}, {REST}", 1, "not both"),
    "gap": (LOW, 1, "gap"),
    "open-band-first": (f"{REST}, {REST}", 1, "only the last"),
    "repeated": (f"{LOW}, {LOW}, {REST}", 2, "out of order"),
    "unknown-key": (f"{LOW}, {{amont = 1}}", 2, "amont"),
    "percent-is-no-number": (f"{LOW}, {{percent = nan}}", 2, "number"),
}


def load(write, section, setting):
    text = f'plugins = ["price-checks", "drill-through", "stop"]\n[{section}]\n{setting}\n'
    return vk.Venue.load(write("v.toml", text))


@pytest.mark.parametrize(
    ("section", "key"),
    [
        ("price-checks", "fat-finger"),
        ("price-checks", "fat-finger-before-open"),
        ("classes.SPY.drill-through", "table"),
    ],
)
@pytest.mark.parametrize(("table", "entry", "problem"), BAD_TABLES.values(), ids=BAD_TABLES)
def test_a_bad_table_is_refused_naming_the_entry(write, section, key, table, entry, problem):
    with pytest.raises(vk.InputError, match=rf"^v.toml:3: .*{key}: entry {entry}\b.*{problem}"):
        load(write, section, f"{key} = [{table}]")


@pytest.mark.parametrize(
    ("section", "key", "value", "problem"),
    [
        ("drill-through", "table", "[]", "at least one entry"),
        ("drill-through", "period", '"0s"', "above zero"),
        ("drill-through", "complex-amount", "{percent=3, at-least=2, at-most=1}", "at-least"),
        ("drill-through", "complex-amount", "{percent=3, at-least=-1, at-most=1}", "at-least"),
        ("price-checks", "market-width", "{percent=0, at-least=1, at-most=1}", "percent"),
        ("price-checks", "market-width", "{percent=1, at-least=1}", "at-most is missing"),
        ("price-checks", "max-qty", "0", "above zero"),
        ("price-checks", "acceptable-width", "-0.01", ">= 0"),
        ("price-checks", "acceptable-ticks", "-1", ">= 0"),
        ("price-checks", "acceptable-ticks", "101", "<= 100"),
        ("stop", "quotes-elect", '"yes"', "true or false"),
    ],
)
def test_a_bad_limit_is_refused_by_name(write, section, key, value, problem):
    with pytest.raises(vk.InputError, match=rf"^v.toml:3: {section}.{key}: .*{problem}"):
        load(write, section, f"{key} = {value}")


def test_a_percentage_does_not_depend_on_the_decimal_context():
    with localcontext(prec=2):
        assert Percentage(Decimal("3.33"), 0, vk.MAX_PRICE).of(-1_234_567) == 41_111
