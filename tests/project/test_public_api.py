"""Nothing public is ever removed, and what an earlier release stored still opens."""

import shutil
import subprocess
import sys

import pytest

import public_api
import venuekit as vk
from fix_client import Client
from paths import FIXTURES
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType

VERSION_1 = FIXTURES / "version-1"


def test_nothing_has_been_removed():
    assert sorted(public_api.recorded() - public_api.facts()) == []


def test_everything_public_is_recorded():
    """If it is public for good, run tests/support/public_api.py. Otherwise make it private."""
    assert sorted(public_api.facts() - public_api.recorded()) == []


def test_a_removal_or_a_new_required_argument_is_seen(monkeypatch):
    monkeypatch.delattr(vk.Plan, "undo")
    monkeypatch.setattr(vk, "price", lambda dollars, currency: 0)
    lost = public_api.recorded() - set(public_api.python())
    assert {"venuekit.Plan.undo", "venuekit.price needs only (dollars)"} <= lost


def test_the_version_1_script_passes_on_the_version_1_venue_file(cli):
    assert cli("conform", str(VERSION_1 / "script.vk")).stdout == "1 passed, 0 failed, 0 skipped\n"


@pytest.fixture
def journal(tmp_path):
    return str(shutil.copy(VERSION_1 / "journal.db", tmp_path))


def test_the_version_1_journal_exports_whole(cli, journal):
    assert cli("export", journal).stdout == (VERSION_1 / "journal.vk").read_text("utf-8")


def test_the_version_1_journal_carries_on(journal):
    """It holds client C's order B1: 10 at 1.10, of which 4 have filled. C has sent two messages."""
    flags = "--setup", VERSION_1 / "setup.vk", "--port", "0", "--journal", journal, "--client", "C"
    program = [sys.executable, "-m", "venuekit", "serve", *flags]
    with subprocess.Popen(program, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        try:
            client = Client(int(server.stdout.readline().rpartition(b":")[2]), "C", next_out=3)
            assert client.logon().get(Tag.MSG_SEQ_NUM) == "4"
            client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
            resent = [
                message for message in client.sync() if message.type == MsgType.EXECUTION_REPORT
            ]
            assert [(m.get(Tag.EXEC_TYPE), m.get(Tag.CUM_QTY)) for m in resent] == [
                (ExecType.NEW, "0"),
                (ExecType.TRADE, "4"),
            ]
            client.send(
                MsgType.ORDER_CANCEL_REQUEST, {Tag.CL_ORD_ID: "B2", Tag.ORIG_CL_ORD_ID: "B1"}
            )
            cancelled = client.receive()
            assert cancelled.get(Tag.EXEC_TYPE) == ExecType.CANCELED
            assert (cancelled.get(Tag.ORIG_CL_ORD_ID), cancelled.get(Tag.CUM_QTY)) == ("B1", "4")
        finally:
            server.terminate()
