"""A mass cancel, mass quote or quote cancel that comes again with PossResend is not done twice."""

import json

from venuekit_tools.serve.fix.messages import Sender
from venuekit_tools.serve.fix.session.ports import Fields, Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.site import Site

_ANSWERED_BY: dict[str, str] = {
    MsgType.ORDER_MASS_CANCEL_REQUEST: MsgType.ORDER_MASS_CANCEL_REPORT,
    MsgType.MASS_QUOTE: MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
    MsgType.QUOTE_CANCEL: MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
}
_ID_TAGS: dict[str, int] = {
    MsgType.ORDER_MASS_CANCEL_REPORT: Tag.CL_ORD_ID,
    MsgType.MASS_QUOTE_ACKNOWLEDGEMENT: Tag.QUOTE_ID,
}


def _name(request_type: str, id: str) -> str:
    """It is kept among the ClOrdIDs, none of which can have FIX's separator."""
    return f"{request_type}\x01{id}"


class Resends:
    """A `Sender` that stores each answer to those requests, in the same commit, to repeat it."""

    def __init__(self, site: Site) -> None:
        self._journal = site.journalled.journal
        self._sender: Sender = site.server.sender
        self._receive = site.gateway.receive
        self._unanswered: dict[tuple[str, str, str], str] = {}  # the type of each request
        site.server.sender = self
        site.gateway.receive = self.receive  # type: ignore[method-assign]

    def receive(self, client: str, message: Message) -> None:
        answer = _ANSWERED_BY.get(message.type)
        if answer is None or (id := message.get(_ID_TAGS[answer])) is None:
            self._receive(client, message)
            return
        if message.get(Tag.POSS_RESEND) == "Y":
            if self._unanswered.get((client, answer, id)) == message.type:
                return  # a gate is delaying the first
            if stored := self._journal.name(client, _name(message.type, id)):
                fields = [(tag, value) for tag, value in json.loads(stored[0])]
                self._sender.send(client, answer, [(Tag.POSS_RESEND, "Y"), *fields])
                return
        self._unanswered[client, answer, id] = message.type
        try:
            self._receive(client, message)
        except Exception:
            self._unanswered.pop((client, answer, id), None)
            raise

    def send(self, client: str, msg_type: str, fields: Fields, /) -> None:
        self._sender.send(client, msg_type, fields)
        if msg_type in _ID_TAGS:
            id = dict(fields)[_ID_TAGS[msg_type]]
            if request_type := self._unanswered.pop((client, msg_type, id), None):
                answer = json.dumps(fields, separators=(",", ":"))
                self._journal.save_names([(client, _name(request_type, id), answer, False)])

    def version(self, client: str, /) -> str:
        return self._sender.version(client)

    def logged_on(self) -> list[str]:
        return self._sender.logged_on()
