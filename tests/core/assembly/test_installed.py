"""A stranger's plugin arrives by entry point, and `venuekit plugins` lists it."""

import pytest

import venuekit as vk
from support import flag, play


class Veto(vk.Plugin):
    """Refuses every order."""

    name = "veto"
    rules = (vk.Rule("VETO-1", vk.Source.ASSUMED, "", "No order is accepted."),)
    instructions = flag("please")

    @vk.hook(always=True)
    def admit(self):
        return vk.Refusal("vetoed", "VETO-1")


def test_installing_a_plugin_does_not_activate_it(install):
    install(Veto)
    script = "series X", "buy A 1@1", "buy B 1@1 please"
    assert play(vk.Venue.load("plain"), *script) == [
        "accepted A",
        "rested A 1@1.00",
        "rejected B unsupported",
    ]
    assert play(vk.Venue.load("plain", ["veto"]), *script) == [
        "rejected A vetoed",
        "rejected B vetoed",
    ]


def test_the_listing_has_built_in_plugins_a_strangers_and_the_venues(cli, install):
    install(Veto)
    lines = cli("plugins").stdout.splitlines()
    at = lines.index("veto [stranger 1.0]  Refuses every order.")
    assert lines[at + 1 : at + 3] == ["    rules: VETO-1", "    instructions: please"]
    assert any(line.startswith("time-in-force  ") for line in lines)
    assert {"venues:", "edgx", "plain"} <= set(lines[-1].split())


@pytest.mark.parametrize(
    ("target", "problem"),
    [
        ("no_such_module:Plugin", "cannot be imported: ModuleNotFoundError"),
        ("json:loads", "not a subclass of venuekit.Plugin"),
        (f"{__name__}:Veto", "must declare name = 'cracked'"),
    ],
)
def test_a_broken_plugin_is_an_error_only_where_it_is_used(cli, install, target, problem):
    install(f"cracked = {target}")
    assert problem in cli("plugins").stdout
    assert problem in cli("run", "-", stdin="plugins cracked\nseries X", status=2).stderr
    assert "unsupported" in cli("run", "-", stdin="plugins\nseries X\nbuy A 1@1 aon").stdout


def test_two_packages_may_not_claim_one_name(install):
    install(Veto, package="first")
    install("veto = elsewhere:Veto", package="second")
    with pytest.raises(vk.InputError, match="claimed by both first and second"):
        vk.Venue.of("veto")
