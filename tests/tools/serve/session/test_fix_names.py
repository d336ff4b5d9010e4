"""Our names for tags and values, which the other tests use too, agree with QuickFIX's."""

import inspect

import pytest

from fix_client import OtherMsgType, OtherTag
from venuekit_tools.serve.fix.session import values
from venuekit_tools.serve.fix.session.tags import Tag

qf = pytest.importorskip("quickfix", reason="quickfix-py is not installed")

# As docs/fix.md gives them.
NOT_STANDARD = {
    "CAPACITY": 47,
    "PREVENT_MATCH": 7928,
    "RISK_RESET": 7692,
    "TRADE_LIQUIDITY_INDICATOR": 9730,
    "AUTO_MATCH": 9040,
    "AUTO_MATCH_PRICE": 9044,
    "ROUTING_INST": 9303,
    "AUCTION_ID": 9370,
    "DISPLAY_INDICATOR": 9479,
    "INSTRUCTIONS": 9800,
    "AUCTION_PRICE": 9801,
    "AUCTION_KIND": 9802,
    "LAST_PRIORITY": 9849,
}

# Cboe's values, as docs/fix.md gives them.
CBOE = {
    "EXECINSTSWEEP": "s",
    "TRADELIQUIDITYINDICATORADDED": "A",
    "TRADELIQUIDITYINDICATORAUCTION": "C",
    "TRADELIQUIDITYINDICATORREMOVED": "R",
    "TRADELIQUIDITYINDICATORROUTED": "X",
}

# Where QuickFIX has other words: its name for the field, and then ours and its for each value.
FIELDS = {"Reason": "SessionRejectReason", "OtherMsgType": "MsgType"}
SYNONYMS = {
    "ALREADY_PENDING": "ORDER_ALREADY_IN_PENDING_STATUS",
    "BROKER_OPTION": "BROKER_CREDIT",
    "CANCEL": "ORDER_CANCEL_REQUEST",
    "CANCELED_FOR_SYMBOL": "CANCEL_FOR_SYMBOL",
    "CANCEL_FOR_SYMBOL": "CANCEL_FOR_ONE_OR_MORE_SECURITIES",
    "COMP_ID": "COMP_ID_PROBLEM",
    "INDIVIDUAL_LEG": "INDIVIDUAL_LEG_OF_A_MULTI_LEG_SECURITY",
    "INVALID_TAG": "INVALID_TAG_NUMBER",
    "INVALID_TYPE": "INVALID_MSG_TYPE",
    "MARKET_DATA_SNAPSHOT": "MARKET_DATA_SNAPSHOT_FULL_REFRESH",
    "NO_VALUE": "TAG_SPECIFIED_WITHOUT_A_VALUE",
    "REPLACE": "ORDER_CANCEL_REPLACE_REQUEST",
    "SENDING_TIME": "SENDING_TIME_ACCURACY_PROBLEM",
    "TAG_MISSING": "REQUIRED_TAG_MISSING",
    "TAG_NOT_FOR_TYPE": "TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE",
    "TAG_OUT_OF_ORDER": "TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER",
    "TAG_REPEATED": "TAG_APPEARS_MORE_THAN_ONCE",
    "WRONG_FORMAT": "INCORRECT_DATA_FORMAT_FOR_VALUE",
    "WRONG_GROUP_COUNT": "INCORRECT_NUM_IN_GROUP_COUNT_FOR_REPEATING_GROUP",
    "WRONG_VALUE": "VALUE_IS_INCORRECT",
}
TABLES = [each for each in vars(values).values() if inspect.getmodule(each) is values]


def constants(table):
    return {name: getattr(table, name) for name in dir(table) if name.isupper()}


def letters(name):
    """ClOrdID and CL_ORD_ID are one name."""
    return name.replace("_", "").upper()


QUICKFIX = {letters(name): value for name, value in vars(qf).items()}
CLASSES = {letters(name): value for name, value in inspect.getmembers(qf, inspect.isclass)}


def test_each_tag_has_its_number():
    ours = constants(Tag) | constants(OtherTag)
    standard = ours.keys() - NOT_STANDARD.keys()
    assert ours == NOT_STANDARD | {name: CLASSES[letters(name)]().getTag() for name in standard}


@pytest.mark.parametrize("table", [*TABLES, OtherMsgType])
def test_each_value_is_the_standard_one(table):
    field = FIELDS.get(table.__name__, table.__name__)
    published = QUICKFIX | CBOE
    for name, value in constants(table).items():
        assert str(value) == str(published[letters(field + SYNONYMS.get(name, name))]), name
