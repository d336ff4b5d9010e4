"""Cutting a list of commands down to a short one that still shows the same thing."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs

import venuekit as vk
from venuekit.script.language import Language
from venuekit.script.words import split

Commands = list[vk.Command]

_MOST_FOR_LEAPS = 20  # commands, since the leaps from a script grow with the square of its length


def shrink(
    commands: Commands, reproduces: Callable[[Commands], bool], language: Language
) -> Commands:
    """Drop runs of commands, and simplify those that are left, until nothing helps."""
    tried: dict[str, bool] = {}

    def holds(candidate: Commands) -> bool:
        if (key := repr(candidate)) not in tried:
            tried[key] = reproduces(candidate)
        return tried[key]

    while True:
        before = commands
        commands = _simplified(_thinned(commands, holds), holds, language)
        if commands == before and len(commands) <= _MOST_FOR_LEAPS:
            commands = next(filter(holds, _leaps(commands)), commands)
        if commands == before:
            return commands


def _leaps(commands: Commands) -> Iterator[Commands]:
    """Shorter scripts that take two changes at once, neither of which would do alone."""
    for gone in range(len(commands)):
        rest = commands[:gone] + commands[gone + 1 :]
        yield from (rest[:at] + rest[at + 1 :] for at in range(gone, len(rest)))
        yield from _levelled(rest)
        yield from _absorbing(rest, commands[gone])


def _levelled(commands: Commands) -> Iterator[Commands]:
    """With one size throughout, one price, or both."""
    ones = [_with(command, "qty", 1) for command in commands]
    yield ones
    prices = (getattr(command, "price", None) for command in commands)
    for price in dict.fromkeys(price for price in prices if price is not None):
        for script in commands, ones:
            yield [_with(command, "price", price) for command in script]


def _absorbing(commands: Commands, gone: vk.Command) -> Iterator[Commands]:
    """With one order larger or smaller by the size of the one that is gone, or in its place."""
    if not isinstance(gone, vk.NewOrder):
        return
    for at, order in enumerate(commands):
        if isinstance(order, vk.NewOrder):
            for qty in order.qty + gone.qty, order.qty - gone.qty, gone.qty:
                if qty > 0:
                    yield [*commands[:at], _with(order, "qty", qty), *commands[at + 1 :]]
            yield [_with(c, "id", order.id) if _names(c, gone.id) else c for c in commands]


def _names(command: vk.Command, id: str) -> bool:
    return isinstance(command, vk.Cancel | vk.Replace) and command.id == id


def _with(command: Any, field: str, value: object) -> vk.Command:
    is_ours = isinstance(command, vk.NewOrder | vk.Replace | vk.Cancel)
    has_field = is_ours and hasattr(command, field)
    changed: vk.Command = attrs.evolve(command, **{field: value}) if has_field else command
    return changed


def _thinned(commands: Commands, reproduces: Callable[[Commands], bool]) -> Commands:
    size = len(commands)
    while size := size // 2:
        for start in reversed(range(0, len(commands), size)):
            if reproduces(fewer := commands[:start] + commands[start + size :]):
                commands = fewer
    return commands


def _simplified(
    commands: Commands, reproduces: Callable[[Commands], bool], language: Language
) -> Commands:
    for index in range(len(commands)):
        changes = list(_changes(commands, index))
        while changes:
            changed = changes.pop(0)
            if _can_be_written(changed[index], language) and reproduces(changed):
                commands, changes = changed, list(_changes(changed, index))
    return commands


def _can_be_written(command: vk.Command, language: Language) -> bool:
    """A field's default may be a value that the command's form has no words for."""
    try:
        return language.read(split(language.write(command))) == command
    except (ValueError, TypeError, LookupError, AttributeError):
        return False


def _changes(commands: Commands, index: int) -> Iterator[Commands]:
    for simpler in _simpler(commands[index]):
        yield [*commands[:index], simpler, *commands[index + 1 :]]
    # Fold a replace into the order that it replaces.
    later: Any = commands[index]
    if isinstance(later, vk.Replace):
        for at, order in enumerate(commands[:index]):
            if isinstance(order, vk.NewOrder) and order.id == later.id:
                folded = attrs.evolve(order, qty=later.qty, price=later.price)
                yield [
                    *commands[:at],
                    vk.ShowBbo(),
                    *commands[at + 1 : index],
                    folded,
                    *commands[index + 1 :],
                ]


def _simpler(command: Any) -> Iterator[vk.Command]:
    words = getattr(command, "instructions", {})
    for name in words:
        yield attrs.evolve(command, instructions={k: v for k, v in words.items() if k != name})
    for field in attrs.fields(type(command)):
        value = getattr(command, field.name)
        default = None if field.name == "series" else field.default
        if isinstance(value, list) and len(value) > 1:
            for at in range(len(value)):
                yield attrs.evolve(command, **{field.name: value[:at] + value[at + 1 :]})
        elif field.name == "qty" and isinstance(value, int):
            yield from (attrs.evolve(command, qty=qty) for qty in (1, 2, 5, 10) if qty < value)
        elif field.name != "instructions" and not isinstance(default, attrs.Factory):  # type: ignore[arg-type]
            optional = field.default is not attrs.NOTHING or isinstance(command, vk.NewOrder)
            if optional and default is not attrs.NOTHING and value != default:
                yield attrs.evolve(command, **{field.name: default})
