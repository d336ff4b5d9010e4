"""Routing orders to other markets."""

from collections.abc import Callable

from attrs import frozen

import venuekit as vk
from venuekit_plugins.routing.linkage import AwayQuote, Linked, Returned, Routed

RULES = (
    vk.Rule(
        "ROUTE-1",
        vk.Source.FILING,
        "EDGX Rule 21.9(a)(1)",
        "An order is routed as immediate-or-cancel, and whatever returns is processed further. "
        "Fill-or-kill and minimum quantity orders are not routed.",
        "Other orders are, by default. The best price goes first, and this book first at an equal "
        "price. An order tries a market once for each quote from it.",
        summary="The order is sent to the exchange with the best price that it can reach.",
    ),
    vk.Rule(
        "ROUTE-2",
        vk.Source.FILING,
        "EDGX Rule 21.9(a)(1)",
        "An all-or-none order is routed as fill-or-kill, to one market that shows enough size.",
        "That market must be at the national best price.",
        summary="An all-or-none order is sent whole, to one exchange that shows enough size.",
    ),
    vk.Rule(
        "ROUTE-3",
        vk.Source.FILING,
        "EDGX Rule 21.9(a)(3)",
        "A resting order marked `aggressive` is routed when an away quote crosses it, and one "
        "marked `super-aggressive` when an away quote locks or crosses it.",
        "A venue that has no re-routing, as Cboe Options had none in 2019, rejects such an order.",
        summary="A resting order marked for re-routing is sent to an exchange whose quote comes "
        "to its price.",
    ),
    vk.Rule(
        "ROUTE-4",
        vk.Source.ASSUMED,
        "",
        "A simulated market fills up to its quoted size, which then shrinks. It answers at once, "
        "or after its latency, when the quote may be gone. While any part of an order is away, "
        "none of it trades here, and a cancel or replace waits for its return.",
        summary="The other exchange fills up to the size that it quotes, and returns the rest.",
    ),
)


@frozen
class RoutingSettings(vk.Settings):
    """With `rerouting` off, orders still route on arrival, and `reroute=` is rejected."""

    rerouting: bool = True


class InFlight(vk.Custody):
    """Holds an order until every part that was routed has filled or come back."""

    def __init__(self, plugin: "Routing", parts: dict[AwayQuote, int], *rules: str) -> None:
        self.plugin = plugin
        self._parts = parts
        self._rules = rules
        self._away = len(parts)
        self._waiting: list[Callable[[], None]] = []

    def received(self, order: vk.Order) -> None:
        self._order = order
        for quote, qty in self._parts.items():
            order.notes.setdefault(self.plugin.name, {})[quote.market] = quote.serial
            self.plugin.linkage.send(order, quote, qty, self._back, *self._rules)

    def postpone(self, order: vk.Order, retry: Callable[[], None]) -> bool:
        self._waiting.append(retry)
        return True

    def _back(self) -> None:
        self._away -= 1
        if not self._away:
            self.plugin.exchange.release(self._order)
            for retry in self._waiting:
                retry()


class AwayQuantityStaysAway(vk.Invariant["Routing"]):
    """Only what is open is routed, and it neither trades nor is cancelled here until it is back."""

    def start(self) -> None:
        self._away: dict[str, int] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, Routed):
            self._fly(event.id, event.qty)
            self._spare(self.exchange.orders[event.id], 0)
        elif isinstance(event, Returned):
            self._fly(event.id, -event.qty)
        elif isinstance(event, vk.Traded):
            for order in self.parties(event):
                if event.market is None:
                    self._spare(order, event.qty)
                else:
                    self._fly(order.id, -event.qty)
        elif isinstance(event, vk.Cancelled | vk.Replaced):
            self.require(event.id not in self._away, f"{event.id} was changed while away")

    def _fly(self, id: str, qty: int) -> None:
        if away := self._away.pop(id, 0) + qty:
            self._away[id] = away

    def _spare(self, order: vk.Order, qty: int) -> None:
        self.require(order.open - qty >= self._away.get(order.id, 0), f"{order.id} is overdrawn")


class Routing(Linked[RoutingSettings]):
    """Send orders to other markets that quote a better price."""

    name = "routing"
    suite = "venuekit_conformance:suites/routing"
    marks_stage = vk.Stage.ROUTING
    excuses = {}
    rules = RULES
    instructions = (
        vk.Instruction(
            "reroute",
            "Route the resting order when an away quote crosses it; or locks it, if `super-`.",
            vk.kinds.choice("aggressive", "super-aggressive"),
        ),
    )
    invariants = (AwayQuantityStaysAway,)
    defaults = RoutingSettings()
    precedes = ("cancel-back", "collars", "price-adjust", "display-sliding", "linkage")

    def __init__(self) -> None:
        self._reroutable = {"aggressive": vk.PriceIndex(), "super-aggressive": vk.PriceIndex()}

    @vk.hook
    def start_up(self) -> None:
        self.linkage.cite_in_reports("ROUTE-4")

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        return None if self.settings(order.book).rerouting else vk.Refusal("disabled", "ROUTE-3")

    @vk.hook(watched_by="linkage")
    def remainder(self, order: vk.Order) -> InFlight | None:
        return self._flight(order) if order.may_route and self.linkage.is_met_by(order) else None

    @vk.hook
    def rest(self, order: vk.Order) -> None:
        if order.may_route:
            self._reroutable[order.instructions["reroute"]].add(order)
            self.watch(order.book)

    @vk.hook
    def lift(self, order: vk.Order) -> None:
        self._reroutable[order.instructions["reroute"]].discard(order)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """ROUTE-3."""
        if book.state is vk.State.OPEN:
            for side in vk.Side:
                if (away := self.linkage.away(book, side.opposite)) is None:
                    continue
                crossed = self._reroutable["aggressive"].beyond(book, side, away)
                locked = self._reroutable["super-aggressive"].beyond(book, side, away - side)
                for order in sorted(crossed + locked, key=vk.priority):
                    if (flight := self._flight(order, "ROUTE-3")) is not None:
                        self.exchange.hold(order, flight)
                        return  # the rest are looked at again once it has taken its turn

    @vk.hook
    def save_state(self) -> None:
        """Its indexes are filled again as the orders rest."""

    def _flight(self, order: vk.Order, *rules: str) -> InFlight | None:
        quotes = self._untried(order)
        if order.min_fill:
            enough = [quote for quote in quotes if quote.qty >= order.open]
            return InFlight(self, {enough[0]: order.open}, *rules, "ROUTE-2") if enough else None
        parts, left = {}, order.open
        for quote in quotes:
            if left:
                parts[quote] = min(left, quote.qty)
                left -= parts[quote]
        return InFlight(self, parts, *rules, "ROUTE-1") if parts else None

    def _untried(self, order: vk.Order) -> list[AwayQuote]:
        """The quotes at the national best price that the order may reach, and has not tried."""
        book, contra = order.book, order.side.opposite
        best = self.linkage.national(book, contra)
        if not order.side.reaches(vk.reach(order)[0], best):
            return []
        tried = order.notes.get(self.name, {})
        return [
            quote
            for quote in self.linkage.quotes(book, contra)
            if quote.price == best and tried.get(quote.market) != quote.serial
        ]
