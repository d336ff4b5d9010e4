"""QuickFIX passes the standard scenario, and fails at the right step with a fault planted."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from certify_support import Certifier
from paths import ROOT, SUPPORT

pytest.importorskip("quickfix", reason="quickfix-py is not installed")

VERSIONS = "FIX.4.4", "FIX.4.2"
# The first step that fails, and what it says.
FAULTS = {
    "stale-id": (6, "OrigClOrdID (41): expected order-2, the last accepted ClOrdID of order A"),
    "open-size": (6, "OrderQty (38): expected 7, the total of 4 filled and 3 open, but got 3"),
    "ignores-resent": (21, "expected 16, the total of 6 filled and 10 open, but got 13"),
    "counts-twice": (22, "expected 14, the total of 6 filled and 8 open, but got 15"),
    "resets": (24, "MsgSeqNum (34): expected"),
}


def certify(folder, variant):
    example = ROOT / "examples/certify_client.py"
    program = example if variant in VERSIONS else SUPPORT / "faulty_clients.py"
    with Certifier(folder) as certifier:
        client = subprocess.Popen([sys.executable, program, str(certifier.port), variant])
        try:
            certifier.finish()
            if variant in VERSIONS:
                assert client.wait(20) == 0
            return certifier
        finally:
            client.kill()
            client.wait()


@pytest.mark.parametrize("version", VERSIONS)
def test_the_example_client_passes(tmp_path, version):
    run = certify(tmp_path, version)
    assert (run.status, run.passed) == (0, list(range(1, 28))), run.output


def test_each_planted_fault_fails_at_its_step(tmp_path_factory):
    folders = [tmp_path_factory.mktemp(fault) for fault in FAULTS]
    with ThreadPoolExecutor(len(FAULTS)) as pool:  # most of their time is spent waiting
        runs = dict(zip(FAULTS, pool.map(certify, folders, FAULTS), strict=True))
    for fault, (step, reason) in FAULTS.items():
        run = runs[fault]
        assert (run.status, min(run.failed), run.passed[: step - 1]) == (
            (1, step, list(range(1, step)))
        ), run.output
        assert reason in run.failed[step]
    stale = runs["stale-id"]
    assert list(stale.skipped)[:3] == [7, 8, 9], "they need the same order"
    assert set(range(10, 22)) <= set(stale.passed)
