"""`venuekit engine`: any venue, as an engine that speaks the protocol."""

import json
import sys
from decimal import Decimal
from importlib import metadata

import click

import venuekit as vk
from venuekit.assembly import installed, recipe
from venuekit.assembly.venuefile import Place, Setting
from venuekit.errors import unknown
from venuekit.script.language import Language
from venuekit.script.words import split
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.protocol import Message


def _setting(asked: Message) -> Setting:
    option_class = None if asked.get("class") is None else asked["class"].upper()
    plugin, key = asked["plugin"].lower(), asked["key"].lower()
    return Setting(option_class, plugin, key, asked["value"], Place())


class Reference:
    def __init__(self, made_from: recipe.Recipe) -> None:
        self._recipe = made_from
        self._venue = vk.Venue(made_from)
        self._language = Language([*made_from.plugins, *installed.working_plugins()])

    def answer(self, message: Message) -> Message:
        answers = {"hello": self._hello, "reset": self._reset, "command": self._command}
        if (kind := str(message.get("type"))) not in answers:
            raise unknown("type", kind, answers)
        return answers[kind](message)

    def _hello(self, message: Message) -> Message:
        name = f"venuekit {metadata.version('venuekit')} {self._recipe.name}"
        return {"protocol": protocol.VERSION, "name": name, "plugins": self._recipe.names}

    def _reset(self, message: Message) -> Message:
        asked = json.loads(json.dumps(message.get("settings", [])), parse_float=Decimal)
        try:
            settings = list(map(_setting, asked))
        except (KeyError, TypeError, AttributeError):
            raise vk.InputError("each setting needs a plugin, a key and a value") from None
        self._venue = vk.Venue(self._recipe.setting(settings))
        return {"ok": True}

    def _command(self, message: Message) -> Message:
        if "command" not in message and (words := split(str(message.get("text", "")))):
            command = self._language.read(words)
        else:
            command = protocol.command_from(message, self._language)
        return {"events": [vk.to_json(event) for event in self._venue.apply(command)]}


@click.command()
@click.option("--venue", "name", default=recipe.DEFAULT_VENUE, metavar="V", help="A name or file.")
def engine(name: str) -> None:
    """Speak the engine protocol on standard input and output, as its reference."""
    reference = Reference(recipe.load(name))
    while line := sys.stdin.buffer.readline(protocol.MAX_MESSAGE):
        if len(line) >= protocol.MAX_MESSAGE:
            raise vk.InputError(f"a message is over the limit of {protocol.MAX_MESSAGE:,} bytes")
        if line.strip():
            try:
                reply = reference.answer(protocol.decode(line))
            except (vk.InputError, vk.PluginError) as error:
                reply = {"error": str(error)}
            print(json.dumps(reply), flush=True)
