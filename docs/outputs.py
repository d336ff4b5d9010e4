"""Put each command's real output in the pages that show it: `python docs/outputs.py`.

A code block under the comment `<!-- output -->` holds what the nearest venuekit commands above it
print.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MARK = "<!-- output -->\n"
_BLOCK = re.compile(rf"^(?P<mark>{MARK})?```(?P<language>[^\n]*)\n(?P<text>.*?)^```", re.M | re.S)


def commands(text: str) -> Iterator[tuple[list[str], int]]:
    """The venuekit commands in a shell example, with the status that each should exit with."""
    for line in text.replace("\\\n", " ").splitlines():
        for command in line.split(" && "):
            words = shlex.split(command, comments=True)
            if words and Path(words[0]).name == "venuekit":
                yield [sys.executable, "-m", "venuekit", *words[1:]], int("# exits 1" in line)


def as_in_a_clone(folder: Path) -> dict[str, Any]:
    """Give an empty folder the examples, and return the options that run a process there."""
    (folder / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | {"PATH": path, "COLUMNS": "100", "NO_COLOR": "1"}
    return {"cwd": folder, "env": env, "encoding": "utf-8"}


def printed(shell: str) -> str:
    """What a shell example's venuekit commands print, without spaces at the ends of lines."""
    output = ""
    with tempfile.TemporaryDirectory() as folder:
        options = as_in_a_clone(Path(folder))
        for program, status in commands(shell):
            done = subprocess.run(program, capture_output=True, timeout=120, **options)
            if done.returncode != status:
                raise RuntimeError(f"{shell}exited {done.returncode}:\n{done.stdout}{done.stderr}")
            output += done.stdout
    return "".join(f"{line.rstrip()}\n" for line in output.rstrip().splitlines())


def with_real_output(page: str) -> str:
    shell = ""

    def refresh(block: re.Match[str]) -> str:
        nonlocal shell
        if block["mark"]:
            return f"{MARK}```{block['language']}\n{printed(shell)}```"
        if block["language"] == "sh" and any(commands(block["text"])):
            shell = block["text"]
        return block[0]

    return _BLOCK.sub(refresh, page)


if __name__ == "__main__":
    for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        path.write_text(with_real_output(path.read_text("utf-8")), encoding="utf-8")
