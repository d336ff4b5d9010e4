"""A command that a gate delays is answered when its time comes."""

import pytest

import venuekit as vk
from serve_support import BUY, SELL, cancel, order, pick, quotes
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, QuoteStatus

pytest_plugins = ["serve_fixtures"]


class Bump(vk.Plugin):
    name = "bump"

    @vk.hook
    def gate(self, command):
        return vk.Delay(vk.duration("5ms")) if hasattr(command, "id") else None


@pytest.fixture
def bumped(open_desk):
    return open_desk(plugins=[Bump])


def test_orders_are_answered_after_the_delay_even_across_a_restart(bumped):
    assert bumped.ask("A", order("1", SELL, 5, "1.00")) == []
    assert bumped.ask("A", order("2", SELL, 0, "1.00")) == []
    bumped.restart()
    bumped.wait("5ms")
    assert pick(bumped.take("A"), Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [
        ("1", ExecType.NEW),
        ("2", ExecType.REJECTED),
    ]


def test_a_cancel_is_pending_and_then_too_late(bumped):
    bumped.ask("A", order("1", SELL, 5, "1.00"))
    bumped.wait("5ms")
    bumped.take("A")
    bumped.ask("B", order("1", BUY, 5, "1.00"))
    assert pick(bumped.ask("A", cancel("2", "1")), Tag.EXEC_TYPE) == [ExecType.PENDING_CANCEL]
    bumped.wait("5ms")
    assert pick(bumped.take("A"), Tag.MSG_TYPE, Tag.EXEC_TYPE) == [
        (MsgType.EXECUTION_REPORT, ExecType.TRADE),
        (MsgType.ORDER_CANCEL_REJECT, None),
    ]


def test_quotes_that_are_due_together_each_get_their_own_answer(bumped):
    bumped.ask("A", quotes("Q", ("E1", "XYZ", None, "5@1.00")))
    bumped.ask("A", quotes("Q", ("E2", "XYZ", None, "7@1.05")))
    bumped.ask("B", order("1", BUY, 2, "1.05"))
    bumped.wait("5ms")
    answers = bumped.take("A")
    assert pick(answers[:2], Tag.QUOTE_STATUS) == [QuoteStatus.ACCEPTED] * 2
    assert pick(answers[2:], Tag.CL_ORD_ID, Tag.LEAVES_QTY) == [("E2", "5")]
