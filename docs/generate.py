"""Write the pages that derive from the code's own declarations: `python docs/generate.py`."""

import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs

from venuekit.assembly import installed
from venuekit.assembly.binding import HOOKS
from venuekit.kernel.hookspecs import Specs
from venuekit.rules import KERNEL, KERNEL_REASONS
from venuekit.script import builtin, events

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py. Change the declarations, not this page. -->\n"


def built_in() -> list[installed.PluginClass]:
    return [p for p in installed.working_plugins() if p.__module__.startswith("venuekit_plugins.")]


def table(headings: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield f"| {headings} |"
    yield "|---" * len(headings.split("|")) + "|"
    for row in rows:
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""


def reference() -> Iterator[str]:
    plugins = built_in()
    yield "# Reference\n\n## Commands\n"
    forms = [(form, KERNEL) for form in builtin.FORMS]
    forms += [(form, plugin.name) for plugin in plugins for form, _ in plugin.commands()]
    yield from table("Command | Plugin | Meaning", ((f"`{f.usage}`", p, f.help) for f, p in forms))
    yield "## Order instructions\n"
    words = [(word, p.name) for p in plugins for word in p.instructions if not word.internal]
    yield from table(
        "Instruction | Plugin | Meaning", ((f"`{w.usage}`", p, w.help) for w, p in words)
    )
    yield "## Events\n\nEach also has `event` and `time`. One with `?` is left out when empty.\n"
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
    yield "These follow an order's life. A hook may take any subset of its arguments."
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
        users = [plugin.name for plugin in built_in() if hasattr(plugin, name)]
        yield f"- **Used by:** {', '.join(users) or 'no built-in plugin'}\n"


def pages() -> dict[Path, str]:
    made = {"reference.md": reference(), "hooks.md": hooks()}
    return {DOCS / name: NOTICE + "\n".join(lines).rstrip() + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
