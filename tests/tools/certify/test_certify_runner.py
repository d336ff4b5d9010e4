"""Scenarios played against a plain client, whose every message is written out here."""

import signal

import pytest

from certify_support import Certifier
from fix_client import Client, timestamp
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, Side

START = "series XYZ ticks=0.05\nstep Log on\nclient logon\n"
BUY = "step Buy\nclient buy A 10@1.00\n"
END = "step Log out\nclient logout\n"
GAP = "step Gap\nlost sell S 3@1.00\nrecover\n"


class Firm(Client):
    def __init__(self, certifier, password=None, **options):
        super().__init__(certifier.port, "FIRM1", **options)
        assert self.logon(password).type == MsgType.LOGON

    def until(self, msg_type):
        """It answers test requests on the way."""
        while (message := self.receive()).type != msg_type:
            if message.type == MsgType.TEST_REQUEST:
                self.send(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: message.get(Tag.TEST_REQ_ID)})
        return message

    def when_asked(self, msg_type, fields=()):
        news = self.until(MsgType.NEWS)
        self.send(msg_type, fields)
        return news

    def leave(self):
        self.when_asked(MsgType.LOGOUT)
        self.close()


def order(clordid, qty=10, tags=()):
    fields = {Tag.CL_ORD_ID: clordid, Tag.SYMBOL: "XYZ", Tag.SIDE: Side.BUY, Tag.ORDER_QTY: qty}
    fields |= {Tag.ORD_TYPE: 2, Tag.PRICE: "1.0", Tag.HANDL_INST: 1, Tag.TRANSACT_TIME: timestamp()}
    return {tag: value for tag, value in (fields | dict(tags)).items() if value is not None}


def resent():
    return {Tag.POSS_DUP_FLAG: "Y", Tag.ORIG_SENDING_TIME: timestamp(-1)}


@pytest.mark.parametrize("version", ["FIX.4.4", "FIX.4.2"])
def test_a_client_recovers_from_each_mishap(tmp_path, version):
    scenario = f"""{START}{BUY}{GAP}expect A ExecType=F CumQty=3
        step Lose an order\nlost client buy B 2@1.00\nrecover\nexpect B ExecType=0
        step Too late\ndelayed client cancel A\nsell T 9@1.00\ndeliver\nexpect A CxlRejReason=0
        step Drop\ndrop\nclient logon
        step Flatten\nclient flatten F @1.00\n{END}"""
    with Certifier(tmp_path, scenario=scenario) as run, Firm(run, version=version) as firm:
        news = firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("a"))
        assert news.get(Tag.HEADLINE) == "Step 2: Buy"
        assert news.get(Tag.TEXT) == "buy order=A series=XYZ qty=10 price=1.00"
        missed = int(firm.until(MsgType.HEARTBEAT).get(Tag.MSG_SEQ_NUM)) - 1
        firm.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: missed, Tag.END_SEQ_NO: 0})
        fill = firm.until(MsgType.EXECUTION_REPORT)
        assert (fill.get(Tag.LAST_QTY), fill.get(Tag.POSS_DUP_FLAG)) == ("3", "Y")

        firm.when_asked(MsgType.NEW_ORDER_SINGLE, second := order("b", 2))
        lost = firm.next_out - 1
        assert firm.until(MsgType.RESEND_REQUEST).get(Tag.BEGIN_SEQ_NO) == str(lost)
        firm.send(MsgType.NEW_ORDER_SINGLE, resent() | second, lost)

        firm.when_asked(MsgType.ORDER_CANCEL_REQUEST, order("c", 10, {Tag.ORIG_CL_ORD_ID: "a"}))
        firm.until(MsgType.ORDER_CANCEL_REJECT)
        token = firm.until(MsgType.TEST_REQUEST).get(Tag.TEST_REQ_ID)
        firm.send(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: token})
        assert firm.until_closed() == []
        firm.connect()
        assert firm.logon().type == MsgType.LOGON
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("f", 12, {Tag.SIDE: Side.SELL}))
        firm.leave()
        assert (run.finish().status, run.passed) == (0, list(range(1, 9))), run.output
    assert run.output.endswith("PASS   8  Log out\n8 passed, 0 failed, 0 skipped\n")


def test_a_client_that_never_asks_for_a_resend_fails_at_the_gap(tmp_path):
    scenario = START + BUY + GAP + END
    with Certifier(tmp_path, scenario=scenario, timeout=1) as run, Firm(run) as firm:
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("a"))
        firm.until(MsgType.HEARTBEAT)
        while firm.receive().type != MsgType.LOGOUT:
            pass
        firm.close()
        assert (run.finish().status, run.passed) == (1, [1, 2])
    # Logon, TestRequest, News, the acknowledgement and a TestRequest come before the fill.
    assert run.failed[3].startswith("expected ResendRequest (2) from BeginSeqNo (7) 6 through 6")
    assert run.skipped == {4: "the session did not recover from step 3"}


