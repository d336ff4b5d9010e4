"""Reading an event back from its script line."""

import json
from typing import Any

from venuekit.kernel.events import Event, Rested
from venuekit.market.delays import CommandDelayed
from venuekit.script.events import UNLABELLED, label_of
from venuekit.script.records import fields_of_type, record_from
from venuekit.script.words import pieces
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted


def read_event(kind: type[Event], words: list[str], time: int) -> Event:
    """What the line leaves out, such as a trade's taker and the rules, stays at its default."""
    types = {name: hint for name, hint in fields_of_type(kind).items() if name != "time"}
    labels = {label_of(name): name for name in types}
    bare = [name for index, name in enumerate(types) if name in UNLABELLED or not index]
    texts: dict[str, str] = {}
    for word in words:
        label, *value = pieces(word, "=")
        if len(value) == 1 and label in labels:
            texts[labels[label]] = value[0]
        elif not bare or value:
            raise InputError(f"{quoted(word)} is no part of this event")
        elif (name := bare.pop(0)) == "qty" and "price" in bare:
            bare.remove("price")
            texts["qty"], _, price = word.partition("@")
            if price != "market":
                texts["price"] = price
        else:
            texts[name] = word
    if kind is Rested and "qty" in texts:
        texts.setdefault("shown", texts["qty"])
    if kind is CommandDelayed and "until" in texts:
        texts["until"] = str(numbers.duration(texts["until"]))
    values = {name: _value(types[name], text) for name, text in texts.items()}
    event: Event = record_from(kind, {"time": time, **values})
    return event


def _value(options: tuple[Any, ...], text: str) -> object:
    """The value as JSON has it."""
    if bool in options and text in ("true", "false"):
        return text == "true"
    if int in options and text.removeprefix("-").isdecimal():
        return int(text)
    return json.loads(text) if text.startswith('"') else text
