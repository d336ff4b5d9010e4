"""How the time for one message grows with the size of what is around it, on edgx."""

import random
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import timing
import venuekit as vk
from venuekit_plugins.orders.stop import Elected

Trial = Callable[[], float]


def _venue(*lines: str, plugins: tuple[str, ...] = ()) -> vk.Venue:
    venue = vk.Venue.load("edgx", plugins)
    venue.run("\n".join(["series XYZ", *lines]))
    return venue


def _price(cents: int) -> str:
    return vk.format_price(cents * vk.CENT)


def _repeating(venue: vk.Venue, script: str, times: int, expect: type[vk.Event]) -> Trial:
    """Time a script that leaves the venue as it found it."""
    commands = [venue.language.read(line.split()) for line in script.split("\n")]
    events = [event for command in commands * 2 for event in venue.apply(command)]
    if not any(isinstance(e, expect) for e in events) or any(
        isinstance(e, vk.Rejected) for e in events
    ):
        raise SystemExit(f"this trial does not do what it is meant to: {script[:80]}")
    return partial(timing.seconds, lambda: deque(map(venue.apply, commands * times), maxlen=0))


def cancel(size: int) -> Trial:
    rng = random.Random(1)
    orders = [
        vk.NewOrder(f"o{n}", "XYZ", vk.Side.BUY, 10, rng.randint(100, 300) * vk.CENT)
        for n in range(size)
    ]
    venue = _venue()
    for order in orders:
        venue.apply(order)

    def trial() -> float:
        total = 0.0
        for _ in range(20):
            chosen = rng.sample(orders, 200)
            cancels = [vk.Cancel(order.id) for order in chosen]
            total += timing.seconds(partial(list, map(venue.apply, cancels)))
            list(map(venue.apply, chosen))
        return total

    return trial


def away_quote(size: int) -> Trial:
    book = (f"buy B{n} 9@{_price(100 + n % 500)}{' aon' * (n % 2)}" for n in range(size))
    venue = _venue("away BOX - x 9@20.00", "buy A 1@30.00 book-only adjust=multiple", *book)
    return _repeating(
        venue, "away BOX - x 9@21.00\naway BOX - x 9@20.00\nreplace A 1@30.00", 300, vk.Repriced
    )


def many_series(size: int) -> Trial:
    venue = _venue(*(f"series S{n} class=XYZ\nbuy B{n} 1@1.00 series=S{n}" for n in range(size)))
    return _repeating(venue, "buy A 1@1.00\nsell Z 1@1.00", 1000, vk.Traded)


def many_strategies(size: int) -> Trial:
    """Every strategy has an order resting, and the one that trades is a leg of one of them."""
    series = (f"series S{n} class=XYZ" for n in range(size))
    legs = ["XYZ", *(f"S{n}" for n in range(size))]
    strategies = (
        f"strategy T{n} +1:{legs[n]} -1:{legs[n + 1]}\nbuy B{n} 1@-5.00 series=T{n} no-coa"
        for n in range(size)
    )
    return _repeating(_venue(*series, *strategies), "buy A 1@1.00\nsell Z 1@1.00", 300, vk.Traded)


def resting_complex(size: int) -> Trial:
    """They are all in one strategy, and none can trade."""
    legs = "series ABC class=XYZ", "strategy S +1:XYZ -1:ABC", "buy L 1@0.50 series=ABC"
    orders = (f"buy B{n} 1@-{_price(100 + n % 500)} series=S no-coa" for n in range(size))
    return _repeating(_venue(*legs, *orders), "sell Z 1@1.00\nbuy A 1@1.00", 300, vk.Traded)


def strategies_on_a_leg(size: int) -> Trial:
    """Each has an order resting, and the series that trades is a leg of them all."""
    series = (f"series S{n} class=XYZ\nbuy L{n} 1@0.50 series=S{n}" for n in range(size))
    strategies = (
        f"strategy T{n} +1:XYZ -1:S{n}\nbuy B{n} 1@-5.00 series=T{n} no-coa" for n in range(size)
    )
    return _repeating(_venue(*series, *strategies), "sell Z 1@1.00\nbuy A 1@1.00", 50, vk.Traded)


