"""A small blocking FIX client for loopback. It shares no wire code with the acceptor."""

import re
import socket
from datetime import UTC, datetime, timedelta

from venuekit_tools.serve.fix.session import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import EncryptMethod, MsgType

TIMEOUT = 20.0
START = re.compile(rb"8=FIX\.4\.[24]\x019=(\d+)\x01")


class OtherTag:
    """Tags that the venue has no use for."""

    RAW_DATA_LENGTH = 95
    HEADLINE = 148
    MD_REQ_ID = 262
    PARTY_ID = 448
    PARTY_ROLE = 452
    NO_PARTY_IDS = 453
    CROSS_ID = 548
    CROSS_TYPE = 549
    TRADE_REPORT_ID = 571
    MANUAL_ORDER_INDICATOR = 1028


class OtherMsgType:
    """Messages that the venue has no use for."""

    NEWS = "B"
    MARKET_DATA_REQUEST = "V"
    SECURITY_DEFINITION = "d"
    TRADE_CAPTURE_REPORT = "AE"


# Values of Cboe's tags


class Capacity:
    CUSTOMER = "C"
    FIRM = "F"
    MARKET_MAKER = "M"
    BROKER_DEALER = "B"


class PreventMatch:
    CANCEL_OLDEST = "O"
    DECREMENT = "D"


class RoutingInst:
    BOOK_ONLY = "B"
    EXPOSE = "RS"
    DO_NOT_EXPOSE = "RN"


class DisplayIndicator:
    MULTIPLE_PRICE_ADJUST = "m"


class AutoMatch:
    TO_A_LIMIT = "2"


def timestamp(offset=0):
    return (datetime.now(UTC) + timedelta(seconds=offset)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def frame(version, fields):
    """A message with these fields, whatever they are, and a true BodyLength and CheckSum."""
    body = "".join(f"{tag}={value}\x01" for tag, value in fields).encode("latin-1")
    head = b"8=%s\x019=%d\x01%s" % (version.encode(), len(body), body)
    return head + b"10=%03d\x01" % (sum(head) % 256)


def parse(raw):
    """Read one whole message, which must be well formed."""
    pairs = [field.split("=", 1) for field in raw.decode("latin-1").split("\x01")[:-1]]
    fields = [(int(tag), value) for tag, value in pairs]
    assert raw == frame(fields[0][1], fields[2:-1]), raw
    assert fields[2][0] == Tag.MSG_TYPE and all(value for _, value in fields), raw
    return Message(fields[2][1], fields[:-1])


def cut(buffer):
    """Take the first message out of a bytearray, or return None if it is not all there."""
    start = START.match(buffer)
    if not start or len(buffer) < (end := start.end() + int(start[1]) + 7):
        return None
    raw = bytes(buffer[:end])
    del buffer[:end]
    return parse(raw)


class Client:
    """Connects when it is made. Fields are pairs or a dict, and values go through `str`.

    It answers nothing by itself. `next_out` is the number that it will send next, and `next_in`
    is one more than the highest that it has received; both carry over `connect`.
    """

    def __init__(self, port, sender, target="VENUE", version="FIX.4.4", ssl=None, next_out=1):
        self.port, self.sender, self.target, self.version = port, sender, target, version
        self.ssl = ssl
        self.next_out, self.next_in = next_out, 1
        self.socket = None
        self.connect()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self, port=None):
        self.close()
        self.port = port or self.port
        self.buffer = bytearray()
        self.socket = socket.create_connection(("127.0.0.1", self.port), TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.ssl:
            self.socket = self.ssl.wrap_socket(self.socket, server_hostname="127.0.0.1")

    def close(self):
        if self.socket:
            self.socket.close()

    def logon(self, password=None, reset=False, heartbeat=30):
        """Send a Logon and return the answer: None if the server just closes the connection."""
        fields = [(Tag.ENCRYPT_METHOD, EncryptMethod.NONE), (Tag.HEART_BT_INT, heartbeat)]
        if reset:
            self.next_out = self.next_in = 1
            fields.append((Tag.RESET_SEQ_NUM_FLAG, "Y"))
        if password is not None and self.version == "FIX.4.2":
            fields += [(OtherTag.RAW_DATA_LENGTH, len(password)), (Tag.RAW_DATA, password)]
        elif password is not None:
            fields.append((Tag.PASSWORD, password))
        self.send(MsgType.LOGON, fields)
        return self.receive()

    def logout(self):
        """Log out, and return all that came before the connection closed."""
        self.send(MsgType.LOGOUT)
        rest = self.until_closed()
        self.close()
        return rest

    def encode(self, msg_type, fields=(), number=None):
        """The bytes of a message, which takes the next number unless it is given one."""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = [
            (Tag.MSG_TYPE, msg_type),
            (Tag.MSG_SEQ_NUM, number),
            (Tag.SENDER_COMP_ID, self.sender),
            (Tag.SENDING_TIME, timestamp()),
        ]
        body = fields.items() if isinstance(fields, dict) else fields
        return frame(self.version, [*header, (Tag.TARGET_COMP_ID, self.target), *body])

    def send(self, msg_type, fields=(), number=None):
        self.write(self.encode(msg_type, fields, number))

    def write(self, raw):
        self.socket.settimeout(TIMEOUT)
        self.socket.sendall(raw)

    def receive(self, timeout=TIMEOUT):
        """The next message, or None once the connection is closed. Raises `TimeoutError`."""
        while (message := cut(self.buffer)) is None:
            self.socket.settimeout(timeout)
            try:
                received = self.socket.recv(65536)
            except ConnectionError:
                return None
            if not received:
                return None
            self.buffer += received
        self.next_in = max(self.next_in, int(message.get(Tag.MSG_SEQ_NUM)) + 1)
        return message

    def until_closed(self):
        return list(iter(self.receive, None))

    def sync(self):
        """Return all that comes before the answer to a TestRequest."""
        token = f"sync-{self.next_out}"
        self.send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: token})
        before = []
        while (message := self.receive()) and message.get(Tag.TEST_REQ_ID) != token:
            before.append(message)
        assert message, f"the connection closed after {before}"
        return before
