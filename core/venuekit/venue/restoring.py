"""Giving a new venue the state that `Venue.save` gave."""

from collections.abc import Mapping
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from venuekit.kernel.answers import Custody, Refusal
from venuekit.kernel.book import Book, State
from venuekit.kernel.events import Cancelled
from venuekit.kernel.orders import Order, Tier
from venuekit.kernel.prices import Side, Ticks
from venuekit.market.listing import ListSeries
from venuekit.plugin.carried import UNKNOWN_PLUGIN, Carried
from venuekit.text.errors import InputError
from venuekit.venue.saving import instruction_kinds

if TYPE_CHECKING:
    from venuekit.venue.venue import Venue

Saved = Mapping[str, Any]


class Restorer:
    """Nothing is matched or moved: each order goes back where it stood, or is cancelled."""

    def __init__(self, venue: "Venue", state: Saved, rules_changed: bool) -> None:
        if venue.exchange.now or venue.exchange._serial > venue._start_up_serial:
            raise InputError("only a new venue can be restored; make one with fresh()")
        self._venue = venue
        self._exchange = venue.exchange
        self._state = state
        self._rules_changed = rules_changed
        self._kinds = instruction_kinds(venue)
        self._restorers = venue._binding.implementations("restore_state")
        self._adopters = venue._binding.implementations("adopt")
        self._owners = {w.name: p.name for p in venue.plugins.values() for w in p.instructions}

    def run(self) -> None:
        exchange, state = self._exchange, self._state
        self._undo_start_up()
        exchange.now, exchange._serial = state["now"], state["serial"]
        exchange._trades = state["trades"]
        self._venue._appointed.update((firm, name) for firm, name in state["appointed"])
        books = [(book, saved) for saved in state["books"] if (book := self._list(saved))]
        for name, restore in self._restorers.items():
            if name in state["plugins"]:
                restore(state["plugins"][name])
        self._restore_orders()
        if not self._rules_changed:
            for book, saved in books:
                for name, plugin in self._venue.plugins.items():
                    plugin.watch(book, name in saved["watched_by"])
        exchange._work._changed.clear()  # the books had settled when they were saved

    def _undo_start_up(self) -> None:
        """What start-up did is in the saved state already."""
        exchange = self._exchange
        for order in list(exchange.orders.values()):
            exchange._finish(order)
        for name in self._restorers.keys() & self._state["plugins"].keys():
            for timer in self._venue._start_up_timers.get(name, ()):
                exchange.timers.stop(timer)
        exchange._log.clear()

    def _list(self, saved: Saved) -> Book | None:
        lister = saved["listed_by"]
        if lister is not None and lister not in self._venue.plugins:
            return None
        state = State(saved["state"])
        terms = saved["class"], saved["kind"], saved["multiplier"], saved["close"], state
        book = self._exchange.books.get(saved["symbol"]) or self._venue.list_series(
            ListSeries(saved["symbol"], Ticks(*saved["ticks"]), *terms)
        )
        if isinstance(book, Refusal):
            return None
        book.state, book.last = state, saved["last"]
        if lister is not None:
            self._venue._listed_by[book] = lister
        return book

    def _restore_orders(self) -> None:
        kept: dict[Order, Saved] = {}
        for saved in sorted(self._state["orders"], key=lambda saved: saved["arrival"]):
            if (order := self._order(saved)) is None:
                self._exchange.emit(
                    Cancelled(self._exchange.now, saved["id"], saved["open"], "not-carried")
                )
            else:
                self._exchange.orders[order.id] = order
                kept[order] = saved
        resting = sorted((order for order in kept if "price" in kept[order]), key=lambda o: o.stamp)
        for order in resting:
            self._place(order, kept[order])
        for order in resting:
            for hook in order.book._wiring[order._tags | order.book._tags].rest:
                hook(order)
        for order, saved in kept.items():
            if order.open:
                self._adopt(order, saved)

    def _order(self, saved: Saved) -> Order | None:
        """The order with its traits, unless the venue no longer has its series or order type."""
        book, side = self._exchange.books.get(saved["series"]), Side(saved["side"])
        if book is None or (instructions := self._instructions(saved)) is None:
            return None
        if isinstance(tags := book._wiring.tag(instructions), Refusal):
            return None
        tags |= book._wiring.capacities[saved["capacity"]]
        terms = saved["open"], saved["limit"], saved["firm"], saved["capacity"], instructions
        order = Order(saved["id"], book, side, book.sides[side], *terms, tags)
        order.arrival, order.stamp, order.filled = saved["arrival"], saved["stamp"], saved["filled"]
        if self._rules_changed:
            if not self._admitted(order):
                return None
        else:
            _set_traits(order, saved)
        if "notes" in saved:
            order.notes.update(deepcopy(saved["notes"]))
        return order

    def _instructions(self, saved: Saved) -> dict[str, Any] | None:
        try:
            return {
                name: text if text is True else self._kinds[name].parse(text)
                for name, text in saved["instructions"].items()
            }
        except (KeyError, InputError):
            return None

    def _admitted(self, order: Order) -> bool:
        """Give it today's traits. It has been admitted once, so only its own types can object."""
        wiring = order.book._wiring
        own = {self._owners[name] for name in order.instructions}
        return not any(
            hook(order) is not None and wiring.plugin_behind(hook, ()) in own
            for hook in wiring[order._tags | order.book._tags].admit
        )

    def _place(self, order: Order, saved: Saved) -> None:
        order.price, order.display_price, order.resting = saved["price"], saved["display"], True
        order.priced_by = saved.get("priced_by")
        moved = not order.limit == order.price == order.display_price
        if order.priced_by not in self._venue.plugins and (moved or self._rules_changed):
            order.priced_by = UNKNOWN_PLUGIN if moved else None
        most = order.open if order.peak is None else min(order.peak, saved["shown"] or order.peak)
        self._exchange._display_part(order, saved["price"], most)
        if self._exchange._redisplay:
            self._exchange._redisplay(order)

    def _adopt(self, order: Order, saved: Saved) -> None:
        wiring = order.book._wiring
        carried = Carried(saved.get("held_by"), saved.get("first_price"))
        for hook in wiring[0].adopt:
            if (custody := hook(order, carried)) is None or order.custody is not None:
                continue
            if order.resting or not isinstance(custody, Custody):
                raise wiring.misanswered(hook, custody)
            order.custody = custody
            order.book.held[order] = self._passed(order, wiring.plugin_behind(hook, ()))
        if not order.resting and order.custody is None:
            self._exchange.cancel(order, "not-carried")
        elif self._rules_changed:
            self._arrive_again(order)

    def _passed(self, order: Order, holder: str) -> tuple[object, ...]:
        """The `intercept` hooks as far as its holder's, after which it resumes."""
        wiring = order.book._wiring
        hooks = wiring[order._tags | order.book._tags].intercept
        plugins = [wiring.plugin_behind(hook, ()) for hook in hooks]
        return hooks[: plugins.index(holder) + 1] if holder in plugins else ()

    def _arrive_again(self, order: Order) -> None:
        """A plugin that knows nothing of restoring learns of the order as it does of any."""
        wiring = order.book._wiring
        for hook in wiring[order._tags | order.book._tags].arrive:
            name = wiring.plugin_behind(hook, ())
            if order.open and name not in self._adopters and name not in self._restorers:
                hook(order)


def _set_traits(order: Order, saved: Saved) -> None:
    for trait, value in saved["traits"].items():
        setattr(order, trait, value)
    order.tier = Tier(order.tier)
    if "ticks" in saved["traits"]:
        order.ticks = Ticks(*saved["traits"]["ticks"])
    order._causes = saved.get("causes")
