"""Write the pages that derive from the code's own declarations: `python docs/generate.py`."""

import inspect
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import get_type_hints

import attrs

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.declarations import HOOKS
from venuekit.assembly.loading import load_spec
from venuekit.assembly.stages import by_stage
from venuekit.plugin.hooks import Specs
from venuekit.plugin.rules import KERNEL, KERNEL_REASONS, KERNEL_RULES
from venuekit.script import builtin, events
from venuekit.script.records import fields_of
from venuekit.text.numbers import format_duration
from venuekit_conformance import discovery

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py. Change the declarations, not this page. -->\n"
RULEBOOK = """# Rulebook

Each plugin's page gives its rules, its settings and an example. It also links to the plugin's source
and its suite, which is where to [change a rule](../../CONTRIBUTING.md#changing-a-rule).

Rules are written for a buy, and a sell mirrors them. A customer is a Priority Customer, and away
means on another exchange. The [glossary](../concepts.md#glossary) has the trade's other words.
Each rule has one of three sources.

| Source | Meaning |
|---|---|
| Filing | Stated in a 2019 SEC filing: SR-CboeEDGX-2019-007 (the Automated Improvement Mechanism), SR-CboeEDGX-2019-017 (all-or-none), SR-CboeEDGX-2019-034 (bulk messages) or SR-NYSEAMER-2019-30 (collars). The citation is the exchange rule that the filing gives |
| Specification | From an exchange's technical specification or product pages, or the Limit Up-Limit Down Plan |
| Assumed | The text is silent, so this is venuekit's reading and not the exchange's word |

A rule from a filing or specification may have assumed clauses too, and its page sets them apart.
"""  # noqa: E501
READING = (
    "Rules are written for a buy, and a sell mirrors them. Each starts with the sentence that\n"
    "`--explain` prints. The [glossary](../concepts.md#glossary) spells out the abbreviations.\n"
)


def built_in() -> list[installed.PluginClass]:
    return [p for p in installed.working_plugins() if p.__module__.startswith("venuekit_plugins.")]


def in_call_order() -> list[installed.PluginClass]:
    """`display-sliding`, which conflicts with `price-adjust`, is called where that would be."""
    ordered = load_spec("edgx-full").adding(["collars", "arca-repricing"]).ordered()
    ordered.insert(
        ordered.index(installed.plugin("price-adjust")) + 1, installed.plugin("display-sliding")
    )
    return ordered


