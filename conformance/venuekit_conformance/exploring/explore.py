"""`venuekit explore`."""

import re
import shlex
import sys
import textwrap
import time
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path

import click

import venuekit as vk
from venuekit.assembly.loading import DEFAULT_VENUE
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.engines.judge import Judge, claimed
from venuekit_conformance.engines.options import timeout_option
from venuekit_conformance.engines.process import Engine, EngineError
from venuekit_conformance.exploring.explorer import Explorer, Fault
from venuekit_conformance.exploring.generator import SESSION
from venuekit_conformance.exploring.saved_case import as_case
from venuekit_conformance.runner import checked_spec


def _report_rules(explorer: Explorer) -> None:
    rules, fired = vk.Venue(explorer.spec).rules, explorer.fired
    counts = [f"{rule}\xa0{fired[rule]}" for rule in rules if fired[rule]]
    silent = [rule for rule in rules if not fired[rule]]
    for heading, words in (
        (f"{len(counts)} of {len(rules)} rules fired", counts),
        ("not fired", silent),
    ):
        if words:
            text = textwrap.fill(f"{heading}: {', '.join(words)}", 100, break_on_hyphens=False)
            click.echo(text.replace("\xa0", " "))


def _claimed_part(whole: VenueSpec, engine: Engine) -> VenueSpec:
    """An engine is held only to the plugins that it claims."""
    claims = claimed(engine).names
    if unclaimed := [name for name in whole.names if name not in claims]:
        click.echo(f"# left out, since the engine does not claim them: {', '.join(unclaimed)}")
    return whole.without(unclaimed)


def _search(explorer: Explorer, seed: int, steps: int) -> Fault | None:
    with click.progressbar(length=steps, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        for fault in explorer.explore(seed, steps):
            if fault is not None:
                return fault
            bar.update(SESSION)
    return None


def _unused(stem: str) -> Path:
    names = chain([f"{stem}.vk"], (f"{stem}-{number}.vk" for number in count(2)))
    return next(path for path in map(Path, names) if not path.exists())


@click.command()
@click.option("--venue", "name", default=DEFAULT_VENUE, metavar="V", help="A name or file.")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--steps", type=click.IntRange(1), default=10_000, show_default=True)
@click.option("--engine", metavar="CMD", help="Compare the engine that this starts with the venue.")
@click.option("--exact", is_flag=True, help="Hold the engine to every event, in order.")
@timeout_option
@click.option("--out", type=click.Path(dir_okay=False), help="Where to save a failing script.")
def explore(
    name: str,
    seed: int,
    steps: int,
    engine: str | None,
    exact: bool,
    timeout: float,
    out: str | None,
) -> None:
    """Drive a venue with seeded random commands, checking every invariant after each.

    A failure is shrunk to a short script, which is printed and saved.
    """
    if exact and engine is None:
        raise click.UsageError("--exact needs --engine")
    if out is not None and not (out and Path(out).parent.is_dir()):
        raise vk.InputError(f"there is no folder in which to save {out!r}")
    whole = spec = checked_spec(name)
    judge, start = None, time.perf_counter()
    with ExitStack() as stack:
        try:
            if engine is not None:
                judge = Judge(stack.enter_context(Engine(engine, timeout)), exact)
                spec = _claimed_part(whole, judge.engine)
            explorer = Explorer(spec, judge)
            fault = _search(explorer, seed, steps)
        except EngineError as error:
            raise click.ClickException(str(error)) from None
    if fault is None:
        click.echo(f"{explorer.steps:,} steps on {spec.name} with seed {seed}: nothing broke")
        _report_rules(explorer)
        click.echo(
            f"{explorer.steps / (time.perf_counter() - start):,.0f} steps a second", err=True
        )
        return
    title = f"Found with seed {seed}, after {explorer.steps} steps"
    lines = as_case(fault, spec, name if spec.names == whole.names else None, title)
    script = "".join(f"{line}\n" for line in lines)
    path = Path(out) if out else _unused(re.sub(r"[^\w-]", "_", f"explore-{spec.name}-{seed}"))
    click.echo(script)
    path.write_text(script, "utf-8", "backslashreplace")
    click.echo(f"# shrunk to {len(fault.steps)} commands, and saved as {path}")
    flags = [] if engine is None else ["--engine", engine]
    if exact:
        flags.append("--exact")
    click.echo(f"# to see it again: {shlex.join(['venuekit', 'conform', str(path), *flags])}")
    raise SystemExit(1)
