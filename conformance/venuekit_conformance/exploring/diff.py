"""`venuekit diff`."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import partial
from typing import Any

import click
from attrs import evolve

import venuekit as vk
from venuekit.assembly.directives import spec_for_case
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import Header, scan
from venuekit.script.language import Language
from venuekit.venue.commentary import Commentary
from venuekit_conformance.exhaustive.options import Request, exhaustive_options
from venuekit_conformance.exhaustive.search import Search
from venuekit_conformance.exhaustive.subjects import TwoVenues
from venuekit_conformance.exploring.differences import Pair, find_difference
from venuekit_conformance.exploring.shrink import Commands
from venuekit_conformance.runner import checked_spec


def _differing_events(
    venues: Pair, results: Sequence[list[vk.Event]], commentary: Commentary
) -> Iterator[str]:
    """Each side's events for one command, with the reasons for those that the other lacks."""
    timed = [[(event.time, vk.to_text(event)) for event in events] for events in results]
    blocks = SequenceMatcher(None, timed[0], timed[1], autojunk=False).get_matching_blocks()
    only_times_differ = [text for _, text in timed[0]] == [text for _, text in timed[1]]
    for side, (venue, events) in enumerate(zip(venues, results, strict=True)):
        shared = {block[side] + offset for block in blocks for offset in range(block.size)}
        heading = f"# on {venue.name}:" if events else f"# on {venue.name}: nothing happens"
        yield click.style(heading, bold=True)
        for index, (time, text) in enumerate(timed[side]):
            if only_times_differ:
                text += f" (at {time}ns)"
            if index in shared:
                yield f"#     {text}"
                continue
            marked = click.style(f"{'-+'[side]} {text}", fg=("red", "green")[side])
            beside, *beneath = commentary.comment(venue, events[index], 6 + len(text), "#")
            yield from (f"#   {marked}{beside}", *beneath)


def _over_file(specs: Sequence[VenueSpec], file: str) -> bool:
    source, commands = vk.TextFile(file), 0
    for item in scan(source, source.name):
        if isinstance(item, Header):
            a, b = (vk.Venue(spec_for_case(item, spec)) for spec in specs)
            continue
        command = item.read(a.language)
        results, commands = [a.apply(command), b.apply(command)], commands + 1
        if results[0] != results[1]:
            click.echo(f"# {a.name} and {b.name} part at {source.name}:{item.line.number}")
            commentary = Commentary()
            events = list(_differing_events((a, b), results, commentary))
            click.echo("\n".join([item.line.text, *events, *commentary.sources()]))
            return True
    click.echo(f"no difference in the {commands:,} commands of {source.name}")
    return False


def _over_search(specs: Sequence[VenueSpec], seed: int, steps: int) -> bool:
    if (commands := find_difference(specs, seed, steps)) is None:
        click.echo(f"no difference found in {steps:,} random commands, with seed {seed}")
        return False
    _show(specs, commands)
    return True


def _over_every_script(specs: Sequence[VenueSpec], request: Request) -> bool:
    letters, language = request.alphabet_for(specs), vk.Venue(specs[0]).language
    search = Search(partial(TwoVenues, *specs), letters)
    commands = request.run(search, language)
    if commands is None and request.instructions is None:
        commands = _with_unshared_words(specs, request, letters.words)
    if commands is None:
        request.say_none(f"{specs[0].name} and {specs[1].name} differ", search, letters)
        return False
    _show(specs, commands)
    return True


def _with_unshared_words(
    specs: Sequence[VenueSpec], request: Request, shared: Sequence[str]
) -> Commands | None:
    """That one venue rejects a word of the other's is the last thing worth saying."""
    one, other = (Language(spec.plugins).instructions.keys() for spec in specs)
    if one == other:
        return None
    words = ",".join([*sorted(one ^ other), *shared])
    wider = evolve(request, depth=min(request.depth, 2), instructions=words)
    search = Search(partial(TwoVenues, *specs), wider.alphabet_for(specs))
    return wider.run(search, vk.Venue(specs[0]).language)


def _show(specs: Sequence[VenueSpec], commands: Commands) -> None:
    a, b = vk.Venue(specs[0]), vk.Venue(specs[1])
    click.echo(f"# {a.name} and {b.name} trade or rest differently after this script")
    commentary = Commentary()
    for command in commands:
        results = [a.apply(command), b.apply(command)]
        click.echo(a.language.write(command))
        if results[0] != results[1]:
            click.echo("\n".join(_differing_events((a, b), results, commentary)))
    for line in commentary.sources():
        click.echo(line)


@click.command()
@click.argument("venues", nargs=2, metavar="VENUE VENUE")
@click.argument("file", required=False)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--steps", type=click.IntRange(1), default=30_000, show_default=True)
@exhaustive_options
def diff(venues: tuple[str, str], file: str | None, seed: int, steps: int, **flags: Any) -> None:
    """Show where two venues first part on a script. With no FILE, search for a short one."""
    request = Request.of(flags)
    if request is not None and file is not None:
        raise click.UsageError("give a FILE or --exhaustive, not both")
    specs = [checked_spec(venue) for venue in venues]
    if file is not None:
        differs = _over_file(specs, file)
    elif request is not None:
        differs = _over_every_script(specs, request)
    else:
        differs = _over_search(specs, seed, steps)
    if differs:
        raise SystemExit(1)