def table(headings: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield f"| {headings} |"
    yield "|---" * len(headings.split("|")) + "|"
    for row in rows:
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""


def reference() -> Iterator[str]:
    plugins = built_in()
    yield "# Reference\n"
    yield "Every word of a [script](scripts.md), and the plugin that supplies it. The"
    yield "[glossary](concepts.md#glossary) spells out the abbreviations.\n"
    yield "## Commands\n\nCapitals stand for a value, and brackets hold what may be left out.\n"
    forms = [(form, KERNEL) for form in builtin.FORMS]
    forms += [(form, plugin.name) for plugin in plugins for form, _ in plugin.commands()]
    yield from table("Command | Plugin | Meaning", ((f"`{f.usage}`", p, f.help) for f, p in forms))
    yield "## Order instructions\n\nThese follow an order's price, as in `buy A 5@1.10 aon`.\n"
    words = [(word, p.name) for p in plugins for word in p.instructions if not word.internal]
    yield from table(
        "Instruction | Plugin | Meaning", ((f"`{w.usage}`", p, w.help) for w, p in words)
    )
    yield "## Events\n\n[Scripts](scripts.md#expected-events) says what each event means."
    yield "Each also has `event` and `time`. A field with `?` is left out when it is empty.\n"
    kinds = [(event, KERNEL) for event in events.BUILTIN]
    kinds += [(event, plugin.name) for plugin in plugins for event in plugin.events]
    yield from table(
        "Event | Plugin | JSON fields",
        ((f"`{events.name_of(event)}`", name, _fields(event)) for event, name in kinds),
    )
    yield "## Reason codes\n\nA code is stable: it keeps its name and meaning in later releases.\n"
    reasons = [(code, KERNEL, meaning) for code, meaning in KERNEL_REASONS.items()]
    reasons += [(code, p.name, meaning) for p in plugins for code, meaning in p.reasons.items()]
    yield from table("Code | Plugin | Meaning", ((f"`{c}`", p, m) for c, p, m in sorted(reasons)))


def _fields(event: type) -> str:
    own = [field for field in attrs.fields(event) if field.name not in ("time", "rules")]
    return ", ".join(f"`{field.name}`" + "?" * (field.default is None) for field in own)


def hooks() -> Iterator[str]:
    yield "# Hooks\n"
    yield "A hook is a method that the kernel calls on a plugin. They are listed here in the order"
    yield "of [an order's life](concepts.md#an-orders-life). A method may leave out any argument"
    yield "that it does not need. **Answers** says how several plugins' answers combine, and"
    yield "**May** says what the method is allowed to change."
    yield "[Writing a plugin](plugins.md) says which orders a hook is called for.\n"
    for name in HOOKS:
        spec = getattr(Specs, name)
        question, _, details = (inspect.getdoc(spec) or "").partition("\n\n")
        signature = " ".join(inspect.getsource(spec).split('"""')[0].split()[1:]).replace('"', "")
        signature = signature.replace("( ", "(").replace(" )", ")")
        yield f"## {name}\n\n`{signature.removesuffix(':')}`\n\n{question}\n"
        for line in details.splitlines():
            heading, _, text = line.partition(": ")
            yield f"- **{heading}:** {text}"
        users = [p.name for p in by_stage([p() for p in in_call_order() if hasattr(p, name)])]
        yield f"- **Used, in call order, by:** {', '.join(users) or 'no built-in plugin'}\n"


def _summary(thing: object) -> str:
    return " ".join((inspect.cleandoc(thing.__doc__ or "")).split())


def _value(hint: object, value: object) -> str:
    """A setting's default, as a venue file would have it."""
    if isinstance(value, tuple):
        return f"[{', '.join(_value(None, item) for item in value)}]"
    if attrs.has(type(value)):
        pairs = (f"{key} = {item}" for key, item in fields_of(value).items())
        return "{ " + ", ".join(pairs) + " }"
    return json.dumps(
        format_duration(value) if hint == vk.Duration and isinstance(value, int) else value
    )


def _settings(plugin: installed.PluginClass) -> Iterator[str]:
    defaults = plugin.defaults
    hints = get_type_hints(type(defaults), include_extras=True)
    values = attrs.asdict(defaults, recurse=False)
    yield "## Settings\n"
    if type(defaults) is not vk.Settings:
        yield f"{_summary(type(defaults))}\n"
    rows = ((f"`{k.replace('_', '-')}`", f"`{_value(hints[k], v)}`") for k, v in values.items())
    yield from table("Setting | Default", rows)


def _example(name: str) -> Iterator[str]:
    """The suite's `example.vk`, as it stands."""
    yield "## Example\n\n```vk"
    yield (discovery.folder_of(name) / "example.vk").read_text("utf-8").strip()
    yield "```"


def _rules(rules: Iterable[vk.Rule]) -> Iterator[str]:
    for rule in rules:
        source = "Assumed" if rule.source is vk.Source.ASSUMED else f"From a {rule.source}"
        yield f"### {rule.id}\n\n**{rule.summary}**\n\n{rule.text}\n"
        if rule.assumed:
            yield f"**Assumed:** {rule.assumed}\n"
        joint = "; see " if rule.source is vk.Source.ASSUMED else ": "
        yield f"*{source}{joint + rule.citation if rule.citation else ''}.*\n"


def _link(path: str) -> str:
    """A link from a rulebook page to a path in the repository."""
    return f"[`{path}`](../../{path})"


def _source(plugin: installed.PluginClass) -> str:
    """The plugin's module or, if it has a package to itself, that package's modules."""
    module = Path("plugins", *plugin.__module__.split(".")).with_suffix(".py")
    if module.name != "plugin.py":
        return _link(module.as_posix())
    folder = module.parent.as_posix()
    names = sorted(path.name for path in (DOCS.parent / folder).glob("[!_]*.py"))
    files = ", ".join(f"[`{name}`](../../{folder}/{name})" for name in names)
    return f"{_link(f'{folder}/')}: {files}"


def _suite(name: str) -> str:
    return _link(f"conformance/venuekit_conformance/suites/{name}/")


def rulebook_page(plugin: installed.PluginClass) -> Iterator[str]:
    yield f"# {plugin.name}\n\n{_summary(plugin)}\n"
    venues = [v for v in installed.names(installed.VENUES) if plugin.name in load_spec(v).names]
    facts = {
        "In the venues": venues,
        "Requires": plugin.requires,
        "Reads the words of": [f"{name} ({rule})" for name, rule in plugin.refers_to.items()],
        "Conflicts with": plugin.conflicts,
        "Instructions": [word.usage for word in plugin.instructions if not word.internal],
        "Commands": [form.usage for form, _ in plugin.commands()],
        "Reason codes": plugin.reasons,
    }
    yield from (f"- {fact}: `{'`, `'.join(words)}`" for fact, words in facts.items() if words)
    for law, rules in (plugin.excuses or {}).items():
        yield f"- Excused from [{law}](../conformance.md#laws) by: `{'`, `'.join(rules)}`"
    yield f"- Source: {_source(plugin)}\n- Suite: {_suite(plugin.name)}"
    yield f"\n## Rules\n\n{READING}" if plugin.rules else ""
    yield from _rules(plugin.rules)
    if plugin.invariants:
        yield "## Invariants\n"
        yield "\n".join(f"- {_summary(invariant)}" for invariant in plugin.invariants) + "\n"
    yield from _settings(plugin)
    yield from _example(plugin.name)


def kernel_page() -> Iterator[str]:
    yield "# kernel\n\nWhat every venue does, whatever its plugins.\n"
    yield f"- Source: {_link('core/venuekit/kernel/')}"
    yield f"- The rules' wording: {_link('core/venuekit/plugin/rules.py')}"
    yield f"- Suite: {_suite(KERNEL)}\n\n## Rules\n\n{READING}"
    yield from _rules(KERNEL_RULES)
    yield from _example(KERNEL)


def _ids(rules: Sequence[vk.Rule]) -> str:
    """Such as `COL-1 to COL-14`."""
    return " to ".join(dict.fromkeys(rule.id for rule in (*rules[:1], *rules[-1:])))


def rulebook_index() -> Iterator[str]:
    yield RULEBOOK
    pages = [(KERNEL, "What every venue does.", KERNEL_RULES)]
    pages += [(plugin.name, _summary(plugin), plugin.rules) for plugin in built_in()]
    every = [rule for _, _, rules in pages for rule in rules]
    wholly = sum(rule.source is vk.Source.ASSUMED for rule in every)
    partly = sum(rule.source is not vk.Source.ASSUMED and bool(rule.assumed) for rule in every)
    yield f"Of the {len(every)} rules, {wholly} are wholly assumed and {partly} partly assumed.\n"
    yield from table(
        "Plugin | Purpose | Rules | Wholly assumed",
        (
            (
                f"[{name}]({name}.md)",
                summary,
                _ids(rules),
                ", ".join(rule.id for rule in rules if rule.source is vk.Source.ASSUMED),
            )
            for name, summary, rules in pages
        ),
    )


def pages() -> dict[Path, str]:
    made = {
        "reference.md": reference(),
        "hooks.md": hooks(),
        "rulebook/README.md": rulebook_index(),
        "rulebook/kernel.md": kernel_page(),
        **{f"rulebook/{plugin.name}.md": rulebook_page(plugin) for plugin in built_in()},
    }
    return {DOCS / name: NOTICE + "\n".join(lines).rstrip() + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
