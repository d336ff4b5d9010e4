"""`venuekit explore`."""

import shlex
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import click
from attrs import evolve

import venuekit as vk
from venuekit.assembly.loading import DEFAULT_VENUE
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance import known_failures
from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.engines.options import expected_failures_option, judging, timeout_option
from venuekit_conformance.engines.process import EngineError
from venuekit_conformance.exhaustive.options import Request, exhaustive_options
from venuekit_conformance.exhaustive.search import Search
from venuekit_conformance.exhaustive.subjects import EngineBesideVenue, OneVenue
from venuekit_conformance.exploring import saved_case
from venuekit_conformance.exploring.engine_explorer import EngineExplorer, replayed
from venuekit_conformance.exploring.excuses import Excuses
from venuekit_conformance.exploring.explorer import Explorer, Fault, play
from venuekit_conformance.runner import checked_spec


def _claimed_part(whole: VenueSpec, judge: Judge) -> VenueSpec:
    """An engine is held only to the plugins that it claims."""
    return whole.without(name for name in whole.names if name not in judge.claims.widest.names)


def _search(explorer: Explorer, seed: int, steps: int) -> Fault | None:
    with click.progressbar(length=steps, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        for fault in explorer.explore(seed, steps):
            if fault is not None or (
                isinstance(explorer, EngineExplorer) and explorer.has_seen_enough
            ):
                return fault
            bar.update(explorer.steps - bar.pos)
    return None


def _at_random(
    spec: VenueSpec, judge: Judge | None, known: known_failures.KnownFailures, seed: int, steps: int
) -> tuple[list[Fault], list[str]]:
    """The faults, and what to say of the run ahead of them."""
    explorer = Explorer(spec)
    if judge is not None:
        explorer = EngineExplorer(spec, judge, Excuses(known, spec, judge).reason_for)
    start = time.perf_counter()
    fault = _search(explorer, seed, steps)
    faults, listing = [] if fault is None else [fault], []
    if isinstance(explorer, EngineExplorer):
        for found in sorted(
            explorer.findings, key=lambda f: (not f.difference.fatal, len(f.steps))
        ):
            remark = "" if found.excuse is None else f" (expected: {found.excuse})"
            listing.append(f"# {found.times:5,} of: {found.difference.cause}{remark}")
            listing += [f"#{'':11}{found.advice}"] if found.advice and not remark else []
            faults += [found.as_fault()] if found.excuse is None else []
    run = f"{explorer.steps:,} steps on {spec.name} with seed {seed}"
    if not faults:
        click.echo(
            f"{explorer.steps / (time.perf_counter() - start):,.0f} steps a second", err=True
        )
        verdict = "nothing broke" + (" but what was expected" if listing else "")
        return [], [f"{run}: {verdict}", *listing, *_rules_fired(explorer)]
    early = ", which were enough" if explorer.steps < steps and fault is None else ""
    return faults, [f"# The differences in {run}{early}:", *listing, ""] if listing else []


def _rules_fired(explorer: Explorer) -> Iterator[str]:
    rules, fired = vk.Venue(explorer.spec).rules, explorer.fired
    counts = [f"{rule}\xa0{fired[rule]}" for rule in rules if fired[rule]]
    silent = [rule for rule in rules if not fired[rule]]
    for heading, words in (
        (f"{len(counts)} of {len(rules)} rules fired", counts),
        ("not fired", silent),
    ):
        if words:
            text = textwrap.fill(f"{heading}: {', '.join(words)}", 100, break_on_hyphens=False)
            yield text.replace("\xa0", " ")


def _exhaustively(spec: VenueSpec, judge: Judge | None, request: Request) -> list[Fault]:
    letters = request.alphabet_for([spec])
    if judge is None:
        search = Search(partial(OneVenue, spec), letters)
    else:  # there is one engine, and it may remember what the venue has forgotten
        search = Search(partial(EngineBesideVenue, spec, judge), letters, merging=False)
        request = evolve(request, jobs=1)
    if (commands := request.run(search, vk.Venue(spec).language)) is None:
        request.say_none(f"{spec.name if judge is None else 'the engine'} breaks", search, letters)
        if judge is not None and (judge.claims.lacks or judge.claims.instructions):
            click.echo("  less any that needs what the engine lacks, or does not claim")
        return []
    if judge is None:
        fault = play(vk.Venue(spec), commands, Counter())
    else:
        found = replayed(spec, judge, commands)
        fault = None if found is None else found.as_fault()
    if fault is None:
        script = "; ".join(map(vk.Venue(spec).language.write, commands))
        raise click.ClickException(f"this failed in the search, but not on a fresh start: {script}")
    return [fault]


def _save(scripts: Sequence[str], out: str | None, stem: str, force: bool) -> Iterator[str]:
    for number, script in enumerate(scripts):
        path = out if out and not number else saved_case.unused_name(stem)
        saved_case.save(script, path, force)
        yield path


@click.command()
@click.option("--venue", "name", default=DEFAULT_VENUE, metavar="V", help="A name or file.")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--steps", type=click.IntRange(1), default=10_000, show_default=True)
@click.option("--engine", metavar="CMD", help="Compare this engine with the venue.")
@click.option("--exact", is_flag=True, help="Hold the engine to every event, in order.")
@timeout_option
@expected_failures_option
@exhaustive_options
@click.option("--out", metavar="FILE", help="Where to save a failing script.")
@click.option("--force", is_flag=True, help="Let it replace a file of another kind.")
def explore(
    name: str,
    seed: int,
    steps: int,
    engine: str | None,
    exact: bool,
    timeout: float,
    listed: str | None,
    out: str | None,
    force: bool,
    **flags: Any,
) -> None:
    """Drive a venue with seeded random commands, checking every invariant after each.

    A failure is shrunk to a short script, which is saved and printed.
    """
    request = Request.of(flags)
    if listed is not None and (engine is None or request is not None):
        raise click.UsageError("--expected-failures needs --engine, and random commands")
    with vk.Outputs([name, listed], force=force) as outputs:
        outputs.draft(out, saved_case.BEGINS, "--out")  # to refuse a bad one before the search
    whole = spec = checked_spec(name)
    known = known_failures.gather(whole, listed)
    with judging(engine, exact, timeout) as judge:
        try:
            spec = whole if judge is None else _claimed_part(whole, judge)
            if request is None:
                faults, remarks = _at_random(spec, judge, known, seed, steps)
            else:
                faults, remarks = _exhaustively(spec, judge, request), []
        except EngineError as error:
            raise click.ClickException(str(error)) from None
    title = f"Found with seed {seed}" if request is None else "Found by an exhaustive search"
    venue = name if spec.names == whole.names else None
    scripts = ["\n".join([*saved_case.as_case(f, spec, venue, title), ""]) for f in faults]
    stem = f"explore-{spec.name}-{seed if request is None else 'exhaustive'}".replace("/", "_")
    paths = list(_save(scripts, out, out.removesuffix(".vk") if out else stem, force))
    if unclaimed := [each for each in whole.names if each not in spec.names]:
        click.echo(f"# left out, since the engine does not claim them: {', '.join(unclaimed)}")
    for line in remarks:
        click.echo(line)
    again = [] if engine is None else ["--engine", engine, *(["--exact"] if exact else [])]
    for fault, script, path in zip(faults, scripts, paths, strict=True):
        size = f"shrunk to {len(fault.steps)} commands" if request is None else "as short as any"
        click.echo(f"{script}\n# {size}, and saved as {path}")
        click.echo(f"# to see it again: {shlex.join(['venuekit', 'conform', path, *again])}\n")
    if faults:
        raise SystemExit(1)
