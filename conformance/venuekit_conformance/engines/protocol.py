"""The engine protocol's messages. docs/engines.md is its specification."""

import json
from collections.abc import Mapping
from typing import Any

import venuekit as vk
from venuekit.script.language import Language
from venuekit.script.records import fields_of, record_from
from venuekit.text.errors import quoted, unknown

VERSION = 1
MAX_MESSAGE = 16_000_000

Message = dict[str, Any]


def decode(line: bytes | str) -> Message:
    try:
        message = json.loads(line)
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        text = line.decode(errors="replace") if isinstance(line, bytes) else line
        raise vk.InputError(f"{quoted(text.strip())} is not a JSON object")
    return message


def command_message(command: vk.Command, language: Language) -> Message:
    """A command as its fields, and as its script line too: an engine may read either."""
    text = language.write(command)
    fields = fields_of(command)
    if "instructions" in fields:
        fields["instructions"] = {
            name: value if value is True else language.instructions[name].kind.write(value)
            for name, value in fields["instructions"].items()
        }
    return {"type": "command", "command": text.partition(" ")[0], **fields, "text": text}


def command_from(message: Mapping[str, Any], language: Language) -> vk.Command:
    keyword = str(message.get("command")).lower()
    if keyword not in language.forms:
        raise unknown("command", keyword, language.forms)
    form = language.forms[keyword]
    fixed = {name: _plain(value) for name, value in form.fixed.items()}
    command: Any = record_from(form.type, {**fixed, **message})
    if form.instructed:
        for name in command.instructions.keys() - language.instructions.keys():
            raise unknown("instruction", name, language.instructions)
        command.instructions = {
            name: language.instructions[name].read(None if value is True else str(value))
            for name, value in command.instructions.items()
        }
    assert isinstance(command, vk.Command)
    return command


def _plain(value: object) -> object:
    return value.name.lower() if isinstance(value, vk.Side | vk.State) else value


def event_from(record: Mapping[str, Any], language: Language) -> vk.Event:
    name = str(record.get("event"))
    if name not in language.events:
        raise unknown("event", name, language.events)
    event: vk.Event = record_from(language.events[name], {"time": 0, **record})
    return event
