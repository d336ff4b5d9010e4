"""`venuekit engine`."""

import json
import sys

import click

import venuekit as vk
from venuekit.assembly.loading import DEFAULT_VENUE, load_spec
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.reference import Reference


@click.command()
@click.option("--venue", "name", default=DEFAULT_VENUE, metavar="V", help="A name or file.")
def engine(name: str) -> None:
    """Speak the engine protocol on standard input and output, as its reference."""
    reference = Reference(load_spec(name))
    while line := sys.stdin.buffer.readline(protocol.MAX_MESSAGE):
        if len(line) >= protocol.MAX_MESSAGE:
            raise vk.InputError(f"a message is over the limit of {protocol.MAX_MESSAGE:,} bytes")
        if line.strip():
            try:
                reply = reference.answer(protocol.decode(line))
            except (vk.InputError, vk.PluginError) as error:
                reply = {"error": str(error)}
            print(json.dumps(reply), flush=True)
