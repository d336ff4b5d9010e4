"""Settings given in Python, and the mistakes that only Python can make."""

import subprocess
import sys

import pytest

import venuekit as vk
from support import listed, play


def test_settings_go_over_the_venues_own_and_may_differ_by_class():
    settings = {"aon": {"resting": "never"}, "classes": {"spy": {"aon": {"enabled": False}}}}
    venue = vk.Venue.load("edgx", settings=settings).fresh()
    lines = "series XYZ", "series SPY", "buy A 1@1 aon", "buy B 1@1 aon series=SPY"
    assert play(venue, *lines) == ["rejected A aon-must-be-ioc", "rejected B disabled"]


@pytest.mark.parametrize(
    ("step", "collar"),
    [("2s", "0.10"), ("2s", 0.1), (vk.duration("2s"), vk.price("0.10"))],
)
def test_a_value_may_be_as_a_file_has_it_or_as_the_api_does(step, collar):
    venue = vk.Venue.of(
        "collars", settings={"collars": {"step": step, "table": ({"collar": collar},)}}
    )
    [script] = vk.read_scripts(venue.header().splitlines())
    for each in venue, script.venue():
        events = play(each, "series X", "away BOX 1@1 x 1@9", "buy A 1@market", "wait 3s")
        assert events[1:] == ["rested A 1@1.10", "repriced A 1.20"]


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"aon": {"restng": "never"}}, "did you mean 'resting'"),
        ({"aon": {"resting": "nevr"}}, "aon.resting: .*did you mean 'never'"),
        ({"aon": {"resting": None}}, "None is not a value"),
        ({"anon": {}}, "did you mean 'aon'"),
        ({"collars": {"step": "1s"}}, "collars is not in this venue"),
        ({"aon": "never"}, "aon must be a mapping"),
    ],
)
def test_a_bad_setting_is_named(settings, problem):
    with pytest.raises(vk.InputError, match=problem):
        vk.Venue.load("edgx", settings=settings)


@pytest.mark.parametrize(
    ("instructions", "reason", "detail"),
    [
        ({"aonn": True}, "unsupported", "unknown instruction 'aonn'; did you mean 'aon'?"),
        ({"min_qty": 2}, "unsupported", "unknown instruction 'min_qty'; did you mean 'min-qty'?"),
        ({"aon": 1}, "bad-instruction", "aon is '1', not True"),
        ({"sum": True}, "unsupported", None),
    ],
)
def test_a_misspelt_instruction_is_rejected_by_name(instructions, reason, detail):
    venue = listed("aon")
    [event] = venue.apply(vk.NewOrder("A", None, vk.Side.BUY, 5, 100, instructions=instructions))
    assert (vk.to_text(event), event.detail) == (f"rejected A {reason}", detail)
    assert vk.to_json(event).get("detail") == detail
    assert (detail or "No plugin")[1:] in vk.why(venue, event)


TYPED = """\
import venuekit as vk

class Right(vk.Plugin):
    @vk.hook
    def admit(self) -> None: ...
    @vk.hook(always=True)
    def screen(self, plan: vk.Plan, resting: vk.Order) -> vk.At | None: ...
    @vk.hook
    def fill(self, price: vk.Price, order: vk.Order) -> None: ...

class Wrong(vk.Plugin):
    @vk.hook
    def admit(self, order: vk.Order) -> bool: return True
    @vk.hook(always=True)
    def settle(self, book: vk.Order) -> None: ...
    @vk.hook
    def bound(self, order: vk.Order) -> vk.Rest | None: ...
"""


def test_mypy_catches_a_hook_with_the_wrong_types(write):
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy", "--strict", "--disable-error-code=empty-body"]
    done = subprocess.run([*command, write("typed.py", TYPED)], capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert [error.split('"')[1] for error in errors] == ["admit", "settle", "bound"], done.stdout
    assert all(int(error.split(":")[1]) > 11 for error in errors)
