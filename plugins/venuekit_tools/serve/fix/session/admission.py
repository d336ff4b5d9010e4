"""Who may log on. A stranger is told nothing, not even which part was wrong."""

from collections.abc import Hashable, Mapping
from hashlib import sha256
from hmac import compare_digest

from . import timestamps
from .dictionary import FIX42, FIX44
from .ports import Message
from .tags import Tag
from .throttle import Throttle
from .values import MsgType

_UNKNOWN_GROUPS = 256  # unknown CompIDs share so many records, so they cannot crowd out the known


class Refused(Exception):
    """Its text is for our log, and quotes nothing from the message but a CompID that we know."""


class Admission:
    def __init__(self, comp_id: str, clients: Mapping[str, str | None]) -> None:
        self._comp_id = comp_id
        self._throttle = Throttle()
        self._digests = {
            client: None if password is None else _digest(password)
            for client, password in clients.items()
        }

    def admit(self, logon: Message, origin: Hashable, now: float) -> str:
        """As `identify`, but it raises `TooSoon` after failures from there with that CompID."""
        claimed = logon.get(Tag.SENDER_COMP_ID) or ""
        known = claimed in self._digests
        if known and self._digests[claimed] is None:  # there is nothing to guess
            return self.identify(logon)
        who = origin, claimed if known else hash(claimed) % _UNKNOWN_GROUPS
        self._throttle.check(who, now)
        try:
            client = self.identify(logon)
        except Refused:
            self._throttle.failed(who, now)
            raise
        self._throttle.succeeded(who)
        return client

    def identify(self, logon: Message) -> str:
        """The client that this message proves its sender to be."""
        version, client = logon.get(Tag.BEGIN_STRING), logon.get(Tag.SENDER_COMP_ID)
        if logon.type != MsgType.LOGON:
            raise Refused("the first message is not a Logon")
        if version not in (FIX42, FIX44):
            raise Refused(f"the BeginString is neither {FIX42} nor {FIX44}")
        if logon.get(Tag.TARGET_COMP_ID) != self._comp_id:
            raise Refused(f"the TargetCompID is not {self._comp_id}")
        password = logon.get(Tag.PASSWORD)
        if password is None and version == FIX42:
            password = logon.get(Tag.RAW_DATA)
        offered = _digest(password or "")
        if client is None or client not in self._digests:
            raise Refused("the SenderCompID is unknown")
        wanted = self._digests[client]
        if wanted is not None and not compare_digest(offered, wanted):
            raise Refused(f"the password for {client} is wrong")
        if timestamps.is_inaccurate(logon.get(Tag.SENDING_TIME)):
            raise Refused(f"the SendingTime from {client} is too far from our clock")
        return client


def _digest(password: str) -> bytes:
    """Digests are all of one length, so comparing them does not give away a password's."""
    return sha256(password.encode(errors="surrogatepass")).digest()
