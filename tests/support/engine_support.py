"""Commands that start the example engine, as it is or with a fault planted in it."""

import json
import shlex
import sys
from pathlib import Path

from paths import ROOT

EXAMPLE = ROOT / "examples/engine/engine.py"
ANSWER = 'answer = {"events": exchange.apply(message)}'


def python(*arguments):
    return shlex.join([sys.executable, *map(str, arguments)])


def planted(*changes, **hello):
    """The example, saved in the working directory with these (old, new) changes and claims."""
    source = EXAMPLE.read_text("utf-8")
    for old, new in (*changes, ('"plugins": []', json.dumps({"plugins": [], **hello})[1:-1])):
        assert old in source, old
        source = source.replace(old, new)
    Path("planted.py").write_text(source, "utf-8")
    return python("-S", "planted.py")


def on(command, action):
    """A change: do this, in place of the usual answer, for such a command."""
    return ANSWER, f"{ANSWER}\n            if {command}: {action}"


NEWEST_FIRST = "sorted(orders, key", "sorted(orders[::-1], key"
