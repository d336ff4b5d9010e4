"""Where the project's files are."""

from pathlib import Path

SUPPORT = Path(__file__).resolve().parent
ROOT = SUPPORT.parents[1]
EXAMPLES = ROOT / "examples"
FIXTURES = ROOT / "tests/fixtures"
MARKET_DATA = ROOT.parent / "shared/data"  # third-party files, which may be absent
