"""Fixtures for using venuekit as its users do: from a folder of files, with packages installed."""

import os
import subprocess
import sys
import textwrap

import pytest
from click.testing import CliRunner

from venuekit.assembly import installed
from venuekit.cli import main

# These are what the 0.1 journals export, wrong results and all. They are records, and no cases.
collect_ignore = ["fixtures/version-1/edgx.vk", "fixtures/version-1/nyse-american.vk"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write text or bytes to a file in a fresh working directory, and return its name."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(textwrap.dedent(content).encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def cli():
    """Run the command line in this process. A traceback or an unexpected status fails the test."""

    def cli(*arguments, stdin=None, status=0):
        result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return cli


@pytest.fixture
def process():
    """Run the command line as a process of its own, with these environment variables."""

    def process(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, stdin=None, **env):
        inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
        return subprocess.run(
            [sys.executable, "-m", "venuekit", *arguments],
            input=stdin,
            stdout=stdout,
            stderr=stderr,
            env=inherited | env,
            timeout=120,
        )

    return process


@pytest.fixture
def on_terminal(process):
    """Run a process with one stream on a terminal, and return the little that it shows there."""
    reader, terminal = pytest.importorskip("pty").openpty()

    def on_terminal(stream, *arguments, **env):
        assert process(*arguments, **{stream: terminal}, TERM="xterm", **env).returncode == 0
        os.write(terminal, b"END")
        shown = b""
        while not shown.endswith(b"END"):
            shown += os.read(reader, 4096)
        return shown

    yield on_terminal
    os.close(reader)
    os.close(terminal)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a stranger's package, which offers plugin classes or `name = module:Class` lines."""

    def install(*plugins, package="stranger"):
        info = tmp_path / "site" / f"{package}-1.0.dist-info"
        info.mkdir(parents=True)
        points = [
            p if isinstance(p, str) else f"{p.name} = {p.__module__}:{p.__name__}" for p in plugins
        ]
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text("\n".join(["[venuekit.plugins]", *points]))
        monkeypatch.syspath_prepend(info.parent)
        installed._everything.cache_clear()

    yield install
    installed._everything.cache_clear()
