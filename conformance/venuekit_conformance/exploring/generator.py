"""Seeded random commands, drawn from whatever a venue's plugins declare."""

from collections import deque
from collections.abc import Container, Sequence
from itertools import accumulate
from random import Random
from typing import Any

from attrs import NOTHING, fields_dict

import venuekit as vk
from venuekit.market.listing import CENT_TICKS, PENNY_TICKS, STANDARD_TICKS
from venuekit.script.events import BUILTIN
from venuekit.script.language import Language

SESSION = 200  # commands on one venue: long enough to build a book, short enough to shrink

_FIRMS = ("F1", "F2", "MM1", "MM2")
_SIZES = (1, 1, 2, 3, 5, 5, 8, 10, 10, 20, 50, 60)
_OUTSIZE = 30_000  # rarely, to meet a venue's limits on size
_CENTRES = ("0.10", "1.00", "1.00", "1.00", "2.00", "3.00", "5.00")


class CommandGenerator:
    """Draws commands that make sense for the venue as it now stands.

    Each session leans on a few instructions and leaves some commands out, so that over many
    sessions rare combinations come up far more often than even odds would give.
    """

    def __init__(
        self,
        venue: vk.Venue,
        seed: object,
        plugins: Container[str] | None = None,
        classes: Sequence[str] = (),
    ) -> None:
        """Use the words of these `plugins` only, and these `classes` as well as the venue's."""
        self.random = random = Random(str(seed))
        language = Language(p for p in venue._spec.plugins if plugins is None or p.name in plugins)
        named = [setting.option_class for setting in venue._spec.settings if setting.option_class]
        self._class = random.choice(["XYZ", *named, *classes])
        self._instructions = dict(language.instructions)
        self._odds = {name: random.choice((0, 0, 0.02, 0.05, 0.3)) for name in self._instructions}
        self._forms = [form for form in language.forms.values() if form.weight]
        self._weights = list(
            accumulate(
                form.weight * (1 if form.weight >= 10 else random.choice((0, 1, 1, 1, 3)))
                for form in self._forms
            )
        )
        self._spread = random.choice((1, 2, 4, 12, 30))
        self._centres: dict[str, vk.Price] = {}
        self._ids = 0
        self._announced: deque[str] = deque(maxlen=4)  # orders in plugins' latest events
        self.follow(venue)
        self._recent: deque[str] = deque(["X"], maxlen=12)
        self.book: vk.Book
        self.side = vk.Side.BUY
        self.size = 1

    def follow(self, venue: vk.Venue) -> None:
        """Draw for this venue from now on. It must have the same series as the last."""
        self._exchange = venue.exchange
        venue.observe(self._notice)

    def setup(self) -> list[vk.Command]:
        """A few series of one class, and a market maker in it."""
        random, commands = self.random, list[vk.Command]()
        for symbol in ("C1", "C2", "C3")[: random.choice((1, 1, 2, 2, 3))]:
            centre = self._centres[symbol] = vk.price(random.choice(_CENTRES))
            series = vk.ListSeries(
                symbol, random.choice((CENT_TICKS, PENNY_TICKS, STANDARD_TICKS)), self._class
            )
            series.close = centre if random.random() < 0.5 else None
            series.state = vk.State.PREOPEN if random.random() < 0.1 else vk.State.OPEN
            commands.append(series)
        return [*commands, vk.Appoint("MM1", self._class)]

    def command(self) -> vk.Command:
        random = self.random
        form = random.choices(self._forms, cum_weights=self._weights)[0]
        self.book = random.choice(self.books)
        if self.book.state is not vk.State.OPEN and random.random() < 0.1:
            return vk.SetState(vk.State.OPEN)
        self.side = form.fixed.get("side") or random.choice(list(vk.Side))
        self.size = self.qty()
        values: dict[str, Any] = dict(form.fixed)
        # Instructions first: one that names another order sets the series and side to suit it.
        if form.instructed:
            values["instructions"] = self._draw_instructions(form)
        for names, kind in form.arguments.items():
            value = kind.draw(self)
            values.update(
                zip(names.split(), value, strict=True) if " " in names else {names: value}
            )
        for option in form.options:
            if option.kind is vk.kinds.SERIES and form.type is not vk.SetState:
                values[option.into] = self.book.symbol if len(self.books) > 1 else None
            elif form._default(option) is NOTHING or random.random() < _odds(form, option):
                bare = option.bare and random.random() < 0.6
                values[option.into] = True if bare else option.kind.draw(self)
        if "side" in form.fixed and "side" in fields_dict(form.type):
            values["side"] = self.side
        return form.type(**values)

    @property
    def now(self) -> int:
        return self._exchange.now

    @property
    def books(self) -> list[vk.Book]:
        return list(self._exchange.books.values())

    def price(self, book: vk.Book | None = None, side: vk.Side | None = None) -> vk.Price:
        """A price near the series' centre, a little on the passive side more often than not."""
        book, side, random = book or self.book, side or self.side, self.random
        if book.symbol not in self._centres:
            prices = [0, *self._centres.values()]
            self._centres[book.symbol] = random.choice(prices) - random.choice(prices)
        if book.is_strategy and (near := book.last or book.sides[-side].best) is not None:
            self._centres[book.symbol] = near
        centre = self._centres[book.symbol]
        tick = book.ticks.small if centre < book.ticks.split else book.ticks.large
        reach = 5 if book.is_strategy or random.random() < 0.05 else 1
        price = centre + side * tick * reach * random.randint(-self._spread - 1, self._spread)
        if random.random() < 0.02:
            return max(vk.CENT, price + vk.CENT)
        return book.ticks.round(vk.Side.SELL, price) or 0

    def qty(self) -> int:
        return _OUTSIZE if self.random.random() < 0.001 else self.random.choice(_SIZES)

    def new_id(self) -> str:
        if self.random.random() < 0.01:
            return self.random.choice(self._recent)
        self._ids += 1
        self._recent.append(f"O{self._ids}")
        return self._recent[-1]

    def live_id(self, *, held: bool = False) -> str:
        """An order's id. For a `held` one, also turn to face it: its series, the other side."""
        live = self._exchange.orders
        if held:
            orders = [o for book in self.books for o in book.held if o.id in self._announced]
        else:
            orders = [live[id] for id in self._recent if id in live]
            orders = orders if orders and self.random.random() < 0.6 else list(live.values())
        if not orders or self.random.random() < 0.02:
            return self.random.choice(self._recent)
        order = self.random.choice(orders)
        self.book, self.side = order.book, order.side.opposite if held else order.side
        return order.id

    def firm(self) -> str:
        return self.random.choice(_FIRMS)

    def _notice(self, event: vk.Event) -> None:
        if type(event) not in BUILTIN and (id := getattr(event, "id", None)) is not None:
            self._announced.append(id)

    def _draw_instructions(self, form: vk.Form) -> dict[str, Any]:
        drawn = {}
        for name, instruction in self._instructions.items():
            odds = self._odds[name] / (4 if form.favours else 1)
            if name in form.favours:
                odds = 0.6 / 2 ** form.favours.index(name)
            if self.random.random() < odds:
                drawn[name] = instruction.kind.draw(self)
        return drawn


def _odds(form: vk.Form, option: vk.Option) -> float:
    if option.name in form.favours:
        return 0.9
    return 0.5 if option.name in ("firm", "capacity") else 0.25
