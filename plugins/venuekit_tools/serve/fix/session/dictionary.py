"""The little of FIX 4.2 and 4.4 that the session layer has to know, as tables."""

import re
from string import ascii_letters, ascii_uppercase, digits

from .tags import Tag
from .values import EncryptMethod, MsgType

FIX42, FIX44 = "FIX.4.2", "FIX.4.4"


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
REVERSE_ROUTE = {
    Tag.ON_BEHALF_OF_COMP_ID: Tag.DELIVER_TO_COMP_ID,
    Tag.ON_BEHALF_OF_SUB_ID: Tag.DELIVER_TO_SUB_ID,
    Tag.ON_BEHALF_OF_LOCATION_ID: Tag.DELIVER_TO_LOCATION_ID,
    Tag.DELIVER_TO_COMP_ID: Tag.ON_BEHALF_OF_COMP_ID,
    Tag.DELIVER_TO_SUB_ID: Tag.ON_BEHALF_OF_SUB_ID,
    Tag.DELIVER_TO_LOCATION_ID: Tag.ON_BEHALF_OF_LOCATION_ID,
}
REQUIRED_HEADER = (Tag.MSG_SEQ_NUM, Tag.SENDER_COMP_ID, Tag.SENDING_TIME, Tag.TARGET_COMP_ID)
SESSION_OWNED = frozenset(
    {
        Tag.BEGIN_STRING,
        Tag.BODY_LENGTH,
        Tag.CHECK_SUM,
        Tag.MSG_TYPE,
        Tag.POSS_DUP_FLAG,
        Tag.ORIG_SENDING_TIME,
        *REQUIRED_HEADER,
    }
)
HOPS = frozenset({Tag.NO_HOPS, Tag.HOP_COMP_ID, Tag.HOP_SENDING_TIME, Tag.HOP_REF_ID})
HEADER = SESSION_OWNED.union(
    REVERSE_ROUTE,
    HOPS,
    {
        Tag.SENDER_SUB_ID,
        Tag.TARGET_SUB_ID,
        Tag.SECURE_DATA_LEN,
        Tag.SECURE_DATA,
        Tag.POSS_RESEND,
        Tag.SENDER_LOCATION_ID,
        Tag.TARGET_LOCATION_ID,
        Tag.XML_DATA_LEN,
        Tag.XML_DATA,
        Tag.MESSAGE_ENCODING,
        Tag.LAST_MSG_SEQ_NUM_PROCESSED,
        Tag.ON_BEHALF_OF_SENDING_TIME,
    },
)
SIGNATURE = frozenset({Tag.SIGNATURE, Tag.SIGNATURE_LENGTH})
# A data field may hold any byte, so another field gives its length first.
DATA = frozenset({89, 91, 96, 213, *range(349, 366, 2), 446, 619, 622})
DATA_LENGTHS = frozenset({90, 93, 95, 212, *range(348, 365, 2), 445, 618, 621})

# These types may carry no other tag. Any other, Logon included, may carry whatever it likes.
_TEXT = {Tag.TEXT, Tag.ENCODED_TEXT_LEN, Tag.ENCODED_TEXT}
CLOSED_BODIES = {
    MsgType.HEARTBEAT: {Tag.TEST_REQ_ID},
    MsgType.TEST_REQUEST: {Tag.TEST_REQ_ID},
    MsgType.RESEND_REQUEST: {Tag.BEGIN_SEQ_NO, Tag.END_SEQ_NO},
    MsgType.REJECT: {
        Tag.REF_SEQ_NUM,
        Tag.REF_TAG_ID,
        Tag.REF_MSG_TYPE,
        Tag.SESSION_REJECT_REASON,
        *_TEXT,
    },
    MsgType.SEQUENCE_RESET: {Tag.NEW_SEQ_NO, Tag.GAP_FILL_FLAG},
    MsgType.LOGOUT: _TEXT,
}
ADMINISTRATIVE = frozenset({*CLOSED_BODIES, MsgType.LOGON})

