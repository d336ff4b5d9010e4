"""The venues that an experiment compares: each `--venue`, at each value of each `--sweep`."""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

from attrs import evolve, frozen

import venuekit as vk

MOST = 50


@frozen
class Choice:
    setting: str  # such as aim.period
    text: str

    def __str__(self) -> str:
        return f"{self.setting}={self.text}"

    @property
    def value(self) -> object:
        """As in a venue file, but text needs no quotes."""
        try:
            return tomllib.loads(f"value = {self.text}")["value"]
        except tomllib.TOMLDecodeError:
            return self.text


@frozen
class Variant:
    source: str  # a venue's name, or a file's full path
    label: str
    choices: tuple[Choice, ...] = ()

    def load(self) -> vk.Venue:
        settings: dict[str, Any] = {}
        for choice in self.choices:
            *tables, key = choice.setting.split(".")
            table = settings
            for name in tables:
                table = table.setdefault(name, {})
            table[key] = choice.value
        return vk.Venue.load(self.source, settings=settings)


def variants(names: Sequence[str], sweeps: Sequence[str]) -> list[Variant]:
    """Each is loaded once here, so that a mistake shows before anything is run."""
    swept = [_choices(sweep) for sweep in sweeps]
    settings = [choices[0].setting.replace("_", "-").lower() for choices in swept]
    for one, other in product(range(len(swept)), repeat=2):
        if one != other and f"{settings[one]}.".startswith(f"{settings[other]}."):
            raise vk.InputError(f"--sweep gives {settings[other]} twice; list its values in one")
    if (count := len(names) * prod(map(len, swept))) > MOST:
        raise vk.InputError(f"an experiment compares at most {MOST} venues, and this has {count}")
    known = {name: vk.Venue.load(name).name for name in names}
    found, seen = [], Counter[str]()
    for name, choices in product(names, product(*swept)):
        source = os.path.abspath(name) if os.path.isfile(name) and name != known[name] else name
        venue = known[name] if list(known.values()).count(known[name]) == 1 else name
        words = [venue] if len(names) > 1 or not choices else []
        variant = Variant(source, " ".join([*words, *map(str, choices)]), choices)
        try:
            variant.load()
        except vk.InputError as error:
            given = " ".join(map(str, choices))
            raise vk.InputError(f"--sweep {given}, on {venue}: {error}") from None
        seen[label := variant.label] += 1
        found.append(
            evolve(variant, label=f"{label} ({seen[label]})") if seen[label] > 1 else variant
        )
    return found


def _choices(sweep: str) -> list[Choice]:
    setting, _, values = (part.strip() for part in sweep.partition("="))
    texts = [text.strip() for text in _split(values)]
    if not (re.fullmatch(r"[^.\s]+(\.[^.\s]+)+", setting) and all(texts)):
        usage = "write PLUGIN.SETTING=VALUE,VALUE, as in aim.period=50ms,100ms"
        raise vk.InputError(f"--sweep {sweep[:80]!r}: {usage}")
    return [Choice(setting, text) for text in texts]


def _split(values: str) -> list[str]:
    """At each comma that is not within a list, a table or quotes."""
    parts, depth, quoted = [""], 0, False
    for character in values:
        quoted ^= character == '"'
        if not quoted:
            depth += (character in "[{") - (character in "]}")
        if character == "," and not (depth or quoted):
            parts.append("")
        else:
            parts[-1] += character
    return parts
