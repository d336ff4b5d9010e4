"""The qualified contingent cross: a large pair that trades at once, with no auction."""

from collections.abc import Iterator, Sequence

from attrs import define, field, frozen, validators

import venuekit as vk
from venuekit import kinds
from venuekit_plugins.routing.linkage import Linked

_MINI = 10  # shares in a mini-option

RULES = (
    vk.Rule(
        "QCC-1",
        vk.Source.SPECIFICATION,
        "Nasdaq ISE and PHLX FIX specifications",
        "A qualified contingent cross is for at least 1,000 contracts, or 10,000 minis. At or "
        "within the NBBO it trades whole on arrival, with no auction. Otherwise both sides are "
        "cancelled.",
        "It is cancelled too if a customer rests at its price, or if it would trade through any "
        "resting order but one too large for it to fill. It is on the series' ticks, and not for a "
        "strategy. One that is too small is rejected.",
        summary="A qualified contingent cross trades whole at once, at or within the NBBO, or is "
        "cancelled.",
    ),
)


@frozen
class QccSettings(vk.Settings):
    """`min-contracts` is the smallest cross, and `min-minis` the smallest in mini-options."""

    min_contracts: int = field(default=1000, validator=validators.ge(1))
    min_minis: int = field(default=10_000, validator=validators.ge(1))


@define
class Qcc(vk.Command):
    """An order, and the id of the `contra` order that takes its other side."""

    id: str
    side: vk.Side
    qty: int
    price: vk.Price | None
    contra: str
    series: str | None = None
    firm: str | None = None
    capacity: str = "firm"
    contra_firm: str | None = None
    contra_capacity: str = "firm"


def _draw_terms(dice: kinds.Dice) -> tuple[int, vk.Price | None]:
    """Usually large enough, and within this venue's market."""
    price: vk.Price | None = dice.price()
    if dice.random.random() < 0.8:
        for ladder in dice.book.sides.values():
            price = ladder.side.best(price, ladder.top)
    return dice.random.choice((999, 1000, 1000, 1000, 1000, 2500)), price


_FORM = vk.Form(
    "qcc",
    Qcc,
    "Enter a qualified contingent cross: an order, and the `contra` order that it trades with.",
    {
        "id": kinds.NEW_ID,
        "side": kinds.SIDE,
        "qty price": kinds.Phrase("QTY@PRICE", kinds.TERMS.read, kinds.TERMS.write, _draw_terms),
    },
    (
        vk.Option("contra", kinds.NEW_ID),
        vk.Option("series", kinds.SERIES),
        vk.Option("firm", kinds.FIRM),
        vk.Option("capacity", kinds.CAPACITY),
        vk.Option("contra-firm", kinds.FIRM),
        vk.Option("contra-capacity", kinds.CAPACITY),
    ),
    weight=0.6,
)


def _is_through(side: vk.Side, quote: vk.Price | None, price: vk.Price) -> bool:
    return quote is not None and side * quote > side * price


def _resting_in_reach(book: vk.Book, price: vk.Price) -> Iterator[vk.Order]:
    """The bids at or above the price, and the offers at or below it."""
    for ladder in book.sides.values():
        for order in ladder:
            if not ladder.side.reaches(order.price, price):
                break
            yield order


class CrossesWhole(vk.Invariant["ContingentCrosses"]):
    """A cross trades whole, with its own contra order and within the NBBO, or not at all."""

    def start(self) -> None:
        self._entered: list[vk.Order] = []

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted):
            if "qcc" in (order := self.exchange.orders[event.id]).instructions:
                self._entered.append(order)
        elif isinstance(event, vk.Traded) and set(self._entered) & set(self.parties(event)):
            for order in self.parties(event):
                whole = order in self._entered and order.open == event.qty
                best = self.plugin.linkage.national(order.book, order.side)
                within = not _is_through(order.side, best, event.price)
                self.require(whole and within, f"{order.id} did not")

    def after(self, books: Sequence[vk.Book]) -> None:
        self.require(not any(order.open for order in self._entered), "one is still live")
        self._entered.clear()


