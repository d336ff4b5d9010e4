"""NYSE Arca's repricing quotes, as SR-CboeEDGX-2019-034 describes them."""

from collections.abc import Sequence
from typing import NamedTuple

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "ARCA-1",
        vk.Source.FILING,
        "NYSE Arca Rule 6.37A-O(a)(3)",
        "A market maker's repricing quote (MMRP) that would lock or cross the NBBO is ranked at an "
        "undisplayed working price, where it can trade, and is displayed one tick away.",
        "It first trades with what it can reach here, and never routes. The working price is the "
        "away price that it would lock or, if that is off the grid, the displayed price. With no "
        "tick to be displayed at, it is cancelled. A market maker's single limit order may be such "
        "a quote, as a bulk entry may.",
        summary="The quote would lock an away quote, so it works at that price and is displayed a "
        "tick short.",
    ),
    vk.Rule(
        "ARCA-2",
        vk.Source.FILING,
        "NYSE Arca Rule 6.37A-O(a)(3)",
        "A market maker's add-liquidity-only quote (MMALO) never takes. If it would lock or cross "
        "any interest here, it is displayed one tick away from that interest. Against an away "
        "quote it is repriced as in ARCA-1.",
        "Undisplayed interest counts at its ranked price, even an all-or-none order that the quote "
        "could not fill. Against interest here, the working price is the displayed price. A "
        "repricing quote that may not take, such as a post-only one, is handled in the same way.",
        summary="An add-liquidity-only quote never takes, and is displayed a tick short of what "
        "it would meet.",
    ),
    vk.Rule(
        "ARCA-3",
        vk.Source.ASSUMED,
        "",
        "A repriced quote follows the market back as far as its limit, with a new timestamp at "
        "each move. Quotes that move together keep their order of arrival. One that may take "
        "trades with what it reaches, and with an order that comes to be displayed at its working "
        "price. If the market closes in, the working price falls back to the displayed price, "
        "which never retreats.",
        summary="A repriced quote moves when the opposite side of the market does.",
    ),
)


class Prices(NamedTuple):
    """Where a quote is ranked and displayed. As a bound on those, None is no bound."""

    working: vk.Price | None
    displayed: vk.Price | None


def _rule(quote: vk.Order) -> str:
    return "ARCA-1" if quote.may_take else "ARCA-2"


def _is_repricing(order: vk.Order) -> bool:
    return "mmrp" in order.instructions or "mmalo" in order.instructions


def _interest_here(quote: vk.Order) -> vk.Price | None:
    """What it must stay short of: anything, if it never takes; otherwise what is displayed."""
    contra = quote.book.sides[-quote.side]
    return contra.top if quote.may_take else contra.best


def _tick_short(book: vk.Book, side: vk.Side, contra: vk.Price | None) -> vk.Price | None:
    """One tick short of `contra`; or `contra` itself, if the grid has no such price."""
    if contra is None:
        return None
    price = book.ticks.behind(side, contra)
    return contra if price is None else price