def test_it_goes_on_after_each_failure_and_keeps_text_as_text(tmp_path):
    scenario = f"""{START}{BUY}halt\nstep Cancel\nclient cancel A\nopen
        step One too many\nclient buy B 10@1.00\nstep Reject\nclient buy C 9@1.00
        step Off the tick\nclient buy D 10@1.01
        step No order is left over\nclient sell E 10@1.00 tif=ioc\nexpect E ExecType=4 CumQty=0
        {END}"""
    with Certifier(tmp_path, scenario=scenario) as run, Firm(run, "hunter2") as firm:
        wrong = {Tag.TRANSACT_TIME: None, Tag.MIN_QTY: 2, Tag.TEXT: "<script>\x1b[2J"}
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("a", 11, wrong))
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("b"))
        firm.send(MsgType.NEW_ORDER_SINGLE, order("extra", 10, {Tag.PASSWORD: "hunter2"}))
        firm.when_asked(MsgType.REJECT, {Tag.REF_SEQ_NUM: 1, Tag.TEXT: "<b>no\x02"})
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("d", 10, {Tag.PRICE: "1.01"}))
        sell = {Tag.SIDE: Side.SELL, Tag.TIME_IN_FORCE: 3}
        firm.when_asked(MsgType.NEW_ORDER_SINGLE, order("e", 10, sell))
        firm.leave()
        assert (run.finish().status, run.passed) == (1, [1, 7, 8]), run.output
    assert run.failed[2].splitlines() == [
        "OrderQty (38): expected 10, but got 11",
        "TransactTime (60): expected a value, but it was missing",
        "MinQty (110): expected none, but got 2",
    ]
    assert run.skipped == {3: "it needs order A, and step 2 did not pass"}
    assert "expected nothing more, but got NewOrderSingle (D) ClOrdID=extra" in run.failed[4]
    assert run.failed[5] == "the client sent Reject (3) RefSeqNum=1 Text=<b>no?"
    assert run.failed[6].startswith("the venue refused a request: ExecutionReport (8)")
    page = run.html.read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page and "Password=***" in page
    assert "hunter2" not in page + run.output + run.junit.read_text()


def test_a_scripted_client_may_run_ahead_without_news(tmp_path):
    scenario = f"{START}{BUY}step Fill\nsell S 4@1.00\nstep Leave\nclient leave A 3@1.00\n{END}"
    with Certifier(tmp_path, "--no-news", scenario=scenario) as run, Firm(run) as firm:
        listing = {Tag.SECURITY_REQ_ID: "all", Tag.SECURITY_LIST_REQUEST_TYPE: 4}
        firm.send(MsgType.SECURITY_LIST_REQUEST, listing)
        firm.send(MsgType.NEW_ORDER_SINGLE, order("a"))
        replace = order("b", 7, {Tag.ORIG_CL_ORD_ID: "a"})
        firm.send(MsgType.ORDER_CANCEL_REPLACE_REQUEST, replace)
        firm.send(MsgType.LOGOUT)
        assert firm.until(MsgType.SECURITY_LIST).get(Tag.SYMBOL) == "XYZ"
        firm.until(MsgType.LOGOUT)
        assert (run.finish().status, run.passed) == (0, [1, 2, 3, 4, 5]), run.output
    assert "News (B)" not in run.html.read_text()


def test_a_reset_after_a_dropped_line_fails(tmp_path):
    scenario = f"{START}step Drop\ndrop\nclient logon\n{END}"
    with Certifier(tmp_path, scenario=scenario) as run, Firm(run) as firm:
        token = firm.until(MsgType.TEST_REQUEST).get(Tag.TEST_REQ_ID)
        firm.send(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: token})
        firm.until_closed()
        firm.connect()
        firm.logon(reset=True)
        firm.leave()
        assert (run.finish().status, run.passed) == (1, [1, 3])
    assert run.failed[2].startswith("ResetSeqNumFlag (141): expected none")
    assert run.failed[2].endswith("MsgSeqNum (34): expected 3 or more, but got 1")


def test_reports_are_written_when_the_right_client_never_comes(tmp_path):
    with Certifier(tmp_path, timeout=1) as run, Client(run.port, "OTHER") as stranger:
        assert stranger.logon() is None
        assert (run.finish().status, run.passed, len(run.skipped)) == (1, [], 26)
    assert run.failed[1].splitlines() == [
        "expected Logon (A) within 1 s, but it did not come",
        "a connection was turned away: SenderCompID (49): expected FIRM1, but got OTHER",
    ]
    assert "did not pass" in run.html.read_text()


def test_reports_are_written_when_it_is_stopped(tmp_path):
    with Certifier(tmp_path, scenario=START + BUY + END) as run, Firm(run) as firm:
        firm.until(MsgType.NEWS)
        run.process.send_signal(signal.SIGINT)
        firm.until(MsgType.LOGOUT)
        firm.close()
        assert (run.finish().status, run.passed, list(run.skipped)) == (1, [1], [2, 3])