def subscribers(size: int) -> Trial:
    venue = _venue()
    for _ in range(size):
        venue.subscribe(deque[vk.feed.Message](maxlen=1).append)
    return _repeating(venue, "sell Z 1@1.00\nbuy A 1@1.00", 200, vk.Traded)


def own_mass_cancel(size: int) -> Trial:
    own = (f"buy F{n} 1@{_price(100 + n % 500)} firm=F" for n in range(size))
    venue = _venue(plugins=("mass-cancel",))
    return _repeating(venue, "\n".join([*own, "mass-cancel F"]), 1, vk.Cancelled)


def waiting_stops(size: int) -> Trial:
    stops = (f"buy W{n} 1@market stop={_price(101 + n % 500)}" for n in range(size))
    script = "sell Z 2@1.00\nbuy B 1@market stop=1.00\nbuy A 1@1.00"
    return _repeating(_venue(*stops, plugins=("stop",)), script, 300, Elected)


def unfillable(size: int) -> Trial:
    venue = _venue(*(f"sell S{n} 50@1.00 aon" for n in range(size)))
    return _repeating(venue, "buy A 1@1.00 tif=ioc", 20, vk.Cancelled)


def pro_rata(size: int) -> Trial:
    venue = _venue(*(f"sell S{n} 1000000@1.00" for n in range(size)))
    return _repeating(venue, f"buy A {3 * size}@1.00", 10, vk.Traded)


def bulk(size: int) -> Trial:
    venue = _venue(*(f"series S{n} class=XYZ" for n in range(size // 2)))
    messages = (
        "bulk Q " + ", ".join(f"S{n} 5@{bid} x 5@{offer}" for n in range(size // 2)) + " post-only"
        for bid, offer in (("1.00", "1.10"), ("1.01", "1.11"))
    )
    return _repeating(venue, "\n".join(messages), 5, vk.Rested)


def mass_cancel(size: int) -> Trial:
    others = (f"buy B{n} 9@{_price(100 + n % 500)}" for n in range(size))
    own = (f"buy F{n} 1@{_price(100 + n)} firm=F" for n in range(10))
    venue = _venue(*others, plugins=("mass-cancel",))
    return _repeating(venue, "\n".join([*own, "mass-cancel F"]), 100, vk.Cancelled)


def risk_window(size: int) -> Trial:
    """One trade leaves the window as each joins it."""
    trade = "sell A 1@1.00 firm=F\nbuy B 1@1.00\nwait 1ms"
    limit = f"risk-limit F trades={2 * size} window={size}ms"
    venue = _venue(limit, *[trade] * size, plugins=("risk-monitor",))
    return _repeating(venue, trade, 500, vk.Traded)


_TRIALS = (
    ("a cancel, against resting orders", cancel, 1_000, 100_000, 1),
    ("an away quote that moves one order, against book depth", away_quote, 1_000, 10_000, 1),
    ("an order, against the number of series", many_series, 1_000, 10_000, 1),
    ("an order, against the number of strategies", many_strategies, 300, 3_000, 1),
    ("an order in a leg, against complex orders resting", resting_complex, 1_000, 10_000, 1),
    ("an order in a leg, against strategies with orders on it", strategies_on_a_leg, 30, 300, 10),
    ("an order, against subscribers to the feed", subscribers, 100, 1_000, 10),
    ("a firm's orders and their mass cancel, against how many", own_mass_cancel, 1_000, 10_000, 10),
    ("a trade that elects one stop, against stops waiting", waiting_stops, 1_000, 10_000, 1),
    ("an order, against all-or-none orders that it cannot fill", unfillable, 200, 2_000, 10),
    ("pro rata, against orders at the price", pro_rata, 200, 2_000, 10),
    ("a bulk message, against its entries", bulk, 100, 1_000, 10),
    ("ten orders and their mass cancel, against other firms'", mass_cancel, 1_000, 10_000, 1),
    ("a trade, against the trades in a risk limit's window", risk_window, 500, 5_000, 1),
)


def scaling() -> Iterator[str]:
    for label, make, small, large, work in _TRIALS:
        times = timing.interleaved({"small": make(small), "large": make(large)})
        ratio = timing.median_ratio(times["large"], times["small"])
        yield f"{label}, {small:,} to {large:,}: {ratio:.2f} x the time, for {work} x the work"
