"""A plugin's failure names the plugin, the hook and the command, and stops that venue."""

import pytest

import venuekit as vk
from support import listed, play

SESSION = ("series ABC", "sell A 1@1", "buy B 2@1", "replace B 3@1", "halt")


def plugin_with(hook, body):
    def method(self):
        return body(self)

    method.__code__ = method.__code__.replace(co_name=hook)
    return type("Faulty", (vk.Plugin,), {"name": "faulty", hook: vk.hook(method)})


def divide(plugin):
    return 1 / 0


@pytest.mark.parametrize(
    ("hook", "line"),
    [
        *((hook, 1) for hook in ("admit", "arrive", "intercept", "match", "remainder", "rest")),
        *((hook, 2) for hook in ("bound", "allocate", "screen", "fill", "lift")),
        ("translate", 0),
        ("transition", 0),
    ],
)
def test_an_exception_names_plugin_hook_and_command(hook, line):
    venue = vk.Venue.of(plugin_with(hook, divide))
    with pytest.raises(vk.PluginError, match=f"faulty failed in {hook} .*ZeroDivision") as caught:
        play(venue, *SESSION)
    assert caught.value.command == venue.language.read(SESSION[line].split())
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("hook", "answer"),
    [
        ("admit", False),
        ("intercept", "mine"),
        ("intercept", vk.Rest(vk.price("1"))),
        ("arrive", vk.Refusal("late")),
        ("translate", "x"),
        ("match", vk.Refusal("no")),
        ("screen", vk.At(vk.price("0.99"), ())),  # beyond the resting seller's limit
        ("remainder", vk.Rest(vk.price("1.005"))),  # off the grid
        ("bound", 10_000),
        ("screen", True),
        ("remainder", vk.At(10_000, ())),
        ("remainder", vk.Rest(vk.price("0.99"))),  # beyond the seller's limit
    ],
)
def test_a_wrong_answer_is_the_plugins_error(hook, answer):
    with pytest.raises(vk.PluginError, match="not an answer") as caught:
        play(listed(plugin_with(hook, lambda plugin: answer)), *SESSION)
    assert (caught.value.plugin, caught.value.hook) == ("faulty", hook)


class Delayed(vk.Plugin):
    name = "delayed"

    @vk.hook
    def arrive(self):
        self.exchange.at(5, self.ring)

    def ring(self):
        raise KeyError("bell")


def test_an_exception_in_a_timer_is_blamed_on_its_plugin():
    with pytest.raises(vk.PluginError, match="delayed failed in ring on Wait"):
        play(listed(Delayed), "buy A 1@1", "wait 1s")


def test_the_plugin_that_raised_is_blamed_and_not_the_one_that_set_it_off():
    class Canceller(vk.Plugin):
        name = "canceller"

        @vk.hook
        def transition(self, book):
            for order in book.orders():
                self.exchange.cancel(order, "requested")

    with pytest.raises(vk.PluginError, match="faulty failed in lift on SetState"):
        play(listed(Canceller, plugin_with("lift", divide)), "buy A 1@1", "halt")


def test_the_failed_venue_refuses_further_commands_and_others_carry_on():
    failed, other = listed(Delayed), listed(Delayed)
    with pytest.raises(vk.PluginError):
        play(failed, "buy A 1@1", "wait 1s")
    with pytest.raises(vk.PluginError, match=r"stopped after an earlier failure .*bell"):
        play(failed, "book")
    assert play(other, "book") == ["book XYZ"]


def test_the_command_line_reports_it_without_a_traceback(cli, install):
    install(Delayed)
    result = cli("run", "-", stdin="plugins delayed\nseries X\nbuy A 1@1\nwait 1s", status=1)
    assert "plugin delayed failed in ring" in result.stderr


class Careless(vk.Custody):
    def lost(self, order):
        raise KeyError(order.id)


def test_a_failure_in_a_plugins_module_is_its_own():
    class Holder(vk.Plugin):
        name = "holder"

        @vk.hook
        def intercept(self):
            return Careless()

    with pytest.raises(vk.PluginError, match="holder failed in lost"):
        play(listed(Holder), "buy A 1@1", "cancel A")


@pytest.mark.parametrize("hook", ["match", "allocate", "screen", "fill", "lift"])
def test_a_hook_may_not_change_orders_in_the_middle_of_a_trade(hook):
    def cancel(plugin):
        for order in list(plugin.exchange.orders.values())[1:]:
            plugin.exchange.cancel(order, "requested")

    with pytest.raises(vk.PluginError, match=rf"failed in {hook} .*through exchange\.later"):
        play(listed(plugin_with(hook, cancel)), *SESSION)


def test_a_share_must_be_a_whole_number():
    class Fractions(vk.Plugin):
        name = "fractions"

        @vk.hook
        def allocate(self, allocation):
            allocation.give(next(iter(allocation.sizes)), allocation.left * 0.25)

    with pytest.raises(vk.PluginError, match=r"fractions failed in allocate .*float"):
        play(listed(Fractions), *SESSION)


@pytest.mark.parametrize(
    ("declared", "problem"),
    [
        ({"requires": "pro-rata"}, "requires must be a tuple"),
        ({"instructions": vk.Instruction("x", "")}, "instructions must be a tuple"),
        ({"rules": ("X-1",)}, "rules holds 'X-1', which is no Rule"),
        ({"events": (int,)}, "which is no Event"),
        ({"defaults": vk.Settings}, "defaults must be an instance"),
        ({"instruction": ()}, "did you mean 'instructions'"),
        ({"admit": vk.hook(lambda self, o: None)}, "admit is not given o; it may take order"),
        ({"__init__": lambda self: self.exchange}, "failed in __init__"),
    ],
)
def test_a_bad_declaration_is_refused_by_name(declared, problem):
    with pytest.raises(vk.InputError, match=f"plugin slip.*{problem}"):
        vk.Venue.of(type("Slip", (vk.Plugin,), {"name": "slip", **declared}))


class Misspelt(vk.Plugin):
    name = "misspelt"
    precedes = ("pro_rata",)
    overrides = ("PRO1",)

    @vk.hook(carrying="aonn")
    def admit(self):
        pass


def test_conform_warns_of_names_that_nothing_declares(cli, install):
    install(Misspelt)
    warnings = cli("conform", "misspelt").stderr
    assert all(f"did you mean '{name}'" in warnings for name in ("pro-rata", "PRO-1", "aon"))
