"""Any venue, as an engine that speaks the protocol."""

import json
from decimal import Decimal
from importlib import metadata

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.venuefile import Place, Setting
from venuekit.script.language import Language
from venuekit.script.words import split
from venuekit.text.errors import unknown
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.protocol import Message


def _setting(asked: Message) -> Setting:
    option_class = None if asked.get("class") is None else asked["class"].upper()
    plugin, key = asked["plugin"].lower(), asked["key"].lower()
    return Setting(option_class, plugin, key, asked["value"], Place())


class Reference:
    def __init__(self, spec: VenueSpec) -> None:
        self._spec = spec
        self._venue = vk.Venue(spec)
        self._language = Language([*spec.plugins, *installed.working_plugins()])

    def answer(self, message: Message) -> Message:
        answers = {"hello": self._hello, "reset": self._reset, "command": self._command}
        if (kind := str(message.get("type"))) not in answers:
            raise unknown("type", kind, answers)
        return answers[kind](message)

    def _hello(self, message: Message) -> Message:
        name = f"venuekit {metadata.version('venuekit')} {self._spec.name}"
        return {"protocol": protocol.VERSION, "name": name, "plugins": self._spec.names}

    def _reset(self, message: Message) -> Message:
        asked = json.loads(json.dumps(message.get("settings", [])), parse_float=Decimal)
        try:
            settings = list(map(_setting, asked))
        except (KeyError, TypeError, AttributeError):
            raise vk.InputError("each setting needs a plugin, a key and a value") from None
        self._venue = vk.Venue(self._spec.setting(settings))
        return {"ok": True}

    def _command(self, message: Message) -> Message:
        if "command" not in message and (words := split(str(message.get("text", "")))):
            command = self._language.read(words)
        else:
            command = protocol.command_from(message, self._language)
        return {"events": [vk.to_json(event) for event in self._venue.apply(command)]}
