"""`venuekit diff`."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import chain

import click

import venuekit as vk
from venuekit.assembly import recipe
from venuekit.assembly.recipe import Recipe
from venuekit.causes import explanation
from venuekit.script.cases import Header, scan
from venuekit_conformance.engines.essentials import essentials
from venuekit_conformance.exploring.dice import SESSION, Dice
from venuekit_conformance.exploring.shrink import Commands, shrink
from venuekit_conformance.runner import assembled

_CANDIDATES = 8  # differences to shrink, before settling for the shortest

Pair = tuple[vk.Venue, vk.Venue]


def _parting(venues: Pair, results: Sequence[list[vk.Event]]) -> Iterator[str]:
    """Each side's events for one command, with the rules behind those that the other lacks."""
    texts = [[(event.time, vk.to_text(event)) for event in events] for events in results]
    blocks = SequenceMatcher(None, texts[0], texts[1], autojunk=False).get_matching_blocks()
    timed = [[text for _, text in side] for side in texts]
    for side, (venue, events) in enumerate(zip(venues, results, strict=True)):
        shared = {block[side] + offset for block in blocks for offset in range(block.size)}
        yield click.style(f"# on {venue.name}:" + " nothing happens" * (not events), bold=True)
        for index, event in enumerate(events):
            text = timed[side][index] + f" (at {event.time}ns)" * (timed[0] == timed[1])
            if index in shared:
                yield f"#     {text}"
            else:
                why = explanation(venue, event)
                marked = click.style(f"{'-+'[side]} {text}", fg=("red", "green")[side])
                yield f"#   {marked}{' ' * (34 - len(text))}  {why}".rstrip()


def _over_file(recipes: Sequence[Recipe], file: str) -> bool:
    source, commands = vk.TextFile(file), 0
    for item in scan(source, source.name):
        if isinstance(item, Header):
            a, b = (vk.Venue(recipe.for_case(item, made_from)) for made_from in recipes)
            continue
        command = item.read(a.language)
        results, commands = [a.apply(command), b.apply(command)], commands + 1
        if results[0] != results[1]:
            click.echo(f"# {a.name} and {b.name} part at {source.name}:{item.line.number}")
            click.echo("\n".join([item.line.text, *_parting((a, b), results)]))
            return True
    click.echo(f"no difference in the {commands:,} commands of {source.name}")
    return False


def _outcome(venue: vk.Venue, events: list[vk.Event]) -> tuple[object, ...]:
    """How the venue traded, and how its orders now rest."""
    trades = essentials(vk.to_json(event) for event in events if isinstance(event, vk.Traded))
    resting = {
        (order.id, order.open, order.price, order.shown, order.display_price)
        for book in venue.exchange.books.values()
        for order in chain(*book.sides.values())
    }
    return trades, resting


def _parts(venues: Pair, command: vk.Command) -> bool:
    a, b = (_outcome(venue, venue.apply(command)) for venue in venues)
    return a != b


def _search(recipes: Sequence[Recipe], seed: int, steps: int) -> Commands | None:
    """First with only the words that both venues know, since the other kind is no news."""

    def fresh() -> Pair:
        return vk.Venue(recipes[0]), vk.Venue(recipes[1])

    def shows(commands: Commands) -> bool:
        venues = fresh()
        return any(_parts(venues, command) for command in commands)

    both = [name for name in recipes[0].names if name in recipes[1].names]
    classes = sorted({s.option_class for r in recipes for s in r.settings if s.option_class})
    sessions, found = -(-steps // SESSION), list[Commands]()
    for session in range(sessions):
        if len(found) >= _CANDIDATES or (found and session == sessions // 2):
            break
        venues = fresh()
        words = both if session < sessions // 2 else None
        dice = Dice(venues[session % 2], f"{seed}/{session}", words, classes)
        commands: Commands = []
        drawn = (dice.command() for _ in range(min(SESSION, steps - session * SESSION)))
        for command in chain(dice.setup(), drawn):
            commands.append(command)
            if _parts(venues, command):
                found.append(shrink(commands, shows, venues[0].language))
                break
    return min(found, key=lambda commands: (len(commands), len(str(commands))), default=None)


def _over_search(recipes: Sequence[Recipe], seed: int, steps: int) -> bool:
    if (commands := _search(recipes, seed, steps)) is None:
        click.echo(f"no difference found in {steps:,} random commands, with seed {seed}")
        return False
    a, b = vk.Venue(recipes[0]), vk.Venue(recipes[1])
    click.echo(f"# {a.name} and {b.name} trade or rest differently after this script")
    for command in commands:
        results = [a.apply(command), b.apply(command)]
        click.echo(a.language.write(command))
        if results[0] != results[1]:
            click.echo("\n".join(_parting((a, b), results)))
    return True


@click.command()
@click.argument("venues", nargs=2, metavar="VENUE VENUE")
@click.argument("file", required=False)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--steps", type=click.IntRange(1), default=30_000, show_default=True)
def diff(venues: tuple[str, str], file: str | None, seed: int, steps: int) -> None:
    """Show where two venues first part on a script. With no FILE, search for a short one."""
    recipes = [assembled(venue) for venue in venues]
    if _over_search(recipes, seed, steps) if file is None else _over_file(recipes, file):
        raise SystemExit(1)
