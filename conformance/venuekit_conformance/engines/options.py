"""What each command that runs an engine shares."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.engines.process import Engine

timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(0.01, 3600),
    default=5.0,
    metavar="SECONDS",
    help="How long an engine may take over one message. [default: 5]",
)
expected_failures_option = click.option(
    "--expected-failures", "listed", metavar="FILE", help="A TOML file that lists them."
)


@contextmanager
def judging(command: str | None, exact: bool, timeout: float) -> Iterator[Judge | None]:
    """A judge for the engine that `--engine` names, if it names one."""
    if command is None:
        if exact:
            raise click.UsageError("--exact needs --engine")
        yield None
        return
    with Engine(command, timeout) as engine:
        if exact and engine.is_adapter:
            raise click.UsageError("--exact needs every event, and an adapter gives only some")
        yield Judge(engine, exact)
