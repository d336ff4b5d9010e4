"""The displayed books, as someone who has only the feed knows them."""

from attrs import define, field
from sortedcontainers import SortedDict

from venuekit.feed.messages import Add, Delete, Message, Reduce
from venuekit.kernel.book import normalise_symbol
from venuekit.kernel.prices import Price, Side
from venuekit.market.queries import Interest
from venuekit.text.errors import InputError


@define
class _Level:
    qty: int = 0
    sizes: dict[int, int] = field(factory=dict)  # by ref, oldest first


class Depth:
    """Give `update` every message in turn, as in `venue.subscribe(depth.update)`."""

    def __init__(self) -> None:
        # Each side's levels are keyed by `-side * price`, so that the best comes first.
        self._sides: dict[tuple[str, Side], SortedDict[int, _Level]] = {}
        self._added: dict[int, Add] = {}

    def update(self, message: Message) -> None:
        if isinstance(message, Add):
            self._add(message)
        elif isinstance(message, Reduce):
            self._take(message.ref, message.qty)
        elif isinstance(message, Delete):
            self._take(message.ref, None)

    def best(self, series: str, side: Side) -> Interest | None:
        """The best displayed price on one side, and the size there."""
        return next(iter(self.levels(series, side, 1)), None)

    def levels(self, series: str, side: Side, most: int | None = None) -> list[Interest]:
        """The size at each price, best first."""
        if not (levels := self._sides.get((normalise_symbol(series), side))):
            return []
        return [Interest(levels[key].qty, -side * key) for key in levels.islice(0, most)]

    def orders(self, series: str, side: Side) -> list[tuple[Price, int]]:
        """The price and size of each displayed order: best first, then oldest first."""
        if not (levels := self._sides.get((normalise_symbol(series), side))):
            return []
        return [(-side * key, qty) for key in levels for qty in levels[key].sizes.values()]

    def queue(self, series: str, side: Side, price: Price) -> dict[int, int]:
        """The size of each `ref` at one price, oldest first."""
        levels = self._sides.get((normalise_symbol(series), side))
        return dict(levels[-side * price].sizes) if levels and -side * price in levels else {}

    def _add(self, add: Add) -> None:
        if add.ref in self._added:
            raise InputError(f"the feed adds ref {add.ref} twice; a message has been lost")
        self._added[add.ref] = add
        if (levels := self._sides.get((add.series, add.side))) is None:
            levels = self._sides[add.series, add.side] = SortedDict()
        if (level := levels.get(key := -add.side * add.price)) is None:
            level = levels[key] = _Level()
        level.sizes[add.ref] = add.qty
        level.qty += add.qty

    def _take(self, ref: int, qty: int | None) -> None:
        """Take so much off, or for None all of it."""
        if (add := self._added.get(ref)) is None:
            raise InputError(f"the feed never added ref {ref}; a message has been lost")
        levels, key = self._sides[add.series, add.side], -add.side * add.price
        level = levels[key]
        if qty is None:
            level.qty -= level.sizes.pop(ref)
            del self._added[ref]
        else:
            level.qty -= qty
            level.sizes[ref] -= qty
        if not level.sizes:
            del levels[key]
