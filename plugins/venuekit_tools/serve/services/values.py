"""The tags and values that only these services use. Each class is named for its field."""


class ServiceTag:
    SECURITY_DESC = 107
    NO_UNDERLYINGS = 711
    MASS_CANCEL_LOCK_OUT = 7697  # Cboe's


class ServiceMsgType:
    SECURITY_DEFINITION_REQUEST = "c"
    SECURITY_DEFINITION = "d"


class SubscriptionRequestType:
    SNAPSHOT = "0"
    SUBSCRIBE = "1"
    UNSUBSCRIBE = "2"


class MDUpdateType:
    FULL_REFRESH = "0"
    INCREMENTAL = "1"


class MDEntryType:
    BID = "0"
    OFFER = "1"
    TRADE = "2"


class MDUpdateAction:
    NEW = "0"
    CHANGE = "1"
    DELETE = "2"


class MDReqRejReason:
    UNKNOWN_SYMBOL = "0"
    DUPLICATE_MD_REQ_ID = "1"
    INSUFFICIENT_BANDWIDTH = "2"
    UNSUPPORTED_SUBSCRIPTION_REQUEST_TYPE = "4"
    UNSUPPORTED_MARKET_DEPTH = "5"
    UNSUPPORTED_MD_UPDATE_TYPE = "6"
    UNSUPPORTED_AGGREGATED_BOOK = "7"
    UNSUPPORTED_MD_ENTRY_TYPE = "8"


class SecurityListRequestType:
    SYMBOL = "0"
    ALL_SECURITIES = "4"


class SecurityRequestResult:
    VALID = "0"
    UNSUPPORTED = "1"
    NONE_FOUND = "2"


class SecurityRequestType:
    IDENTITY_AND_SPECIFICATIONS = "0"
    IDENTITY_FOR_SPECIFICATIONS = "1"
    LIST_SECURITIES = "3"


class SecurityResponseType:
    ACCEPTED = "1"
    LIST_OF_SECURITIES = "4"  # FIX 4.2 only
    REJECTED = "5"
    NO_MATCH = "6"


class SecurityType:
    OPTION = "OPT"
    MULTILEG = "MLEG"


class SecurityTradingStatus:
    HALT = "2"
    READY_TO_TRADE = "17"
    NOT_AVAILABLE = "18"
    UNKNOWN = "20"
    PRE_OPEN = "21"  # FIX 4.4 only


class TradSesStatus:
    HALTED = "1"
    OPEN = "2"
    CLOSED = "3"
    PRE_OPEN = "4"


class MassRequestType:
    """MassCancelRequestType, and MassStatusReqType."""

    SECURITY = "1"
    UNDERLYING = "2"
    ALL = "7"


class MassCancelResponse:
    """Any other value repeats the request's type."""

    REJECTED = "0"


class MassCancelRejectReason:
    NOT_SUPPORTED = "0"
    UNKNOWN_SECURITY = "1"
    UNKNOWN_UNDERLYING = "2"


class BusinessReason:
    """BusinessRejectReason."""

    OTHER = "0"
    UNKNOWN_ID = "1"
    UNKNOWN_SECURITY = "2"
