"""Real engines, through the adapters in examples/, and adapters that are at fault."""

import re
import shutil
import subprocess

import pytest

from paths import EXAMPLES

pytestmark = pytest.mark.usefixtures("write")  # for its working directory

THIN = """\
    from venuekit_conformance import Adapter

    class Thin(Adapter):
        lacks = ("market-orders", "ticks", "size-checks")

        def __init__(self):
            self.resting = []

        def add(self, order):
            print("a line that must not reach the protocol")
            sign, left = 1 if order.is_buy else -1, order.qty
            for entry in sorted(self.resting, key=lambda entry: sign * entry[0].price):
                other, qty = entry[0], min(left, entry[1])
                meets = other.series == order.series and other.is_buy != order.is_buy
                if qty and meets and sign * (order.price - other.price) >= 0:
                    left, entry[1] = left - qty, entry[1] - qty
                    yield other.key, qty, float(other.price)
            self.resting.append([order, left])

        def cancel(self, order):
            before = len(self.resting)
            self.resting = [entry for entry in self.resting if entry[0] is not order]
            return len(self.resting) < before
    """


def adapter(name):
    return str(EXAMPLES / f"adapters/for_{name}.py")


def passed(output):
    return int(re.search(r"^(\d+) passed, 0 failed", output, re.M)[1])


@pytest.mark.parametrize(("name", "steps"), [("pyorderbook", "5000"), ("liquibook", "1000")])
def test_a_sound_engine_passes_all_that_applies_to_it(cli, name, steps):
    assert passed(cli("conform", "kernel", "--engine", adapter(name)).stdout) >= 80
    output = cli("explore", "--steps", steps, "--engine", adapter(name)).stdout
    assert f"{int(steps):,} steps on edgx with seed 0: nothing broke\n" in output


def test_conform_puts_lightmatchingengines_crash_at_the_top(cli):
    engine = adapter("lightmatchingengine")
    lines = cli("conform", "kernel", "--engine", engine, status=1).stdout.splitlines()
    assert "AssertionError: Order price 1.100000 is not in the ask price" in lines[1]
    assert "Shortest: kernel/after-the-end.vk:12." in lines[3]


def test_the_javascript_adapter_passes(cli, tmp_path):
    folder = shutil.copytree(EXAMPLES / "adapters/nodejs-order-book", tmp_path / "js")
    install = ["npm", "install", "--no-audit", "--no-fund"]
    if not shutil.which("npm") or subprocess.run(install, cwd=folder, timeout=120).returncode:
        pytest.skip("npm cannot install nodejs-order-book")
    output = cli("conform", "kernel", "time-in-force", "--engine", "node js/adapter.js").stdout
    assert passed(output) > 300


def test_add_and_cancel_are_enough(cli, write):
    engine = write("my engine.py", THIN)
    assert passed(cli("conform", "kernel", "--engine", f"'{engine}:Thin'").stdout) >= 80
    write("bad.py", THIN.replace("if entry[0] is not order", ""))
    assert "FAIL" in cli("conform", "kernel/cancel.vk", "--engine", "bad.py", status=1).stdout


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("(Adapter)", "", "it has no subclass of Adapter"),
        ("def cancel", "def cancle", "Thin needs the method cancel"),
        ("from venuekit_c", "import nowhere; from venuekit_c", "No module named 'nowhere'"),
        ("return len", "len", "Thin.cancel must return True or False"),
        ("yield other.key", "yield 'x'", "no order has the key 'x'; set order.key in add"),
        ("left = 1 if", "left = 1 // 0 if", "by zero (a.py:11)"),
        ('"ticks"', '"tics"', "did you mean 'ticks'"),
    ],
)
def test_a_mistake_in_an_adapter_is_named(cli, write, old, new, problem):
    write("a.py", THIN.replace(old, new))
    output = cli("conform", "kernel/cancel.vk", "--engine", "a.py", status=1).stdout
    assert problem in " ".join(output.split())
    assert "Traceback" not in output


def test_an_adapter_cannot_be_judged_exactly(cli, write):
    flags = "--engine", write("a.py", THIN), "--exact"
    assert "an adapter gives only some" in cli("conform", *flags, status=2).output
