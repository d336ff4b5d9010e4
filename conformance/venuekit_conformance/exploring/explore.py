"""`venuekit explore`."""

import json
import os
import re
import shlex
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path

import click
from attrs import define

import venuekit as vk
from venuekit.assembly import recipe
from venuekit.assembly.recipe import Recipe
from venuekit.assembly.venuefile import Setting
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.engines.judge import Judge, claimed
from venuekit_conformance.engines.options import timeout_option
from venuekit_conformance.engines.process import Engine, EngineError
from venuekit_conformance.exploring.dice import SESSION, Dice
from venuekit_conformance.exploring.shrink import Commands, shrink
from venuekit_conformance.runner import assembled


@define
class Fault:
    """`kind` is what must stay the same while the commands are shrunk."""

    kind: str
    problems: list[str]
    steps: list[tuple[vk.Command, list[vk.Event]]]


class Explorer:
    def __init__(self, made_from: Recipe, judge: Judge | None = None) -> None:
        self.recipe = made_from
        self.steps = 0
        self.fired: Counter[str] = Counter()
        self._judge = judge

    def explore(self, seed: int, steps: int) -> Iterator[Fault | None]:
        """Run short sessions, each on a fresh venue. Yield after each: a shrunk fault, or None."""
        for session in count():
            if self.steps >= steps:
                return
            venue = vk.Venue(self.recipe)
            dice = Dice(venue, f"{seed}/{session}")
            length = min(SESSION, steps - self.steps)
            fault = self._play(venue, chain(dice.setup(), self._drawn(dice, length)), self.fired)
            yield fault and self._shrunk(fault)

    def _drawn(self, dice: Dice, length: int) -> Iterator[vk.Command]:
        for _ in range(length):
            self.steps += 1
            yield dice.command()

    def _play(
        self, venue: vk.Venue, commands: Iterable[vk.Command], fired: Counter[str]
    ) -> Fault | None:
        checker, judge = Checker(venue), self._judge
        steps: list[tuple[vk.Command, list[vk.Event]]] = []
        if judge is not None and (reason := judge.engine.reset()) is not None:
            raise EngineError(f"the engine declined to start afresh: {reason}")
        for command in commands:
            steps.append((command, events := []))
            try:
                events += checker.apply(command)
                if judge is not None and (problems := judge.beside(venue, command, events)):
                    return Fault(
                        "differs", ["the engine (+) differs from the venue (-)", *problems], steps
                    )
            except InvariantError as error:
                events += error.events
                return Fault(error.broken[0].partition(":")[0], str(error).splitlines(), steps)
            except vk.PluginError as error:
                return Fault(f"{error.plugin} {error.hook}", [str(error)], steps)
            except EngineError as error:
                return Fault("engine", [str(error)], steps)
            for event in events:
                fired.update(event.rules)
        return None

    def _shrunk(self, fault: Fault) -> Fault:
        def replay(commands: Commands) -> Fault | None:
            return self._play(vk.Venue(self.recipe), commands, Counter())

        def shows(commands: Commands) -> bool:
            return (again := replay(commands)) is not None and again.kind == fault.kind

        commands = [command for command, _ in fault.steps]
        return replay(shrink(commands, shows, vk.Venue(self.recipe).language)) or fault


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}={_toml(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)


def _set_line(setting: Setting) -> str:
    within = f"classes.{setting.option_class}." if setting.option_class else ""
    return f"set {within}{setting.plugin}.{setting.key}={_toml(setting.value)}"


def _directives(made_from: Recipe, name: str | None) -> Iterator[str]:
    """The header that asks for a venue: by its name or file, or else part by part."""
    if name is not None:
        yield f"venue {os.path.abspath(name) if os.path.isfile(name) else name}"
    else:
        yield " ".join(["plugins", *made_from.names])
        yield from (_set_line(setting) for setting in made_from.settings if setting.key)


def as_case(fault: Fault, made_from: Recipe, venue: str | None, title: str) -> Iterator[str]:
    """The fault as a script. Its events are the venue's, so they may show the fault themselves."""
    language = vk.Venue(made_from).language
    yield f"title {title}"
    yield from _directives(made_from, venue)
    yield ""
    for command, events in fault.steps:
        yield language.write(command)
        yield from (f"  {vk.to_text(event)}" for event in events)
    yield from (f"# {line}" for problem in fault.problems for line in problem.splitlines())


def _report_rules(explorer: Explorer) -> None:
    rules, fired = vk.Venue(explorer.recipe).rules, explorer.fired
    counts = [f"{rule}\xa0{fired[rule]}" for rule in rules if fired[rule]]
    silent = [rule for rule in rules if not fired[rule]]
    for heading, words in (
        (f"{len(counts)} of {len(rules)} rules fired", counts),
        ("not fired", silent),
    ):
        if words:
            text = textwrap.fill(f"{heading}: {', '.join(words)}", 100, break_on_hyphens=False)
            click.echo(text.replace("\xa0", " "))


def _claimed_part(whole: Recipe, engine: Engine) -> Recipe:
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
    names = (Path(f"{stem}{f'-{number}' * (number > 1)}.vk") for number in count(1))
    return next(path for path in names if not path.exists())


@click.command()
@click.option("--venue", "name", default=recipe.DEFAULT_VENUE, metavar="V", help="A name or file.")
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
    whole = made_from = assembled(name)
    judge, start = None, time.perf_counter()
    with ExitStack() as stack:
        try:
            if engine is not None:
                judge = Judge(stack.enter_context(Engine(engine, timeout)), exact)
                made_from = _claimed_part(whole, judge.engine)
            explorer = Explorer(made_from, judge)
            fault = _search(explorer, seed, steps)
        except EngineError as error:
            raise click.ClickException(str(error)) from None
    if fault is None:
        click.echo(f"{explorer.steps:,} steps on {made_from.name} with seed {seed}: nothing broke")
        _report_rules(explorer)
        click.echo(
            f"{explorer.steps / (time.perf_counter() - start):,.0f} steps a second", err=True
        )
        return
    title = f"Found with seed {seed}, after {explorer.steps} steps"
    lines = as_case(fault, made_from, name if made_from.names == whole.names else None, title)
    script = "".join(f"{line}\n" for line in lines)
    path = Path(out) if out else _unused(re.sub(r"[^\w-]", "_", f"explore-{made_from.name}-{seed}"))
    click.echo(script)
    path.write_text(script, "utf-8", "backslashreplace")
    click.echo(f"# shrunk to {len(fault.steps)} commands, and saved as {path}")
    flags = [] if engine is None else ["--engine", engine, *["--exact"] * exact]
    click.echo(f"# to see it again: {shlex.join(['venuekit', 'conform', str(path), *flags])}")
    raise SystemExit(1)
