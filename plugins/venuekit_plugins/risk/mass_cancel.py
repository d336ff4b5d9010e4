"""Cancelling many orders at once: a firm's when it asks, and everyone's at a halt."""

from functools import partial
from typing import Any, Literal

from attrs import define, frozen

import venuekit as vk
from venuekit import kinds
from venuekit_plugins.risk.firm_controls import CLASS_OPTION, FirmControl, Level, is_committed

_BOE = "Cboe Options BOE specification 2.10.11"

RULES = (
    vk.Rule(
        "MASS-1",
        vk.Source.SPECIFICATION,
        f"{_BOE}, 4.1.5 and 4.1.9",
        "A mass cancel takes a firm's orders and quotes out of one class, or of all. It may be "
        "kept to simple or to complex orders, and may leave `gtc` and `gtd` orders. An AIM's "
        "agency and initiating orders are spared.",
        "The orders go oldest first, responses to auctions among them. One that is away at "
        "another market goes when it returns.",
        summary="A mass cancel takes all of a firm's orders that it names, except an AIM's pair.",
    ),
    vk.Rule(
        "MASS-2",
        vk.Source.SPECIFICATION,
        f"{_BOE}, 4.1.5 and 4.1.9",
        "With `lockout`, the firm's new orders in that class, or in all, are rejected until a "
        "`risk-reset` at the same level.",
        "That holds for simple and complex orders alike, for bulk entries, for either side of a "
        "pair, and for a replace that would arrive anew. An order that was kept may still trade, "
        "be made smaller, or be cancelled.",
        summary="A firm that has locked itself out can enter no order until it is reset.",
    ),
    vk.Rule(
        "HALT-1",
        vk.Source.SPECIFICATION,
        f"{_BOE}, section 10",
        "A halt cancels all open orders, only day orders, or none, as the venue sets. EDGX's "
        "default is all.",
        "Auctions end first, by their own rules. An order that is away goes when it returns. A "
        "complex order goes when its strategy is halted, and not when only a leg is.",
        summary="A halt cancels the open orders in the series.",
    ),
)


@frozen
class MassCancelSettings(vk.Settings):
    """`halt` is which orders a halt cancels. `day` is all but `gtc` and `gtd` orders."""

    halt: Literal["none", "day", "all"] = "none"


@define
class MassCancel(vk.Command):
    """With no `option_class` it is for every class. `only` is `simple` or `complex`."""

    firm: str
    option_class: str | None = None
    keep_gtc: bool = False
    lockout: bool = False
    only: str | None = None


@define
class LockedOut(vk.Event):
    firm: str
    option_class: str | None = None


_ONLY = kinds.choice("simple", "complex")
_FORM = vk.Form(
    "mass-cancel",
    MassCancel,
    "Cancel a firm's orders and quotes. `keep-gtc` leaves `gtc` and `gtd` orders, and `lockout` "
    "rejects new orders until a `risk-reset`.",
    {"firm": kinds.FIRM},
    (CLASS_OPTION, vk.Option("keep-gtc"), vk.Option("lockout"), vk.Option("only", _ONLY)),
    weight=0.5,
    favours=("class",),
)


def _outlasts_the_day(order: vk.Order) -> bool:
    return order.instructions.get("tif") == "gtc" or "until" in order.instructions


def _is_named(order: vk.Order, command: MassCancel) -> bool:
    """MASS-1."""
    kind = "complex" if order.book.is_strategy else "simple"
    return command.only in (None, kind) and not (command.keep_gtc and _outlasts_the_day(order))


def _goes_at_a_halt(order: vk.Order, halt: str) -> bool:
    """HALT-1. An auction sees to its own pair and responses."""
    named = {"none": False, "day": not _outlasts_the_day(order), "all": True}[halt]
    return named and order.role not in ("paired", "response")


class LockoutHolds(vk.Invariant["MassCancels"]):
    """No order is accepted from a firm that is locked out."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted):
            order = self.exchange.orders[event.id]
            if self.venue.enabled(self.plugin, order.book.option_class):
                self.require(not self.plugin.is_barred(order), f"{order.id} was")


class HaltClearsTheBook(vk.Invariant["MassCancels"]):
    """A halt leaves resting only what the venue's setting keeps."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.StateChanged) or event.state is not vk.State.HALTED:
            return
        book = self.exchange.books[event.series]
        halt = self.plugin.settings(book).halt
        if halt != "none" and self.venue.enabled(self.plugin, book.option_class):
            for order in (*book.sides[vk.Side.BUY], *book.sides[vk.Side.SELL]):
                self.require(halt == "day" and _outlasts_the_day(order), f"{order.id} is left")


class MassCancels(FirmControl[MassCancelSettings]):
    """Cancel a firm's orders with one command, lock it out, and clear the book at a halt."""

    name = "mass-cancel"
    suite = "venuekit_conformance:suites/mass-cancel"
    stage = vk.Stage.TERMS  # so that auctions have ended before a halt cancels anything
    excuses = {}
    refers_to = {"time-in-force": "MASS-1", "complex": "MASS-1"}
    rules = RULES
    reasons = {
        "locked-out": "The firm has locked itself out, and has not been reset.",
        "mass-cancelled": "The order's firm sent a mass cancel.",
    }
    events = (LockedOut,)
    invariants = (LockoutHolds, HaltClearsTheBook)
    defaults = MassCancelSettings()
    refusal = vk.Refusal("locked-out", "MASS-2")

    @vk.command(_FORM)
    def mass_cancel(self, command: MassCancel) -> None:
        if command.only is not None and not _ONLY.accepts(command.only):
            self.exchange.reject(command.firm, vk.Refusal("bad-instruction", "MASS-1"))
            return
        if (level := self.controls.level(self, command.firm, command.option_class)) is None:
            return
        for order in self.orders(level):
            if _is_named(order, command):
                self._cancel(order.id)
        if command.lockout:
            self._lock_out(level)

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        """HALT-1."""
        if state is vk.State.HALTED:
            for order in book.orders():
                if _goes_at_a_halt(order, self.settings(book).halt):
                    self.exchange.cancel(order, "halted", "HALT-1")

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        return {"lockouts": list(map(list, self.barred))}

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        self.barred = dict.fromkeys(map(Level._make, state["lockouts"]))

    def _cancel(self, id: str) -> None:
        """MASS-1. It goes by id, since a replace that is waiting too may put a new order there."""
        order = self.exchange.orders.get(id)
        if order is None or is_committed(order):
            return
        retry = partial(self._cancel, id)
        if not (order.custody and order.custody.postpone_owner(order, vk.Cancel(id), retry)):
            self.exchange.cancel(order, "mass-cancelled", "MASS-1")

    def _lock_out(self, level: Level) -> None:
        """MASS-2."""
        self.barred[level] = None
        self.exchange.emit(LockedOut(self.exchange.now, *level, rules=("MASS-2",)))
