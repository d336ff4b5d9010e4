"""Market makers' entitlements: a larger share for the directed maker, or the class's primary."""

from typing import Any

from attrs import define, evolve, field, frozen, validators

import venuekit as vk
from venuekit import kinds
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "ENT-1",
        vk.Source.SPECIFICATION,
        "Cboe EDGX Options product description",
        "An order may be directed to a market maker, and a class has at most one primary market "
        "maker. Either is entitled only while it quotes at the NBBO, and only after customers.",
        "Any displayed order that it enters as a market maker is a quote. The NBBO is the one that "
        "the incoming order finds, so a sweep's later prices carry no entitlement. Nor do reserve "
        "quantity, the opening, an auction's allocation or a complex order's legs.",
        summary="A directed or primary market maker at the NBBO is entitled to a share, after "
        "customers.",
    ),
    vk.Rule(
        "ENT-2",
        vk.Source.ASSUMED,
        "",
        "Of what customers leave, the entitled maker gets the greater of its pro-rata share and "
        "60% against one other firm, or 40% against more. That is rounded down, is never more than "
        "it displays, and goes to its quotes by time. It shares no further until the others are "
        "filled. A directed maker at the NBBO displaces the primary.",
        summary="The entitled market maker gets 60% against one other firm and 40% against more, "
        "and the others share the rest.",
    ),
    vk.Rule(
        "ENT-3",
        vk.Source.ASSUMED,
        "",
        "An order of five contracts or fewer goes wholly to the primary, after customers and up to "
        "the size that it displays. The remainder of a larger order is not such an order.",
        summary="A small order goes to the primary market maker, after customers.",
    ),
)

_PERCENTAGE = [validators.ge(0), validators.le(100)]


@frozen
class EntitlementSettings(vk.Settings):
    """`against-one` and `against-more` are the percentages of ENT-2.

    `small-order` is the most contracts that ENT-3 gives to the primary; 0 switches that off.
    """

    against_one: int = field(default=60, validator=_PERCENTAGE)
    against_more: int = field(default=40, validator=_PERCENTAGE)
    small_order: int = field(default=5, validator=validators.ge(0))


@define
class Primary(vk.Command):
    firm: str
    option_class: str


def _draw_maker(dice: kinds.Dice) -> str:
    """Usually a firm that is quoting, since no other can be entitled."""
    at_top = (order for ladder in dice.book.sides.values() for order in ladder.at_top())
    makers = [order.firm for order in at_top if order.capacity == vk.Capacity.MARKET_MAKER]
    return dice.random.choice(makers or ["MM1", "MM1", dice.firm()])


_MAKER = evolve(kinds.FIRM, draw=_draw_maker)


class OnlyTheEntitled(vk.Invariant["Entitlements"]):
    """An entitlement goes only to a quote of the directed maker or the primary, at the NBBO."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Traded) or "ENT-1" not in event.rules:
            return
        taker, maker = sorted(self.parties(event), key=lambda order: order.side is not event.taker)
        firms = taker.instructions.get("directed"), self.plugin.primary(maker.book)
        quotes = maker.shown >= event.qty and maker.capacity == vk.Capacity.MARKET_MAKER
        at_nbbo = maker.display_price == self.plugin.linkage.national(maker.book, maker.side)
        self.require(maker.firm in firms and quotes and at_nbbo, f"{maker.id} had one")


class Entitlements(Linked[EntitlementSettings]):
    """A directed or primary market maker at the NBBO gets a larger share, after customers."""

    name = "entitlements"
    suite = "venuekit_conformance:suites/entitlements"
    stage = vk.Stage.SHARING
    excuses = {"LAW-1": ("ENT-2", "ENT-3")}
    requires = ("customer-priority", "linkage")
    rules = RULES
    instructions = (vk.Instruction("directed", "The market maker to be entitled.", _MAKER),)
    invariants = (OnlyTheEntitled,)
    defaults = EntitlementSettings()

    def __init__(self) -> None:
        self._primaries: dict[str, str] = {}

    def primary(self, book: vk.Book) -> str | None:
        return self._primaries.get(book.option_class)

    @vk.command(
        vk.Form(
            "primary",
            Primary,
            "Make a firm the primary market maker of a class, in place of any other.",
            {"firm": _MAKER, "option_class": kinds.CLASS},
            weight=1.5,
        )
    )
    def name_primary(self, command: Primary) -> None:
        if not self.venue.enabled(self, option_class := command.option_class.upper()):
            self.exchange.reject(command.firm, vk.Refusal("disabled"))
            return
        self._primaries[option_class] = command.firm
        self._watch_books()

    @vk.hook
    def transition(self, book: vk.Book) -> None:
        self.watch(book, self.primary(book) is not None)

    @vk.hook(always=True)
    def arrive(self, order: vk.Order) -> None:
        if order.filled:  # before it was replaced, which is no part of its size now
            order.notes[self.name] = order.filled

    @vk.hook(carrying="directed", watched=True)
    def allocate(self, allocation: vk.Allocation) -> None:
        """ENT-1. Customers have had their turn."""
        order, primary = allocation.order, self.primary(allocation.order.book)
        is_leg = order is not self.exchange.orders.get(order.id)
        if allocation.tier is not vk.Tier.DISPLAYED or is_leg:
            return
        for firm in order.instructions.get("directed"), primary:
            if quotes := self._quotes(firm, allocation):
                if firm == primary and self._is_small(order):
                    _give(allocation, quotes, allocation.left, "ENT-3")
                else:
                    self._share(allocation, quotes)
                return

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        return {"primaries": self._primaries}

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        self._primaries = dict(state["primaries"])
        self._watch_books()

    def _watch_books(self) -> None:
        for book in self.exchange.books.values():
            self.transition(book)

    def _quotes(self, firm: str | None, allocation: vk.Allocation) -> list[vk.Order]:
        """ENT-1: the firm's quotes at the NBBO, oldest first."""
        best = self.linkage.national(allocation.order.book, allocation.order.side.opposite)
        wanted = firm, vk.Capacity.MARKET_MAKER, best
        return [o for o in allocation.sizes if (o.firm, o.capacity, o.display_price) == wanted]

    def _is_small(self, order: vk.Order) -> bool:
        """ENT-3."""
        size: int = order.open + order.filled - (order.noted(self.name) or 0)
        return size <= self.settings(order.book).small_order

    def _share(self, allocation: vk.Allocation, quotes: list[vk.Order]) -> None:
        """ENT-2."""
        order, sizes, left = allocation.order, allocation.sizes, allocation.left
        own, settings = set(quotes), self.settings(order.book)
        others = {other: size for other, size in sizes.items() if size and other not in own}
        rivals = {other.firm for other in others} - {quote.firm for quote in quotes}
        if not rivals:
            return
        percent = settings.against_more if len(rivals) > 1 else settings.against_one
        pro_rata = left * sum(sizes[quote] for quote in quotes) // sum(sizes.values())
        _give(allocation, quotes, max(pro_rata, left * percent // 100), "ENT-2")
        for other, qty, rules in vk.allocate(order, others, allocation.left).shares:
            allocation.give(other, qty, *rules, "ENT-2")


def _give(allocation: vk.Allocation, quotes: list[vk.Order], qty: int, rule: str) -> None:
    """Give so much to these quotes, by time."""
    kept = allocation.left - qty
    for quote in quotes:
        allocation.give(quote, allocation.left - kept, rule, "ENT-1")
