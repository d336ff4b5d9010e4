"""Lists the public API, one fact a line. Run this file to add new facts to the record."""

import enum
import importlib
import inspect
import json

import attrs
import click
from click.testing import CliRunner

import venuekit as vk
from paths import ROOT
from venuekit.assembly import installed
from venuekit.assembly.declarations import HOOKS
from venuekit.cli import main
from venuekit.plugin.hooks import Specs
from venuekit.plugin.rules import KERNEL_REASONS, KERNEL_RULES
from venuekit.script import builtin, events
from venuekit.script.language import Language
from venuekit_tools.agents import Alarm, Results

RECORD = ROOT / "tests/fixtures/public-api.txt"
PACKAGES = (
    "venuekit",
    "venuekit.feed",
    "venuekit.kinds",
    "venuekit_conformance",
    "venuekit_plugins.flow",
    "venuekit_tools.agents",
    "venuekit_tools.readers",
    "venuekit_plugins.routing.linkage",
    "venuekit_plugins.orders.bulk",
    "venuekit_plugins.auctions.aim",
    "venuekit_plugins.auctions.auction",
    "venuekit_plugins.auctions.complex",
)
MADE_BY_THE_VENUE = (
    Alarm,
    Results,
    vk.Venue,
    vk.Exchange,
    vk.Order,
    vk.Book,
    vk.Ladder,
    vk.Script,
    vk.Allocation,
)


def signature(name, function):
    """One fact for each parameter, so that a new optional one at the end removes none."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for index, parameter in enumerate(parameters):
        place = index if parameter.kind < parameter.VAR_POSITIONAL else parameter.kind.description
        yield f"{name}({place}: {parameter.name})"
    starred = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    needed = [p.name for p in parameters if p.default is p.empty and p.kind not in starred]
    yield f"{name} needs only ({', '.join(needed)})"


def members(name, cls):
    if issubclass(cls, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in cls)
    elif cls not in MADE_BY_THE_VENUE and inspect.isfunction(cls.__init__):
        yield from signature(name, cls.__init__) if not getattr(cls, "_is_protocol", 0) else ()
    own = [base for base in cls.__mro__ if base.__module__.startswith("venuekit")]
    if issubclass(cls, vk.Plugin) and cls is not vk.Plugin:  # less its hooks and declarations
        own, hidden = [cls], {*HOOKS, *vars(vk.Plugin), *vk.Plugin.__annotations__}
    else:
        hidden = set()
    found = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
    for key in sorted(key for key in found - hidden if key[0] != "_"):
        value = getattr(cls, key, None)
        if not hasattr(value, "venuekit_form"):
            yield f"{name}.{key}"
            yield from (
                signature(f"{name}.{key}", value)
                if callable(value) and inspect.isroutine(value)
                else ()
            )


def python():
    for package in map(importlib.import_module, PACKAGES):
        for key in package.__all__:
            name, value = f"{package.__name__}.{key}", getattr(package, key)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif inspect.isfunction(value):
                yield from signature(name, value)
    for key in "parse", "parse_event", "write", "every_instruction":
        yield from signature(f"venue.language.{key}", getattr(Language, key))
    yield from (f"venue.{key}" for key in vars(vk.Venue.of()) if key[0] != "_")
    yield from (f"venue.exchange.{key}" for key in vars(vk.Venue.of().exchange) if key[0] != "_")
    for hook in HOOKS:
        arguments = list(inspect.signature(getattr(Specs, hook)).parameters)[1:]
        yield from (f"hook {hook}: {argument}" for argument in arguments)


def word(kind):
    return [""] if kind is vk.kinds.FLAG else [f"={choice}" for choice in kind.hint.split("|")]


def declarations():
    plugins = [
        p for p in installed.working_plugins() if p.__module__.startswith("venuekit_plugins")
    ]
    forms = [*builtin.FORMS, *(form for plugin in plugins for form, _ in plugin.commands())]
    for form in forms:
        yield " ".join(["script", form.keyword, *(kind.hint for kind in form.arguments.values())])
        yield from (
            f"script {form.keyword} {o.name}{w}" for o in form.options for w in word(o.kind)
        )
        yield from (f"engine command {form.keyword}: {f.name}" for f in attrs.fields(form.type))
    for event in (*events.BUILTIN, *(event for plugin in plugins for event in plugin.events)):
        yield from (f"event {events.name_of(event)}: {f.name}" for f in attrs.fields(event))
    yield from (f"reason {code}" for code in KERNEL_REASONS)
    yield from (f"rule {rule.id}" for rule in KERNEL_RULES)
    for plugin in plugins:
        yield f"plugin {plugin.name}"
        yield from (f"reason {code}" for code in plugin.reasons)
        yield from (f"rule {rule.id}" for rule in plugin.rules)
        yield from (f"setting {plugin.name}.{f.name}" for f in attrs.fields(type(plugin.defaults)))
        yield from (f"instruction {i.name}{w}" for i in plugin.instructions for w in word(i.kind))
    for group in "venues", "readers":
        yield from (f"{group} {name}" for name in installed.names(f"venuekit.{group}"))


def command_line():
    for name in installed.names("venuekit.commands"):
        yield f"venuekit {name}"
        for parameter in installed.load("venuekit.commands", name).params:
            flags = parameter.opts + parameter.secondary_opts
            yield from (
                f"venuekit {name} {f}" for f in flags if isinstance(parameter, click.Option)
            )
    lobster = "34200,1,1,5,10000,1\n"
    for arguments in (
        ["replay", "-"],
        ["simulate", str(ROOT / "examples/chain.csv"), "--orders", "0"],
        ["rules", "min-qty"],
    ):
        printed = CliRunner().invoke(main, [*arguments, "--json"], input=lobster).stdout
        yield from (f"venuekit {arguments[0]} --json: {key}" for key in json.loads(printed))


def facts():
    return {*python(), *declarations(), *command_line()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines()) if RECORD.exists() else set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | facts())) + "\n", "utf-8")
