"""Release 0.1, installed from this clone's history, to run beside the code as it now is."""

import subprocess
import sys
import tempfile
import venv
from functools import cache
from pathlib import Path

COMMIT = "6c0f53c"
ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".baseline" / f"{COMMIT}-{sys.implementation.cache_tag}"


@cache
def pythons() -> dict[str, str]:
    """For each of the two, the Python that has it."""
    python = FOLDER / "bin" / "python"
    if not (FOLDER / "bin" / "venuekit").exists():
        _install(python)
    return {"now": sys.executable, "0.1": str(python)}


def _install(python: Path) -> None:
    with tempfile.TemporaryDirectory() as source:
        tree = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
        if tree.returncode:
            raise SystemExit(f"the baseline needs a clone with its history, back to {COMMIT}")
        subprocess.run(["tar", "-x", "-C", source], input=tree.stdout, check=True)
        venv.create(FOLDER, with_pip=True, clear=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", source], check=True)
