"""The gate sees every command; start-up comes before any."""

import pytest
from attrs import evolve

import venuekit as vk
from support import listed, play


def gate(name, decide):
    return type(
        "Gate", (vk.Plugin,), {"name": name, "gate": vk.hook(lambda _, command: decide(command))}
    )


def test_it_sees_each_command_once_and_none_that_the_venue_makes():
    seen = []
    venue = vk.Venue.load("edgx", [gate("spy", seen.append)])
    lines = ["series X", "buy A 5@1", "replace A 6@1", "bulk Q X 1@1 x - post-only", "wait 1s"]
    play(venue, *(lines := [*lines, "cancel A", "close"]))
    assert seen == list(map(venue.language.parse, lines))


def test_it_may_refuse():
    no = gate("no", lambda c: vk.Refusal("disabled") if isinstance(c, vk.Cancel) else None)
    assert play(listed(no), "buy A 1@1", "cancel A", "book")[2:] == [
        "rejected A disabled",
        "book XYZ buy A 1@1.00",
    ]


def test_later_gates_see_what_was_rewritten_and_after_any_delay():
    seen = []
    halve = gate("halve", lambda c: evolve(c, qty=c.qty // 2) if hasattr(c, "qty") else None)
    delay = gate("delay", lambda c: vk.Delay(1000) if hasattr(c, "qty") else None)
    venue = listed(halve, delay, gate("spy", lambda c: seen.append(getattr(c, "qty", None))))
    assert play(venue, "buy A 8@1") == ["command-delayed A until=1us"]
    assert not any(seen)
    for each in venue.fork(), venue:
        assert play(each, "wait 1s") == ["command-resumed A", "accepted A", "rested A 4@1.00"]
    assert seen[-1] == 4


def test_a_command_may_become_one_of_another_kind():
    swap = gate("swap", lambda c: vk.Cancel(c.id) if isinstance(c, vk.Replace) else None)
    assert play(listed(swap), "buy A 1@1", "replace A 2@1")[-1] == "cancelled A 1 requested"


def test_a_flood_of_commands_due_at_one_instant_is_no_runaway():
    venue = listed(gate("slow", lambda c: vk.Delay(5) if isinstance(c, vk.Cancel) else None))
    for number in range(12_000):
        venue.apply(vk.Cancel(str(number)))
    assert len(venue.apply(vk.Wait(5))) == 24_000


@pytest.mark.parametrize(
    ("answer", "line"),
    [
        (vk.Delay(1), "wait 1s"),
        (vk.Cancel("A"), "wait 1s"),
        (vk.Refusal("disabled"), "wait 1s"),
        (vk.Wait(1), "book"),
        (vk.Delay(-1), "book"),
        (True, "book"),
    ],
)
def test_a_wrong_answer_is_the_plugins_error(answer, line):
    with pytest.raises(vk.PluginError, match=r"odd failed in gate .*not an answer"):
        play(vk.Venue.of(gate("odd", lambda command: answer)), line)


def test_start_up_runs_once_and_its_events_come_with_the_first_command():
    class Lister(vk.Plugin):
        name = "lister"

        @vk.hook
        def start_up(self):
            self.venue.list_series(vk.ListSeries("XYZ"))
            self.exchange.submit(vk.NewOrder("A", None, vk.Side.BUY, 1, vk.CENT))
            self.exchange.at(5, lambda: self.exchange.set_state(vk.SetState("closed")))

    venue = vk.Venue.of(Lister).fork()
    assert play(venue, "wait 1s") == ["accepted A", "rested A 1@0.01", "state XYZ closed"]


def test_a_failure_at_start_up_names_the_plugin():
    class Broken(vk.Plugin):
        name = "broken"

        @vk.hook
        def start_up(self):
            raise KeyError("table")

    with pytest.raises(vk.PluginError, match="broken failed in start_up on start-up: KeyError"):
        vk.Venue.of(Broken)


def test_a_plugin_may_have_used_the_newer_names_for_its_own_ends(cli, install):
    install(Older)
    assert play(listed(Older), "buy A 1@1") == ["accepted A", "rested A 1@1.00"]
    assert "gate is a hook's name" in cli("conform", "older").stderr


class Older(vk.Plugin):
    name = "older"
    stage, settling_time = "beta", 5

    def gate(self, x, y):
        raise AssertionError

    start_up = vet = planned = gate
