"""What the controls on a firm share: finding its orders, barring new ones, and `risk-reset`."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from attrs import define

import venuekit as vk
from venuekit import kinds

if TYPE_CHECKING:
    import typing_extensions

    S = typing_extensions.TypeVar("S", bound=vk.Settings, default=vk.Settings)
else:
    S = TypeVar("S")

CLASS_OPTION = vk.Option("class", kinds.CLASS, "option_class")


class Level(NamedTuple):
    """A firm in one class or, with none, in them all."""

    firm: str
    option_class: str | None


def levels_of(order: vk.Order) -> tuple[Level, Level]:
    return Level(order.firm, order.book.option_class), Level(order.firm, None)


def is_committed(order: vk.Order) -> bool:
    """Has its owner given up the right to cancel it, as for an AIM's pair?"""
    return order.custody is not None and order.custody.refusal is not None


@define
class RiskReset(vk.Command):
    firm: str
    option_class: str | None = None


@define
class FirmReset(vk.Event):
    firm: str
    option_class: str | None = None


class IndexIsExact(vk.Invariant["FirmControls"]):
    """The index of orders by firm holds every live order, and nothing else."""

    def after(self, books: Sequence[vk.Book]) -> None:
        index, live = self.plugin.by_firm, self.exchange.orders.values()
        indexed = {order for orders in index.values() for order in orders.values()}
        wanted = {o for o in live if self.venue.enabled(self.plugin, o.book.option_class)}
        self.require(indexed == wanted, f"not so for {sorted(o.id for o in indexed ^ wanted)}")
        self.require(all(index.values()), "it has a firm with no orders")


class FirmControls(vk.Plugin):
    """The foundation of the controls on a firm: it knows each firm's orders, and takes resets."""

    name = "firm-controls"
    suite = "venuekit_conformance:suites/firm-controls"
    stage = vk.Stage.FIRST
    excuses = {}
    reasons = {"unknown-class": "No series of this class is listed."}
    events = (FirmReset,)
    invariants = (IndexIsExact,)

    def __init__(self) -> None:
        self.by_firm: dict[str, dict[str, vk.Order]] = {}  # each firm's by id, oldest first
        self._classes: set[str] = set()

    def level(self, plugin: vk.Plugin[Any], firm: str, option_class: str | None) -> Level | None:
        """The level that one of the plugin's commands names; or None, once that is rejected."""
        if option_class is None:
            return Level(firm, None)
        if not self.venue.enabled(plugin, option_class := option_class.upper()):
            self.exchange.reject(firm, vk.Refusal("disabled"))
        elif option_class not in self._classes:
            self.exchange.reject(firm, vk.Refusal("unknown-class"))
        else:
            return Level(firm, option_class)
        return None

    @vk.command(
        vk.Form(
            "risk-reset",
            RiskReset,
            "End a firm's lockout or trip, and restart its counts: in one class, or firm-wide.",
            {"firm": kinds.FIRM},
            (CLASS_OPTION,),
            weight=2,
            favours=("class",),
        )
    )
    def reset(self, command: RiskReset) -> None:
        if (level := self.level(self, command.firm, command.option_class)) is None:
            return
        controls = [p for p in self.venue.plugins.values() if isinstance(p, FirmControl)]
        rules = tuple(rule for c in controls if level in c.barred for rule in c.refusal.rules)
        for control in controls:
            control.reset(level)
        self.exchange.emit(FirmReset(self.exchange.now, *level, rules=rules))

    @vk.hook
    def start_up(self) -> None:
        self.venue.observe(self._notice_cancel)  # no hook hears of every order that is cancelled

    @vk.hook
    def transition(self, book: vk.Book) -> None:
        self._classes.add(book.option_class)

    @vk.hook
    def arrive(self, order: vk.Order) -> None:
        self._forget(order)  # the one that it replaces, if any
        self.by_firm.setdefault(order.firm, {})[order.id] = order

    @vk.hook
    def fill(self, order: vk.Order, qty: int) -> None:
        if qty == order.open and order is self.exchange.orders.get(order.id):  # and not its leg
            self._forget(order)

    @vk.hook
    def save_state(self) -> None:
        """The index is filled again as the orders are adopted."""

    @vk.hook
    def restore_state(self) -> None:
        self.by_firm.clear()  # of any orders that were entered at start-up

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        self.arrive(order)

    def _notice_cancel(self, event: vk.Event) -> None:
        if isinstance(event, vk.Cancelled) and (order := self.exchange.orders.get(event.id)):
            self._forget(order)

    def _forget(self, order: vk.Order) -> None:
        orders = self.by_firm.get(order.firm, {})
        if orders.pop(order.id, None) and not orders:
            del self.by_firm[order.firm]


class FirmControl(vk.Plugin[S]):
    """The base of a plugin that can bar a firm's new orders, with its `refusal`, until a reset."""

    requires: ClassVar[tuple[str, ...]] = ("firm-controls",)
    refusal: ClassVar[vk.Refusal]

    def __init__(self) -> None:
        self.barred: dict[Level, None] = {}

    @cached_property
    def controls(self) -> FirmControls:
        return self.venue.plugin(FirmControls)

    def orders(self, level: Level) -> list[vk.Order]:
        """The firm's live orders there, oldest first, in classes where this plugin is on."""
        return [
            order
            for order in self.controls.by_firm.get(level.firm, {}).values()
            if level in levels_of(order) and self.venue.enabled(self, order.book.option_class)
        ]

    def is_barred(self, order: vk.Order) -> bool:
        return bool(self.barred) and not self.barred.keys().isdisjoint(levels_of(order))

    def reset(self, level: Level) -> None:
        self.barred.pop(level, None)

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        return self.refusal if self.is_barred(order) else None
