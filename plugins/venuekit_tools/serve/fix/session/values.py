"""The values of FIX fields, by name. Each class is named for its field."""

from enum import IntEnum


class MsgType:
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    EXECUTION_REPORT = "8"
    ORDER_CANCEL_REJECT = "9"
    LOGON = "A"
    NEWS = "B"
    NEW_ORDER_SINGLE = "D"
    ORDER_CANCEL_REQUEST = "F"
    ORDER_CANCEL_REPLACE_REQUEST = "G"
    ORDER_STATUS_REQUEST = "H"
    QUOTE_REQUEST = "R"
    MARKET_DATA_REQUEST = "V"
    MARKET_DATA_SNAPSHOT = "W"
    MARKET_DATA_INCREMENTAL_REFRESH = "X"
    MARKET_DATA_REQUEST_REJECT = "Y"
    QUOTE_CANCEL = "Z"
    MASS_QUOTE_ACKNOWLEDGEMENT = "b"
    SECURITY_STATUS_REQUEST = "e"
    SECURITY_STATUS = "f"
    TRADING_SESSION_STATUS_REQUEST = "g"
    TRADING_SESSION_STATUS = "h"
    MASS_QUOTE = "i"
    BUSINESS_MESSAGE_REJECT = "j"
    ORDER_MASS_CANCEL_REQUEST = "q"
    ORDER_MASS_CANCEL_REPORT = "r"
    NEW_ORDER_CROSS = "s"
    SECURITY_LIST_REQUEST = "x"
    SECURITY_LIST = "y"
    NEW_ORDER_MULTILEG = "AB"
    MULTILEG_ORDER_CANCEL_REPLACE = "AC"
    ORDER_MASS_STATUS_REQUEST = "AF"


# Sessions


class Reason(IntEnum):
    """SessionRejectReason."""

    INVALID_TAG = 0
    TAG_MISSING = 1
    TAG_NOT_FOR_TYPE = 2
    NO_VALUE = 4
    WRONG_VALUE = 5
    WRONG_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    TAG_REPEATED = 13
    TAG_OUT_OF_ORDER = 14
    WRONG_GROUP_COUNT = 16


class BusinessRejectReason:
    UNSUPPORTED_MESSAGE_TYPE = "3"


class EncryptMethod:
    NONE = "0"


# Orders


class Side:
    BUY = "1"
    SELL = "2"


class OrdType:
    MARKET = "1"
    LIMIT = "2"
    STOP = "3"
    STOP_LIMIT = "4"


class TimeInForce:
    DAY = "0"
    GOOD_TILL_CANCEL = "1"
    AT_THE_OPENING = "2"
    IMMEDIATE_OR_CANCEL = "3"
    FILL_OR_KILL = "4"
    GOOD_TILL_DATE = "6"


class ExecInst:
    PARTICIPATE_DO_NOT_INITIATE = "6"
    ALL_OR_NONE = "G"
    INTERMARKET_SWEEP = "f"
    SWEEP = "s"  # Cboe's


class PutOrCall:
    PUT = "0"
    CALL = "1"


# Reports


class ExecType:
    """Where an OrdStatus means the same, it has the same value, and so can serve as one."""

    NEW = "0"
    PARTIAL_FILL = "1"  # FIX 4.2 only
    FILL = "2"  # FIX 4.2 only
    CANCELED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    EXPIRED = "C"
    RESTATED = "D"
    PENDING_REPLACE = "E"
    TRADE = "F"
    ORDER_STATUS = "I"


class OrdStatus:
    NEW = "0"
    PARTIALLY_FILLED = "1"
    FILLED = "2"
    CANCELED = "4"
    REPLACED = "5"  # FIX 4.2 only
    PENDING_CANCEL = "6"
    REJECTED = "8"
    PENDING_NEW = "A"
    EXPIRED = "C"
    PENDING_REPLACE = "E"


class ExecTransType:
    """FIX 4.2 only."""

    NEW = "0"
    STATUS = "3"


class ExecRestatementReason:
    REPRICING_OF_ORDER = "3"
    PARTIAL_DECLINE_OF_ORDER_QTY = "5"


class MultiLegReportingType:
    INDIVIDUAL_LEG = "2"
    MULTI_LEG_SECURITY = "3"


class TradeLiquidityIndicator:
    """Cboe's."""

    ADDED = "A"
    AUCTION = "C"
    REMOVED = "R"
    ROUTED = "X"


class SecurityIDSource:
    EXCHANGE_SYMBOL = "8"


class OrdRejReason:
    BROKER_OPTION = "0"
    UNKNOWN_SYMBOL = "1"
    EXCHANGE_CLOSED = "2"
    UNKNOWN_ORDER = "5"
    DUPLICATE_ORDER = "6"


class CxlRejReason:
    TOO_LATE_TO_CANCEL = "0"
    UNKNOWN_ORDER = "1"
    BROKER_OPTION = "2"
    ALREADY_PENDING = "3"


class CxlRejResponseTo:
    CANCEL = "1"
    REPLACE = "2"


# Quotes


class QuoteCancelType:
    CANCEL_FOR_SYMBOL = "1"
    CANCEL_ALL_QUOTES = "4"


class QuoteStatus:
    ACCEPTED = "0"
    CANCELED_FOR_SYMBOL = "1"
    CANCELED_ALL = "4"
    REJECTED = "5"
