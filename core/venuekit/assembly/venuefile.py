"""Reading one venue file, and finding the line on which something in it stands."""

import json
import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from attrs import frozen

from venuekit.text.errors import InputError
from venuekit.text.files import TextFile

MAX_SIZE = 1_000_000

_BOOLEAN = re.compile(r"^([^\"'#=]*=\s*)(true|false)\b", re.IGNORECASE)


@frozen
class Place:
    file: str | None = None
    line: int | None = None

    def error(self, problem: str | InputError) -> InputError:
        error = InputError(problem) if isinstance(problem, str) else problem
        return error.at(self.file, self.line)


@frozen
class Setting:
    """One value for one plugin, in one class or (for None) in all."""

    option_class: str | None
    plugin: str
    key: str
    value: Any
    place: Place

    @property
    def path(self) -> str:
        """Its name in a script's `set` line."""
        within = f"classes.{self.option_class}." if self.option_class else ""
        return f"{within}{self.plugin}.{self.key}"


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, with decimals kept exact."""
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("its tables or lists are nested too deeply") from None
    except (ValueError, InvalidOperation) as error:
        found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        problem = str(error).replace(found[0], "") if found else "a number is far too large"
        line = int(found[1]) if found and found[1] else text.rstrip().count("\n") + 1
        hint = '; text needs quotes, as in "edgx"' if problem == "Invalid value" else ""
        raise InputError(f"this is not valid TOML: {problem.lower()}{hint}", None, line) from None


def write_toml(value: object) -> str:
    """One value, on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)}={write_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(write_toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


class VenueFile:
    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self._lines: list[str] = []
        size = 0
        for line in TextFile(path):
            if (size := size + len(line) + 1) > MAX_SIZE:
                raise InputError(f"a venue file is limited to {MAX_SIZE:,} characters", self.name)
            self._lines.append(_BOOLEAN.sub(lambda m: m[1] + m[2].lower(), line))
        try:
            self.table = self.section(parse_toml("\n".join(self._lines)))
        except InputError as error:
            raise error.at(self.name, error.line) from None

    def place(self, *words: str) -> Place:
        """The line of the last word, looking for each in turn from where the one before stood."""
        start, found = 0, None
        for word in words:
            pattern = re.compile(rf"(?<![\w-]){re.escape(word)}(?![\w-])", re.IGNORECASE)
            for index in range(start, len(self._lines)):
                if pattern.search(self._lines[index].partition("#")[0]):
                    start, found = index, index + 1
                    break
        return Place(self.name, found)

    def section(self, value: object, *path: str) -> dict[str, Any]:
        """A table, with its keys in lower case."""
        if not isinstance(value, dict):
            raise self.place(*path).error(f"{path[-1]} must be a table, as in [{'.'.join(path)}]")
        lowered: dict[str, Any] = {}
        for key, item in value.items():
            if key.lower() in lowered:
                raise self.place(*path, key).error(f"{key} is given twice")
            lowered[key.lower()] = item
        return lowered

    def names(self, key: str) -> list[tuple[str, Place]]:
        """A list of plugin names, each with its place."""
        value = self.table.get(key, [])
        value = [value] if isinstance(value, str) else value
        if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
            raise self.place(key).error(f'{key} must be a list of names, as in {key} = ["aon"]')
        return [(name.strip().lower(), self.place(key, name)) for name in value]

    def settings(self, plugin: str, table: object, *within: str) -> Iterator[Setting]:
        """A table's settings, after one with no value that stands for its heading."""
        option_class = within[-1].strip().upper() if within else None
        values = self.section(table, *within, plugin)
        yield Setting(option_class, plugin, "", None, self.place(*within, plugin))
        for key, value in values.items():
            yield Setting(option_class, plugin, key, value, self.place(*within, plugin, key))
