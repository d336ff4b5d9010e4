"""The hooks, in the order of an order's life. A hook may take any subset of its arguments."""

from typing import Any, Protocol

import pluggy

from venuekit.kernel.answers import At, Custody, Prevent, Refusal, Rest
from venuekit.kernel.book import Book, State
from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.kernel.orders import Order
from venuekit.kernel.plan import Allocation, Fill, Plan
from venuekit.kernel.prices import Price
from venuekit.market.delays import Delay
from venuekit.plugin.carried import Carried

hookspec = pluggy.HookspecMarker("venuekit")


class Specs(Protocol):
    @hookspec
    def start_up(self) -> None:
        """The venue has been assembled.

        Called: once, before its first command, even if the plugin is not enabled. Not for a fork.
        Answers: none; all are told.
        May: act through the exchange, set timers, and observe the venue.
        """

    @hookspec
    def gate(self, command: Command) -> Refusal | Delay | Command | None:
        """Is the command to be refused, delayed or rewritten?

        Called: for every command given to the venue, before anything else sees it.
        Answers: later gates see a rewritten command, and a delayed one when its time comes.
        May: act through the exchange. A wait cannot be delayed, or turned into anything else.
        """

    @hookspec
    def translate(self, command: Command) -> Command | None:
        """Does this command mean another?

        Called: for a command that names an unlisted series, an order that names none, or a replace.
        Answers: the first command given, which must be of the same type, is applied in its place.
        May: change nothing.
        """

    @hookspec
    def admit(self, order: Order) -> Refusal | None:
        """Is the order valid, and what are its traits?

        Called: before it is accepted, and again for a replace that arrives anew.
        Answers: any refusal wins.
        May: call `order.set_traits` and `order.reword`, and change nothing else.
        """

    @hookspec
    def vet(self, order: Order) -> Refusal | None:
        """Is the order valid, now that every plugin has given it its traits?

        Called: after every `admit`, if none refused it; and again for a replace, if the book moves.
        Answers: any refusal wins.
        May: change nothing.
        """

    @hookspec
    def arrive(self, order: Order) -> None:
        """The order has been accepted.

        Called: once, before anything else happens to it.
        Answers: none; all are told.
        May: act through the exchange.
        """

    @hookspec
    def intercept(self, order: Order) -> Custody | Refusal | None:
        """Does a plugin take custody of the order, or end it, before it is matched?

        Called: after `arrive`, and when it is released or resubmitted.
        Answers: the first claim wins. Once released, the order resumes after that plugin.
        May: act through the exchange.
        """

    @hookspec
    def match(self, order: Order, plan: Plan) -> bool | None:
        """Is there interest beyond the book, or another way through it?

        Called: when an order that may take is matched, before the kernel walks the book.
        Answers: each adds to the plan. True says that the plan is complete.
        May: change the plan, and nothing else.
        """

    @hookspec
    def bound(self, order: Order) -> At | None:
        """How far may the order trade here, now?

        Called: whenever a plan takes from the book, and by `venuekit.reach`.
        Answers: the tightest wins.
        May: change nothing.
        """

    @hookspec
    def allocate(self, allocation: Allocation) -> None:
        """Who gets what, in one tier at one price?

        Called: for each tier that an order reaches.
        Answers: each passes on the rest. What no plugin gives out goes by time.
        May: call `allocation.give`, and change nothing else.
        """

    @hookspec
    def screen(
        self, incoming: Order, resting: Order, price: Price, plan: Plan
    ) -> At | Prevent | None:
        """These two meet. Do they trade, and at what price?

        Called: before each trade is planned, if the hook applies to either order.
        Answers: the first `Prevent` wins. An `At` changes the price that later hooks see.
        May: change nothing.
        """

    @hookspec
    def planned(self, fill: Fill, plan: Plan) -> None:
        """A trade has been planned. Should anything happen before the next one?

        Called: after each trade that `take` or `meet` adds, and for each as `together` ends.
        Answers: none; all are told. The plan may still be undone, or never committed.
        May: count with `plan.tally`, and `plan.add` a `Cut` of any order. Nothing else.
        """

    @hookspec
    def fill(self, order: Order, qty: int, price: Price) -> None:
        """The order has traded.

        Called: for each party to a trade, here or away, while the plan is being committed.
        Answers: none; all are told.
        May: keep notes, emit an event of its own, and act only through `Exchange.later`.
        """

    @hookspec
    def remainder(self, order: Order) -> Rest | Custody | Refusal | None:
        """What becomes of the quantity that did not trade?

        Called: after matching, even for an order that may not rest.
        Answers: the first claim wins. With none it rests at its limit, or is cancelled.
        May: act through the exchange.
        """

    @hookspec
    def rest(self, order: Order) -> None:
        """The order is about to join the book, at `order.price`.

        Called: each time that it rests or moves.
        Answers: none; all are told.
        May: act through the exchange, on other orders.
        """

    @hookspec
    def lift(self, order: Order) -> None:
        """The order has left the book, where it stood at `order.price`.

        Called: each time that a resting order finishes, moves or is taken into custody.
        Answers: none; all are told.
        May: keep notes, and act only through `Exchange.later`.
        """

    @hookspec
    def settle(self, book: Book) -> None:
        """A book that you watch has changed. React?

        Called: once no order is being processed, and again until the book is quiet.
        Answers: none; all are told.
        May: act through the exchange.
        """

    @hookspec
    def transition(self, book: Book, state: State) -> None:
        """The series is opening, halting or closing.

        Called: just after any series is listed or opens, and just before any other change.
        Answers: none; all are told.
        May: act through the exchange.
        """

    @hookspec
    def save_state(self) -> object:
        """What does the plugin know, beyond the books and orders?

        Called: by `Venue.save`, between commands, even if the plugin is not enabled.
        Answers: each gives its own, as JSON data: lists, dictionaries, text, numbers and None.
        May: change nothing.
        """

    @hookspec
    def restore_state(self, state: Any) -> None:
        """Take back what `save_state` gave, perhaps in an earlier version of the plugin.

        Called: by `Venue.restore`, after `start_up`, once the series are listed and before orders.
        Answers: none; each is given its own.
        May: watch books, and set timers. Any timers from its `start_up` have been stopped.
        """

    @hookspec
    def adopt(self, order: Order, carried: Carried) -> Custody | None:
        """The venue has been restored with this order. Does it need a timer, or a holder?

        Called: by `Venue.restore` in place of `arrive`, once every resting order has met `rest`.
        Answers: the first custody holds an order that is not resting. With none it is cancelled.
        May: keep notes, watch books, set timers, and set `order.priced_by`.
        """

    @hookspec
    def recall(self, event: Event) -> None:
        """This happened under earlier rules, since the plugin's state was saved.

        Called: by `Venue.recall`, on a venue with no orders, when a journal cannot be run again.
        Answers: none; all are told.
        May: change the plugin's own state.
        """
