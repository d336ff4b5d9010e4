"""Reading typed values from a message. A bad one raises `Reject`, naming its tag."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import TypeVar

import venuekit as vk
from venuekit_tools.serve.fix.session.ports import Fields, Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import OrdType, PutOrCall, Reason, Side

T = TypeVar("T")

MAX_ID = 64

_SIDES = {Side.BUY: vk.Side.BUY, Side.SELL: vk.Side.SELL}
_IS_MARKET = {OrdType.MARKET: True, OrdType.LIMIT: False}
_DECIMAL = re.compile(r"-?(\d+\.?\d*|\.\d+)", re.ASCII)


def _quantity(text: str) -> int:
    """FIX writes a size as a decimal."""
    whole, _, fraction = text.partition(".")
    return int(vk.kinds.QUANTITY.parse(text if fraction.strip("0") else whole))


class Body:
    """A message's fields, or those of one entry in a repeating group."""

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self._first = dict(reversed(fields))

    def get(self, tag: int) -> str | None:
        return self._first.get(tag)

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

    def choice(self, tag: int, choices: Mapping[str, T], value: str | None = None) -> T:
        value = self.text(tag) if value is None else value
        if value not in choices:
            raise Reject(tag, Reason.WRONG_VALUE, f"Tag {tag} must be one of {' '.join(choices)}")
        return choices[value]

    def side(self, tag: int = Tag.SIDE) -> vk.Side:
        return self.choice(tag, _SIDES)

    def qty(self, tag: int) -> int:
        return self.read(tag, _quantity)

    def price(self, tag: int) -> vk.Price:
        if not _DECIMAL.fullmatch(self.text(tag)):
            raise Reject(tag, Reason.WRONG_FORMAT, f"Tag {tag} is not a decimal number")
        return self.read(tag, vk.price)

    def limit(self) -> vk.Price | None:
        """OrdType and Price. Without OrdType it is a limit order."""
        market = self.choice(Tag.ORD_TYPE, _IS_MARKET, self.get(Tag.ORD_TYPE) or OrdType.LIMIT)
        return None if market else self.price(Tag.PRICE)

    def epoch_time(self, tag: int) -> int:
        """A UTCTimestamp, in nanoseconds."""
        whole, _, fraction = self.text(tag).partition(".")
        moment = self.read(tag, lambda _: datetime.strptime(whole, "%Y%m%d-%H:%M:%S"))
        nanoseconds = self.read(tag, lambda _: int(fraction[:9].ljust(9, "0")))
        return int(moment.replace(tzinfo=UTC).timestamp()) * 10**9 + nanoseconds

    def before(self, tag: int) -> "Body":
        """The fields that come before this tag."""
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
        """The series, as the venue spells it. Symbol names it, alone or with the option fields."""
        name = self.name(Tag.LEG_SYMBOL if leg else Tag.SYMBOL)
        book = venue.exchange.find(name)
        strike = self.get(Tag.LEG_STRIKE_PRICE if leg else Tag.STRIKE_PRICE)
        if strike is not None and not (book and book.kind):
            name += self._occ_suffix(leg)
            book = venue.exchange.find(name)
        return book.symbol if book else name.upper()

    def _occ_suffix(self, leg: bool) -> str:
        if leg:
            month, date = Tag.LEG_MATURITY_MONTH_YEAR, Tag.LEG_MATURITY_DATE
            strike, code, put_or_call = Tag.LEG_STRIKE_PRICE, Tag.LEG_CFI_CODE, Tag.LEG_PUT_OR_CALL
        else:
            month, date = Tag.MATURITY_MONTH_YEAR, Tag.MATURITY_DATE
            strike, code, put_or_call = Tag.STRIKE_PRICE, Tag.CFI_CODE, Tag.PUT_OR_CALL
        if not (day := self.get(date)):
            day = self.text(month)
            day += (self.get(Tag.MATURITY_DAY) or "").zfill(2)[: 8 - len(day)]
        if not re.fullmatch(r"\d{6}(?!00)\d\d", day, re.ASCII):
            tag = date if self.get(date) else month
            raise Reject(tag, Reason.WRONG_VALUE, "The expiry needs its day")
        if (cfi := self.get(code)) is not None and self.get(Tag.PUT_OR_CALL) is None:
            kind = self.choice(code, {"OC": "C", "OP": "P"}, cfi[:2])
        else:
            kind = self.choice(put_or_call, {PutOrCall.PUT: "P", PutOrCall.CALL: "C"})
        thousandths, finer = divmod(self.price(strike), 10)
        if finer or not 0 < thousandths < 10**8:
            raise Reject(strike, Reason.WRONG_VALUE, "An OCC symbol cannot hold this strike")
        return f"{day[2:]}{kind}{thousandths:08}"
