"""Reading typed values from a message. A bad one raises `Reject`, naming its tag."""

import re
from collections.abc import Callable, Mapping, Set
from datetime import UTC, datetime
from functools import lru_cache
from typing import TypeVar

import venuekit as vk
from venuekit_tools.serve.fix.session.ports import Fields, Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import OrdType, Reason, Side

T = TypeVar("T")

MAX_ID = 64

_SIDES = {Side.BUY: vk.Side.BUY, Side.SELL: vk.Side.SELL}
_IS_MARKET = {
    OrdType.MARKET: True,
    OrdType.LIMIT: False,
    OrdType.STOP: True,
    OrdType.STOP_LIMIT: False,
}
OTHER_SIDES = "3456789ABCDEFG"
OTHER_ORD_TYPES = "56789ABCDEFGHIJKLMP"
_DECIMAL = re.compile(r"-?(\d+\.?\d*|\.\d+)", re.ASCII)


_price = lru_cache(maxsize=4096)(vk.price)
_whole_quantity = lru_cache(maxsize=4096)(vk.kinds.QUANTITY.parse)


def _quantity(text: str) -> int:
    """FIX writes a size as a decimal."""
    whole, _, fraction = text.partition(".")
    return int(_whole_quantity(text if fraction.strip("0") else whole))


class Refused(Reject):
    """Valid FIX that cannot be honoured. An order that has it is rejected, as an order.

    Any other message gets a session-level Reject.
    """

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(Tag.MSG_TYPE, Reason.WRONG_VALUE, f"{code}: {detail[:200]}")


class Body:
    """A message's fields, or those of one entry in a repeating group."""

    def __init__(self, fields: Fields, first: dict[int, str] | None = None) -> None:
        """`first` has each tag's first value, if that has been worked out."""
        self.fields = fields
        self._first = first or dict(reversed(fields))
        self.get: Callable[[int], str | None] = self._first.get

    def has_any(self, tags: Set[int]) -> bool:
        return not tags.isdisjoint(self._first)

    def is_set(self, tag: int) -> bool:
        """Many systems send a price of zero to mean none."""
        return tag in self._first and bool(self._first[tag].strip("0."))

    def unsupported(self, tag: int) -> Refused:
        return Refused("unsupported", f"{tag}={self.get(tag)}")

    def text(self, tag: int) -> str:
        if tag not in self._first:
            raise Reject(tag, Reason.TAG_MISSING, f"Required tag {tag} is missing")
        return self._first[tag]

    def name(self, tag: int) -> str:
        """An id or a symbol."""
        if len(name := self.text(tag)) > MAX_ID:
            raise Reject(tag, Reason.WRONG_VALUE, f"Tag {tag} has at most {MAX_ID} characters")
        return name

    def read(self, tag: int, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text(tag))
        except ValueError as error:
            raise Reject(tag, Reason.WRONG_FORMAT, f"Tag {tag}: {error}") from None

    def choice(
        self, tag: int, choices: Mapping[str, T], value: str | None = None, *, valid: str = ""
    ) -> T:
        """`valid` has the other letters that FIX or Cboe defines for this tag."""
        value = self.text(tag) if value is None else value
        if value not in choices:
            if len(value) == 1 and value in valid:
                raise self.unsupported(tag)
            raise Reject(tag, Reason.WRONG_VALUE, f"Tag {tag} must be one of {' '.join(choices)}")
        return choices[value]

    def side(self, tag: int = Tag.SIDE) -> vk.Side:
        return self.choice(tag, _SIDES, valid=OTHER_SIDES)

    def qty(self, tag: int) -> int:
        return self.read(tag, _quantity)

    def price(self, tag: int) -> vk.Price:
        if not _DECIMAL.fullmatch(self.text(tag)):
            raise Reject(tag, Reason.WRONG_FORMAT, f"Tag {tag} is not a decimal number")
        return self.read(tag, _price)

    def limit(self) -> vk.Price | None:
        """OrdType and Price. Without OrdType it is a limit order."""
        kind = self.get(Tag.ORD_TYPE) or OrdType.LIMIT
        market = self.choice(Tag.ORD_TYPE, _IS_MARKET, kind, valid=OTHER_ORD_TYPES)
        if market and self.is_set(Tag.PRICE):
            raise Refused("bad-price", f"40={kind} takes no price")
        return None if market else self.price(Tag.PRICE)

    def epoch_time(self, tag: int) -> int:
        """A UTCTimestamp, in nanoseconds."""
        whole, _, fraction = self.text(tag).partition(".")
        moment = self.read(tag, lambda _: datetime.strptime(whole, "%Y%m%d-%H:%M:%S"))
        nanoseconds = self.read(tag, lambda _: int(fraction[:9].ljust(9, "0")))
        return int(moment.replace(tzinfo=UTC).timestamp()) * 10**9 + nanoseconds

    def before(self, tag: int) -> "Body":
        """The fields that come before this tag."""
        if tag not in self._first:
            return self
        return Body(
            self.fields[: next((i for i, f in enumerate(self.fields) if f[0] == tag), None)]
        )

    def group(self, count: int, *openers: int) -> list["Body"]:
        """A repeating group's entries. Each starts with the tag that follows the count.

        The last also holds whatever follows the group.
        """
        size = self.qty(count)
        rest = self.fields[len(self.before(count).fields) + 1 :]
        opener = rest[0][0] if rest and rest[0][0] in openers else None
        starts = [index for index, (tag, _) in enumerate(rest) if tag == opener]
        if len(starts) != size:
            problem = f"Tag {count} says {size}, and there are {len(starts)}"
            raise Reject(count, Reason.WRONG_GROUP_COUNT, problem)
        return [Body(rest[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=False)]

    def series(self, venue: vk.Venue, *, leg: bool = False) -> str:
        """The series, as the venue spells it."""
        from venuekit_tools.serve.fix.series import named  # which is built on this class

        return named(self, venue, leg=leg)
