"""The little of FIX 4.2 and 4.4 that the session layer has to know, as tables."""

import re
from enum import IntEnum
from string import ascii_letters, ascii_uppercase, digits

FIX42, FIX44 = "FIX.4.2", "FIX.4.4"


class Type:
    """MsgType (35)."""

    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    LOGON = "A"
    BUSINESS_REJECT = "j"


class Tag:
    BEGIN_SEQ_NO = 7
    BEGIN_STRING = 8
    CHECK_SUM = 10
    CL_ORD_ID = 11
    END_SEQ_NO = 16
    MSG_SEQ_NUM = 34
    MSG_TYPE = 35
    NEW_SEQ_NO = 36
    POSS_DUP = 43
    REF_SEQ_NUM = 45
    SENDER = 49
    SENDING_TIME = 52
    TARGET = 56
    TEXT = 58
    RAW_DATA = 96
    ENCRYPT_METHOD = 98
    HEART_BT_INT = 108
    TEST_REQ_ID = 112
    ORIG_SENDING_TIME = 122
    GAP_FILL = 123
    RESET_SEQ_NUM = 141
    TRADING_SESSION_ID = 336
    REF_TAG = 371
    REF_MSG_TYPE = 372
    SESSION_REJECT_REASON = 373
    BUSINESS_REJECT_REF_ID = 379
    BUSINESS_REJECT_REASON = 380
    NO_TRADING_SESSIONS = 386
    PASSWORD = 554


class Reason(IntEnum):
    """SessionRejectReason (373)."""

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


REASONS = {FIX42: frozenset(range(12)), FIX44: frozenset([*range(18), 99])}
LAST_STANDARD_TAG = 956

# Those of 4.4 serve for both versions, since 4.2 order systems borrow its crosses and multilegs.
TYPES = frozenset(
    [
        *(set(digits + ascii_letters) - set("IOU")),
        *("A" + letter for letter in ascii_uppercase),
        *("B" + letter for letter in "ABCDEFGH"),
    ]
)

# OnBehalfOf and DeliverTo, for CompID, SubID and LocationID: an answer swaps them.
REVERSE_ROUTE = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
REQUIRED_HEADER = (34, 49, 52, 56)
SESSION_OWNED = frozenset({8, 9, 10, 35, 43, 122, *REQUIRED_HEADER})
HOPS = frozenset({627, 628, 629, 630})
HEADER = SESSION_OWNED.union(
    REVERSE_ROUTE, HOPS, {50, 57, 90, 91, 97, 142, 143, 212, 213, 347, 369, 370}
)
SIGNATURE = frozenset({89, 93})

# These types may carry no other tag. Any other, Logon included, may carry whatever it likes.
_TEXT = {58, 354, 355}
CLOSED_BODIES = {
    Type.HEARTBEAT: {112},
    Type.TEST_REQUEST: {112},
    Type.RESEND_REQUEST: {7, 16},
    Type.REJECT: {45, 371, 372, 373, *_TEXT},
    Type.SEQUENCE_RESET: {36, 123},
    Type.LOGOUT: _TEXT,
}
ADMINISTRATIVE = frozenset({*CLOSED_BODIES, Type.LOGON})

REQUIRED = {
    Type.TEST_REQUEST: (112,),
    Type.RESEND_REQUEST: (7, 16),
    Type.REJECT: (45,),
    Type.SEQUENCE_RESET: (36,),
    Type.LOGON: (108,),
    "D": (11,),
}

# The body tags that are in no repeating group of their message, and matter if they come twice.
_ORDER = {11, 37, 38, 40, 41, 44, 54, 59}
_SIMPLE_ORDER = _ORDER | {1, 18, 21, 47, 55, 60, 99, 110, 111, 126, 167, 200, 201, 202, 205, 541}
UNREPEATABLE = {
    **CLOSED_BODIES,
    Type.LOGON: {96, 98, 108, 141, 553, 554},
    **dict.fromkeys(("D", "F", "G", "H"), _SIMPLE_ORDER),
    **dict.fromkeys(("AB", "AC"), _ORDER),
}

COUNT = re.compile(r"[0-9]{1,18}")
DECIMAL = re.compile(r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
TIMESTAMP = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,12})?")
FORMATS = {
    **dict.fromkeys((7, 16, 34, 36, 45, 108, 386), COUNT),
    **dict.fromkeys((38, 44, 99, 110, 111), DECIMAL),
    **dict.fromkeys((52, 60, 122, 126), TIMESTAMP),
}

_SECURITY_TYPES = """
    ? ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP CP CPP CS
    DEFLTED DINP DN DUAL EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FHA FHL FN FOR FORWARD FUT GN GO
    GOVT IET LOFC LQN MATURED MBS MF MIO MLEG MPO MPP MPT MT MTN MUNI NONE ONITE OPT PEF PFAND PN
    PS PZFJ RAN REPLACD REPO RETIRED REV RP RVLV RVLVTRM RVRP SECLOAN SECPLEDGE SL SPCLA SPCLO
    SPCLT STN STRUCT SUPRA SWING TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN
    TRAN UST USTB VRDN WAR WITHDRN XCN XLINKD YANK YCD ZOO
"""
VALUES = {
    **dict.fromkeys((43, 97, 123, 141), frozenset("YN")),
    21: frozenset("123"),
    40: frozenset("123456789ABCDEFGHIJKLMP"),
    98: frozenset("0"),  # no encryption inside FIX: that is what TLS is for
    167: frozenset(_SECURITY_TYPES.split()),
}
