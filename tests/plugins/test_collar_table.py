"""A bad collar table or step is refused at assembly, with its place and the entry at fault."""

import pytest

import venuekit as vk
from support import play

LOW = "{below = 2.00, collar = 0.25}"
REST = "{collar = 1}"

BAD_TABLES = {
    "zero-collar": ("{collar = 0}", 1, "above zero"),
    "zero-collar-last": (f"{LOW}, {{collar = 0}}", 2, "above zero"),
    "negative-collar": (f"{LOW}, {{below = 5, collar = -0.40}}, {REST}", 2, "above zero"),
    "two-edges": (f"{{below = 2, through = 3, collar = 0.25}}, {REST}", 1, "not both"),
    "gap-above-the-only-band": (LOW, 1, "gap"),
    "gap-above-the-last-band": (f"{LOW}, {{through = 5, collar = 0.40}}", 2, "gap"),
    "open-band-first": (f"{REST}, {REST}", 1, "only the last"),
    "open-band-between": (f"{LOW}, {REST}, {REST}", 2, "only the last"),
    "falling": (f"{LOW}, {{below = 1, collar = 0.40}}, {REST}", 2, "out of order"),
    "repeated": (f"{LOW}, {LOW}, {REST}", 2, "out of order"),
    "same-edge-spelled-twice": (f"{LOW}, {{through = 1.9999, collar = 1}}, {REST}", 2, "order"),
    "below-after-through": (f"{{through = 2, collar = 1}}, {LOW}, {REST}", 2, "out of order"),
    "falling-later": (f"{LOW}, {{below = 5, collar = 1}}, {LOW}, {REST}", 3, "out of order"),
    "below-zero": (f"{{below = 0, collar = 1}}, {REST}", 1, "out of order"),
    "zero-twice": ("{through = 0, collar = 1}, " * 2 + REST, 2, "out of order"),
    "no-collar": (f"{LOW}, {{below = 5}}, {REST}", 2, "collar"),
    "unknown-key": (f"{LOW}, {{colar = 1}}", 2, "colar"),
    "collar-is-no-price": (f'{LOW}, {{collar = "wide"}}', 2, "wide"),
    "collar-is-too-fine": (f"{LOW}, {{collar = 0.00001}}", 2, "decimal places"),
    "entry-is-no-table": (f"{LOW}, 0.40", 2, "table"),
}


def venue_file(setting, section="collars"):
    return f'extends = "nyse-american"\n[{section}]\n{setting}\n'


@pytest.mark.parametrize("section", ["collars", "classes.SPY.collars"])
@pytest.mark.parametrize(("table", "entry", "problem"), BAD_TABLES.values(), ids=BAD_TABLES)
def test_a_bad_table_is_refused_naming_the_entry(write, section, table, entry, problem):
    with pytest.raises(vk.InputError, match=rf"^v.toml:3: .*entry {entry}\b.*{problem}"):
        vk.Venue.load(write("v.toml", venue_file(f"table = [{table}]", section)))


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ("table = []", "at least one entry"),
        ("table = 0.25", "table"),
        ('step = "0s"', "longer than zero"),
        ('step = "soon"', "soon"),
    ],
)
def test_a_setting_that_is_bad_as_a_whole_is_refused(write, setting, problem):
    with pytest.raises(vk.InputError, match=rf"^v.toml:3: .*{problem}"):
        vk.Venue.load(write("v.toml", venue_file(setting)))


def test_a_bad_table_in_a_script_is_refused_before_any_command_runs(write, cli):
    script = f"plugins collars\nset collars.table=[{LOW}, {{collar=0}}]\nseries XYZ\nbuy A 1@1\n"
    output = cli("run", write("s.vk", script), status=2).output
    assert "s.vk:2: " in output
    assert "entry 2: the collar must be above zero" in output
    assert "accepted" not in output


@pytest.mark.parametrize(
    ("setting", "price"),
    [
        (f"table = [{REST}]", "3.00"),
        (f"table = [{LOW}, {REST}]", "3.00"),
        (f"table = [{LOW}, {{through = 2, collar = 0.10}}, {REST}]", "2.10"),
        ("table = [{through = 0, collar = 1}, {collar = 0.05}]", "2.05"),
        ("table = [{below = 1, collar = 0.0001}, {collar = 0.05}]", "2.05"),
        ('step = "1ns"', "2.40"),
    ],
    ids=["one-band", "two-bands", "one-price-band", "zero-band", "least-collar", "least-step"],
)
def test_settings_at_the_edge_of_what_is_allowed_are_used(write, setting, price):
    venue = vk.Venue.load(write("v.toml", venue_file(setting)))
    events = play(venue, "series XYZ", "away BOX 1@2.00 x 1@9.00", "buy A 1@market")
    assert events == ["accepted A", f"rested A 1@{price}"]


def test_a_very_distant_offer_does_not_hang_a_long_wait():
    venue = vk.Venue.load("nyse-american", settings={"collars": {"max-steps": 500}})
    venue.run("series X ticks=penny\naway BOX - x 100@999999\nbuy A 100@market")
    events = venue.run("wait 876000h")
    assert len(events) == 501
    assert vk.to_text(events[-1]) == "cancelled A 100 too-many-steps"
