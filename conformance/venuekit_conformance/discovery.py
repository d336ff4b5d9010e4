"""Finding conformance cases: a plugin's suite, a folder, or a file."""

import inspect
from collections.abc import Iterable
from pathlib import Path

import venuekit as vk
from venuekit.assembly import installed
from venuekit.plugin.rules import KERNEL
from venuekit.script.cases import Case, read_cases
from venuekit.text.errors import unknown
from venuekit_conformance.mirroring.cases import with_mirrors


def folder_of(name: str) -> Path:
    """Where the kernel's or a plugin's suite is. The folder may not exist."""
    if name == KERNEL:
        return installed.resource("venuekit_conformance", "suites/kernel")
    plugin = installed.plugin(name)
    package, colon, path = plugin.suite.partition(":")
    if not colon:
        return Path(inspect.getfile(plugin)).parent / (plugin.suite or "suite")
    try:
        return installed.resource(package, path)
    except (ImportError, TypeError) as error:
        raise vk.InputError(
            f"plugin {name}: its suite {plugin.suite} is not there: {error}"
        ) from None


def every_suite() -> list[str]:
    return [KERNEL, *(plugin.name for plugin in installed.working_plugins())]


def is_suite(target: str) -> bool:
    return target.lower() in (KERNEL, *installed.names(installed.PLUGINS))


def files(target: str) -> list[Path]:
    """The case files of a suite's name, a folder or a file."""
    path = folder_of(target.lower()) if is_suite(target) else Path(target)
    suite, slash, rest = target.partition("/")
    if slash and is_suite(suite) and not path.exists():  # as a report names one of a suite's files
        inside = folder_of(suite.lower()) / rest
        path = inside if inside.exists() else path
    if path.is_dir() or is_suite(target):
        return sorted(file for file in path.rglob("*") if file.suffix.lower() == ".vk")
    if path.exists() or path.suffix or len(path.parts) > 1 or target == "-":
        return [path]
    raise unknown("plugin or path", target, every_suite())


def cases(paths: Iterable[Path]) -> list[Case]:
    """Every case to run: each as it is written, and then mirrored if it says so."""
    return list(with_mirrors(written_cases(paths)))


def written_cases(paths: Iterable[Path]) -> list[Case]:
    sources = map(vk.TextFile, dict.fromkeys(paths))
    return [case for source in sources for case in read_cases(source, source.name)]
