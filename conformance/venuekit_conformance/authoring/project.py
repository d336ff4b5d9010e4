"""Writing a new plugin project from the template."""

import json
import os
import re
from importlib import metadata
from pathlib import Path
from string import Template

from venuekit.assembly import installed
from venuekit.plugin.rules import KERNEL
from venuekit.script.language import Language
from venuekit.text.errors import InputError, quoted

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "tox.ini": "tox.ini",
    "README.md": "README.md",
    "venue.toml": "venue.toml",
    "plugin.py": "src/$package/__init__.py",
    "cases.vk": "src/$package/suite/$name.vk",
}
_RESERVED = (
    *(KERNEL, "book", "conformance"),  # the kernel's suite and rules, and a package of venuekit's
    *("classes", "expected-failures", "extends", "plugins", "with", "without"),  # venue file keys
)


def _checked(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name) or len(name) > 50:
        raise InputError(
            f"{quoted(name)} cannot name a plugin; "
            "use up to 50 letters, digits and hyphens, starting with a letter"
        )
    newer = installed.NEWER_NAMES[installed.PLUGINS]  # which give way to a package of that name
    language = Language(p for p in installed.working_plugins() if p.name not in newer)
    options = {option.name for form in language.forms.values() for option in form.options}
    if name in {
        *_RESERVED,
        *options,
        *language.instructions,
        *set(installed.names(installed.PLUGINS)) - newer,
    }:
        raise InputError(f"the name {name} is already taken; choose another")
    return name


def _requirement() -> str:
    """Where this venuekit came from, so that tox installs the same one."""
    origin = json.loads(metadata.distribution("venuekit").read_text("direct_url.json") or "{}")
    if vcs := origin.get("vcs_info"):
        return f"venuekit @ {vcs['vcs']}+{origin['url']}@{vcs['commit_id']}"
    return f"venuekit @ {origin['url']}" if origin else "venuekit"


def write_project(folder: Path) -> tuple[str, list[Path]]:
    """Return the plugin's name, which is the folder's, and the files that were written."""
    name = _checked(Path(os.path.abspath(folder)).name.lower().replace("_", "-"))
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is already there, and is not an empty folder")
    words = {
        "name": name,
        "package": "venuekit_" + name.replace("-", "_"),
        "Class": name.title().replace("-", "") + "Plugin",
        "RULE": f"{name.upper()}-1",
        "venuekit": _requirement(),
    }
    if any(words["RULE"] == rule.id for p in installed.working_plugins() for rule in p.rules):
        words["RULE"] = f"MY-{words['RULE']}"
    templates = installed.resource("venuekit_conformance.authoring", "template")
    paths = {source: folder / Template(to).substitute(words) for source, to in _FILES.items()}
    for source, path in paths.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        text = Template((templates / f"{source}.in").read_text("utf-8")).substitute(words)
        path.write_text(text, "utf-8")
    return name, list(paths.values())
