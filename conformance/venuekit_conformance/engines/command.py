"""`venuekit engine`."""

import json
import os
import sys
from collections.abc import Callable
from typing import TextIO

import click

import venuekit as vk
from venuekit.assembly.loading import DEFAULT_VENUE, load_spec
from venuekit_conformance.engines import adapter_host, protocol
from venuekit_conformance.engines.protocol import Message
from venuekit_conformance.engines.reference import Reference


@click.command()
@click.option("--venue", "name", default=DEFAULT_VENUE, metavar="V", help="A name or file.")
@click.option("--adapter", metavar="FILE.py", help="Speak for this Python engine instead.")
def engine(name: str, adapter: str | None) -> None:
    """Speak the engine protocol on standard input and output, as its reference."""
    if adapter is None:
        _converse(Reference(load_spec(name)).answer, sys.stdout)
        return
    # Whatever the engine prints, from Python or from C, goes to standard error.
    with open(os.dup(sys.stdout.fileno()), "w", encoding="utf-8") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        _converse(adapter_host.AdapterHost(adapter_host.load(adapter)).answer, answers)


def _converse(answer: Callable[[Message], Message], out: TextIO) -> None:
    while line := sys.stdin.buffer.readline(protocol.MAX_MESSAGE):
        if len(line) >= protocol.MAX_MESSAGE:
            raise vk.InputError(f"a message is over the limit of {protocol.MAX_MESSAGE:,} bytes")
        if line.strip():
            try:
                reply = answer(protocol.decode(line))
            except (vk.InputError, vk.PluginError) as error:
                reply = {"error": str(error)}
            print(json.dumps(reply), file=out, flush=True)