class ContingentCrosses(Linked[QccSettings]):
    """The qualified contingent cross: a pair of 1,000 contracts or more that needs no auction."""

    name = "qcc"
    suite = "venuekit_conformance:suites/qcc"
    stage = vk.Stage.AUCTIONS
    excuses = {"LAW-1": ("QCC-1",)}
    rules = RULES
    reasons = {
        "qcc-customer-resting": "A customer's order rests at the price of the cross.",
        "qcc-order-passed": "The cross would trade through a resting order that it could fill.",
        "qcc-outside-nbbo": "The price of the cross is outside the NBBO.",
        "qcc-strategy": "A qualified contingent cross may not be for a strategy.",
        "qcc-too-small": "The cross is for fewer contracts than qualify.",
    }
    instructions = (vk.Instruction("qcc", "One side of a contingent cross.", internal=True),)
    invariants = (CrossesWhole,)
    defaults = QccSettings()

    @vk.command(_FORM)
    def submit(self, qcc: Qcc) -> None:
        if (book := self.exchange.find(qcc.series)) is None:
            self.exchange.unlisted(qcc.id, qcc)
        elif isinstance(pair := self._prepare(qcc, book), vk.Refusal):
            self.exchange.reject(qcc.id, pair)
        else:
            self._cross(*pair)

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        """QCC-1: what qualifies."""
        book, settings = order.book, self.settings(order.book)
        if book.is_strategy:
            return vk.Refusal("qcc-strategy", "QCC-1")
        if order.limit is None:
            return vk.Refusal("bad-price", "QCC-1")
        least = settings.min_minis if book.multiplier == _MINI else settings.min_contracts
        if order.open < least:
            return vk.Refusal("qcc-too-small", "QCC-1")
        order.set_traits("QCC-1", role="paired", may_queue=False)
        return None

    def _prepare(self, qcc: Qcc, book: vk.Book) -> list[vk.Order] | vk.Refusal:
        """Both orders, if both may be accepted."""
        if qcc.contra == qcc.id:
            return vk.Refusal("duplicate-id", "BOOK-6")
        side, pair = qcc.side, []
        for id, firm, capacity in (
            (qcc.id, qcc.firm, qcc.capacity),
            (qcc.contra, qcc.contra_firm, qcc.contra_capacity),
        ):
            terms = vk.NewOrder(id, None, side, qcc.qty, qcc.price, firm, capacity, {"qcc": True})
            if isinstance(order := self.exchange.prepare(terms, book), vk.Refusal):
                return order
            pair.append(order)
            side = side.opposite
        return pair

    def _cross(self, order: vk.Order, contra: vk.Order) -> None:
        """QCC-1: it trades whole, or both sides are cancelled."""
        exchange, price, plan = self.exchange, order.limit, vk.Plan()
        assert price is not None
        exchange.accept(order)
        exchange.accept(contra)
        if (reason := self._obstacle(order.book, order.open, price)) is not None:
            exchange.cancel(order, reason, "QCC-1")
            exchange.cancel(contra, reason, "QCC-1")
            return
        with plan.together():
            plan.add(vk.Fill(order, contra, order.open, price, ("QCC-1",), cross=True))
        exchange.commit(plan)

    def _obstacle(self, book: vk.Book, qty: int, price: vk.Price) -> str | None:
        if any(_is_through(side, self.linkage.national(book, side), price) for side in vk.Side):
            return "qcc-outside-nbbo"
        for order in _resting_in_reach(book, price):
            if order.price != price:
                if min(order.min_trade, order.open) <= qty:
                    return "qcc-order-passed"
            elif order.capacity == vk.Capacity.CUSTOMER:
                return "qcc-customer-resting"
        return None