class OnlyAdds(vk.Invariant["ArcaRepricing"]):
    """An add-liquidity-only quote never takes, and no repricing quote trades on another market."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for quote in filter(_is_repricing, self.parties(event)):
                took = "mmalo" in quote.instructions and quote.side is event.taker
                self.require(not took and event.market is None, f"{quote.id} did")


class KeepsUpWithTheMarket(vk.Invariant["ArcaRepricing"]):
    """A repriced quote works within a tick of its display, as near its limit as it may be."""

    def after(self, books: Sequence[vk.Book]) -> None:
        for book in books:
            for order in (*book.sides[vk.Side.BUY], *book.sides[vk.Side.SELL]):
                if order.priced_by == self.plugin.name and book.state is vk.State.OPEN:
                    self._check(order)

    def _check(self, quote: vk.Order) -> None:
        assert quote.price is not None
        near = quote.price, quote.book.ticks.behind(quote.side, quote.price)
        self.require(quote.display_price in near, f"{quote.id} works too far from its display")
        placed = self.plugin.prices(quote) == (quote.price, quote.display_price)
        self.require(placed, f"{quote.id} has not moved")


class ArcaRepricing(Linked):
    """Market makers' quotes that are repriced rather than lock: MMRP, and the add-only MMALO."""

    name = "arca-repricing"
    suite = "venuekit_conformance:suites/arca-repricing"
    stage = vk.Stage.PRICING
    rules = RULES
    reasons = {
        "no-valid-price": "The order had to move, and no valid price lies that way.",
        "not-a-quote": "Only a market maker's displayed limit order in a single series, which may "
        "rest and be repriced, can be a repricing quote.",
    }
    instructions = (
        vk.Instruction("mmrp", "A market maker's quote that is repriced rather than lock."),
        vk.Instruction("mmalo", "A market maker's repricing quote that never takes liquidity."),
    )
    invariants = (OnlyAdds, KeepsUpWithTheMarket)
    excuses = {}

    def __init__(self) -> None:
        # The quotes displayed short of their limits, by whether they may take: those that work at
        # their displayed price, and those that work a tick ahead of it.
        self._level = {takes: vk.PriceIndex() for takes in (True, False)}
        self._ahead = {takes: vk.PriceIndex() for takes in (True, False)}

    def prices(self, quote: vk.Order) -> Prices:
        """Where the quote belongs now. Once it is displayed, it is never displayed further back."""
        side, bound = quote.side, self._bound(quote.book, quote.side, _interest_here(quote))
        shown_at = quote.display_price if quote.resting else None
        return Prices(
            *(side.best(shown_at, side.tightest(quote.limit, quote.cap, each)) for each in bound)
        )

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("ARCA-1", may_route=False, role=order.role or "quote")
        if "mmalo" in order.instructions:
            order.set_traits("ARCA-2", may_take=False)

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        quote = order.capacity == vk.Capacity.MARKET_MAKER and order.role == "quote"
        if quote and order.displays and order.may_reprice and not order.book.is_strategy:
            return None
        return vk.Refusal("not-a-quote", _rule(order))

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        """ARCA-1 and ARCA-2."""
        working, displayed = self.prices(order)
        assert working is not None and displayed is not None
        side, away = order.side, self.linkage.away(order.book, order.side.opposite)
        if side.reaches(displayed, side.tightest(away, _interest_here(order))):
            return vk.Refusal("no-valid-price", _rule(order))
        return None if displayed == order.limit else vk.Rest(working, _rule(order), displayed)

    @vk.hook
    def rest(self, order: vk.Order) -> None:
        if order.priced_by == self.name and order.display_price != order.limit:
            indexes = self._level if order.price == order.display_price else self._ahead
            indexes[order.may_take].add(order)
            self.watch(order.book)

    @vk.hook
    def lift(self, order: vk.Order) -> None:
        self._level[order.may_take].discard(order)
        self._ahead[order.may_take].discard(order)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """ARCA-3."""
        if book.state is vk.State.OPEN:
            due = {quote for side in vk.Side for quote in self._out_of_place(book, side)}
            for quote in sorted(due, key=lambda quote: quote.arrival):
                self._follow(quote)

    @vk.hook
    def save_state(self) -> None:
        """Its indexes are filled again as the quotes rest."""

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        """Take back a quote whose price has no owner, as after a rebuild from events."""
        if _is_repricing(order) and order.priced_by not in (None, *self.venue.plugins):
            order.priced_by = self.name
            self.rest(order)

    def _bound(self, book: vk.Book, side: vk.Side, here: vk.Price | None) -> Prices:
        """A quote may work at the away price, but is otherwise a tick short of that and `here`."""
        away = self.linkage.away(book, side.opposite)
        short_of_away, short_of_here = (_tick_short(book, side, at) for at in (away, here))
        locking = away if away is not None and book.ticks.allows(away) else short_of_away
        return Prices(
            side.tightest(locking, short_of_here), side.tightest(short_of_away, short_of_here)
        )

    def _out_of_place(self, book: vk.Book, side: vk.Side) -> list[vk.Order]:
        """The quotes that can move or trade. Interest here holds back none that may take."""
        contra, away = book.sides[-side], self.linkage.away(book, side.opposite)
        quotes = self._ahead[True].beyond(book, side, _tick_short(book, side, contra.top))
        for takes, here in (True, None), (False, contra.best):
            working = self._bound(book, side, here).working
            quotes += self._level[takes].short_of(book, side, working)
            quotes += self._ahead[takes].beyond(book, side, working)
            quotes += self._ahead[takes].short_of(book, side, side.tightest(away, here))
        return quotes

    def _follow(self, quote: vk.Order) -> None:
        rules = "ARCA-3", _rule(quote)
        if quote.resting:
            away = self.linkage.away(quote.book, quote.side.opposite)
            self.exchange.rematch(quote, *rules, limit=away)
        working, displayed = self.prices(quote)
        assert working is not None
        if quote.resting and (working, displayed) != (quote.price, quote.display_price):
            self.exchange.move(quote, vk.Rest(working, rules, displayed))