REQUIRED = {
    MsgType.TEST_REQUEST: (Tag.TEST_REQ_ID,),
    MsgType.RESEND_REQUEST: (Tag.BEGIN_SEQ_NO, Tag.END_SEQ_NO),
    MsgType.REJECT: (Tag.REF_SEQ_NUM,),
    MsgType.SEQUENCE_RESET: (Tag.NEW_SEQ_NO,),
    MsgType.LOGON: (Tag.HEART_BT_INT,),
    MsgType.NEW_ORDER_SINGLE: (Tag.CL_ORD_ID,),
}

# The body tags that are in no repeating group of their message, and matter if they come twice.
_ORDER = {
    Tag.CL_ORD_ID,
    Tag.ORDER_ID,
    Tag.ORDER_QTY,
    Tag.ORD_TYPE,
    Tag.ORIG_CL_ORD_ID,
    Tag.PRICE,
    Tag.SIDE,
    Tag.TIME_IN_FORCE,
}
_SIMPLE_ORDER = _ORDER | {
    Tag.ACCOUNT,
    Tag.EXEC_INST,
    Tag.HANDL_INST,
    Tag.CAPACITY,
    Tag.SYMBOL,
    Tag.TRANSACT_TIME,
    Tag.STOP_PX,
    Tag.MIN_QTY,
    Tag.MAX_FLOOR,
    Tag.EXPIRE_TIME,
    Tag.SECURITY_TYPE,
    Tag.MATURITY_MONTH_YEAR,
    Tag.PUT_OR_CALL,
    Tag.STRIKE_PRICE,
    Tag.MATURITY_DAY,
    Tag.MATURITY_DATE,
}
UNREPEATABLE = {
    **CLOSED_BODIES,
    MsgType.LOGON: {
        Tag.RAW_DATA,
        Tag.ENCRYPT_METHOD,
        Tag.HEART_BT_INT,
        Tag.RESET_SEQ_NUM_FLAG,
        Tag.USERNAME,
        Tag.PASSWORD,
    },
    **dict.fromkeys(
        (
            MsgType.NEW_ORDER_SINGLE,
            MsgType.ORDER_CANCEL_REQUEST,
            MsgType.ORDER_CANCEL_REPLACE_REQUEST,
            MsgType.ORDER_STATUS_REQUEST,
        ),
        _SIMPLE_ORDER,
    ),
    **dict.fromkeys((MsgType.NEW_ORDER_MULTILEG, MsgType.MULTILEG_ORDER_CANCEL_REPLACE), _ORDER),
}

COUNT = re.compile(r"[0-9]{1,18}")
DECIMAL = re.compile(r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
TIMESTAMP = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,12})?")
FORMATS = {
    **dict.fromkeys(
        (
            Tag.BEGIN_SEQ_NO,
            Tag.END_SEQ_NO,
            Tag.MSG_SEQ_NUM,
            Tag.NEW_SEQ_NO,
            Tag.NEXT_EXPECTED_MSG_SEQ_NUM,
            Tag.REF_SEQ_NUM,
            Tag.HEART_BT_INT,
            Tag.NO_TRADING_SESSIONS,
        ),
        COUNT,
    ),
    **dict.fromkeys((Tag.ORDER_QTY, Tag.PRICE, Tag.STOP_PX, Tag.MIN_QTY, Tag.MAX_FLOOR), DECIMAL),
    **dict.fromkeys(
        (Tag.SENDING_TIME, Tag.TRANSACT_TIME, Tag.ORIG_SENDING_TIME, Tag.EXPIRE_TIME), TIMESTAMP
    ),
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
    **dict.fromkeys(
        (Tag.POSS_DUP_FLAG, Tag.POSS_RESEND, Tag.GAP_FILL_FLAG, Tag.RESET_SEQ_NUM_FLAG),
        frozenset("YN"),
    ),
    Tag.HANDL_INST: frozenset("123"),
    Tag.ORD_TYPE: frozenset("123456789ABCDEFGHIJKLMP"),
    Tag.ENCRYPT_METHOD: frozenset(
        {EncryptMethod.NONE}
    ),  # no encryption inside FIX: that is what TLS is for
    Tag.SECURITY_TYPE: frozenset(_SECURITY_TYPES.split()),
}
