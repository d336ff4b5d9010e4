"""Searching for a short script after which two venues have traded or rest differently."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.exploring.generator import SESSION, CommandGenerator
from venuekit_conformance.exploring.shrink import Commands, shrink

_CANDIDATES = 8  # differences to shrink, before settling for the shortest

Pair = tuple[vk.Venue, vk.Venue]


def _outcome(venue: vk.Venue, events: list[vk.Event]) -> tuple[object, ...]:
    """How the venue traded, and how its orders now rest."""
    trades: Counter[tuple[object, ...]] = Counter()  # how a trade is split does not count
    for event in events:
        if isinstance(event, vk.Traded):
            trades[event.series, event.price, event.buy, event.sell, event.market] += event.qty
    resting = {
        (order.id, order.open, order.price, order.shown, order.display_price)
        for order in venue.exchange.orders.values()
        if order.resting
    }
    return trades, resting


def differ(venues: Pair, command: vk.Command) -> bool:
    a, b = (_outcome(venue, venue.apply(command)) for venue in venues)
    return a != b


def find_difference(specs: Sequence[VenueSpec], seed: int, steps: int) -> Commands | None:
    """First with only the words that both venues know, since the other kind is no news."""

    def fresh() -> Pair:
        return vk.Venue(specs[0]), vk.Venue(specs[1])

    def reproduces(commands: Commands) -> bool:
        venues = fresh()
        return any(differ(venues, command) for command in commands)

    both = [name for name in specs[0].names if name in specs[1].names]
    classes = sorted({s.option_class for r in specs for s in r.settings if s.option_class})
    sessions, found = -(-steps // SESSION), list[Commands]()
    for session in range(sessions):
        if len(found) >= _CANDIDATES or (found and session == sessions // 2):
            break
        venues = fresh()
        words = both if session < sessions // 2 else None
        generator = CommandGenerator(venues[session % 2], f"{seed}/{session}", words, classes)
        commands: Commands = []
        drawn = (generator.command() for _ in range(min(SESSION, steps - session * SESSION)))
        for command in chain(generator.setup(), drawn):
            commands.append(command)
            if differ(venues, command):
                found.append(shrink(commands, reproduces, venues[0].language))
                break
    return min(found, key=lambda commands: (len(commands), len(str(commands))), default=None)
