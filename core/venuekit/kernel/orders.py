"""Orders and their traits. The kernel reads traits; only plugins read instructions."""

from collections.abc import Mapping
from enum import IntEnum
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from attrs import define

from venuekit.kernel.prices import MAX_QTY, Price, Side, Ticks

if TYPE_CHECKING:
    from venuekit.kernel.answers import Custody
    from venuekit.kernel.book import Book, Ladder
    from venuekit.kernel.clock import Timer

WHOLE = MAX_QTY  # as a smallest fill: all that is open


class Tier(IntEnum):
    """At one price, a lower tier trades first."""

    DISPLAYED = 0
    RESERVE = 1
    LAST = 2


class Traits(TypedDict, total=False):
    peak: int | None  # the most that it displays at once; None for all of it
    tier: Tier  # where its undisplayed quantity stands
    min_fill: int  # the least that it takes on one pass, over all its trades
    min_trade: int  # the least that it gives in one trade while it rests
    may_rest: bool
    may_take: bool
    may_route: bool
    may_reprice: bool
    may_queue: bool  # whether it is accepted while its series is not open
    ticks: Ticks | None  # its own grid, in place of its series'
    cap: Price | None  # short of its limit, the furthest that a plugin may rest it
    role: str | None  # what it is, if not an ordinary order; only plugins read this


@define(eq=False, repr=False, weakref_slot=False)
class Order:
    """A live order. Plugins read it freely, and change it only through `set_traits` and `notes`."""

    id: str
    book: "Book"
    side: Side
    _ladder: "Ladder"  # its own side of the book
    open: int
    limit: Price | None  # None for a market order
    firm: str
    capacity: str
    instructions: Mapping[str, Any]
    _tags: int = 0  # selects the hooks that are called for it
    arrival: int = 0  # orders sort by this in order of arrival,
    stamp: int = 0  # and by this in time priority
    filled: int = 0
    price: Price | None = None  # ranked
    display_price: Price | None = None
    shown: int = 0
    resting: bool = False
    custody: "Custody | None" = None
    peak: int | None = None
    tier: Tier = Tier.RESERVE
    min_fill: int = 0
    min_trade: int = 0
    may_rest: bool = True
    may_take: bool = True
    may_route: bool = True
    may_reprice: bool = True
    may_queue: bool = False
    ticks: Ticks | None = None
    role: str | None = None
    priced_by: str | None = None  # the plugin that chose where it rests, and alone should move it
    _timers: "tuple[Timer, ...]" = ()
    _causes: dict[str, str] | None = None
    _notes: dict[str, Any] | None = None
    cap: Price | None = None

    def set_traits(self, rule: str, **traits: Unpack[Traits]) -> None:
        """Set traits. Each event that one of them causes will cite `rule`."""
        causes = self._causes = self._causes or {}
        for trait, value in traits.items():
            setattr(self, trait, value)
            causes[trait] = rule

    def reword(self, rule: str, instruction: str, value: object) -> None:
        """Treat the order as if it had carried this value for one of its instructions."""
        self.instructions = {**self.instructions, instruction: value}
        self._causes = {**(self._causes or {}), instruction: rule}

    def why(self, *names: str) -> tuple[str, ...]:
        """The rules that set these traits, or reworded these instructions."""
        causes = self._causes
        return tuple([causes[name] for name in names if name in causes]) if causes else ()

    @property
    def notes(self) -> dict[str, Any]:
        """What plugins remember about this order, by plugin name. It ends with the order."""
        if self._notes is None:
            self._notes = {}
        return self._notes

    def stand_in(self, book: "Book", side: Side, qty: int) -> "Order":
        """A market order that trades in this one's name in another book, within one plan."""
        terms = self.firm, self.capacity, self.instructions, self._tags
        return Order(self.id, book, side, book.sides[side], qty, None, *terms)

    def noted(self, plugin: str) -> Any:
        """What that plugin remembers about this order, or None."""
        return None if self._notes is None else self._notes.get(plugin)

    @property
    def displays(self) -> bool:
        """Left alone, would its remainder be displayed?"""
        return self.may_rest and self.limit is not None and self.peak != 0

    def __repr__(self) -> str:
        return f"<Order {self.id} {self.side.name} {self.open} limit={self.limit}>"
