"""Whether a series, or the whole venue, is trading: once, or at each change."""

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.session.dictionary import FIX42
from venuekit_tools.serve.fix.session.ports import Fields, Witness
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services.requests import (
    MOST_SUBSCRIPTIONS,
    Declined,
    business_reject,
    name_given,
    named_books,
)
from venuekit_tools.serve.services.values import (
    BusinessReason,
    SecurityTradingStatus,
    SubscriptionRequestType,
    TradSesStatus,
)
from venuekit_tools.serve.site import Site

TRADING_SESSION = "1"  # the only one
_VENUE = ""  # stands for the whole venue, among the names of series

_SERIES_STATUS = {
    vk.State.OPEN: SecurityTradingStatus.READY_TO_TRADE,
    vk.State.HALTED: SecurityTradingStatus.HALT,
    vk.State.PREOPEN: SecurityTradingStatus.PRE_OPEN,
    vk.State.CLOSED: SecurityTradingStatus.NOT_AVAILABLE,
}
# The venue is in the first of these states that any series is in.
_VENUE_STATUS = {
    vk.State.OPEN: TradSesStatus.OPEN,
    vk.State.HALTED: TradSesStatus.HALTED,
    vk.State.PREOPEN: TradSesStatus.PRE_OPEN,
    vk.State.CLOSED: TradSesStatus.CLOSED,
}
_SUBSCRIBES = {
    SubscriptionRequestType.SNAPSHOT: False,
    SubscriptionRequestType.SUBSCRIBE: True,
    SubscriptionRequestType.UNSUBSCRIBE: None,
}


class TradingStatus(Witness):
    def __init__(self, site: Site) -> None:
        self._site = site
        # The state last sent of each series: by client, then by the request's type and id.
        self._told: dict[str, dict[tuple[str, str], dict[str, vk.State]]] = {}
        site.gateway.services[MsgType.SECURITY_STATUS_REQUEST] = self._of_series
        site.gateway.services[MsgType.TRADING_SESSION_STATUS_REQUEST] = self._of_venue
        site.gateway.watchers.append(self._after_command)

    def logged_off(self, client: str, why: str) -> None:
        self._told.pop(client, None)

    def _of_series(self, client: str, body: Body) -> None:
        request_id = body.name(Tag.SECURITY_STATUS_REQ_ID)
        self._answer(client, body, MsgType.SECURITY_STATUS_REQUEST, request_id)

    def _of_venue(self, client: str, body: Body) -> None:
        request_id = body.name(Tag.TRAD_SES_REQ_ID)
        self._answer(client, body, MsgType.TRADING_SESSION_STATUS_REQUEST, request_id)

    def _answer(self, client: str, body: Body, msg_type: str, request_id: str) -> None:
        kind = body.get(Tag.SUBSCRIPTION_REQUEST_TYPE) or SubscriptionRequestType.SNAPSHOT
        subscribes = body.choice(Tag.SUBSCRIPTION_REQUEST_TYPE, _SUBSCRIBES, kind)
        held, key = self._told.get(client, {}), (msg_type, request_id)
        try:
            if subscribes is None:
                if held.pop(key, None) is None:
                    raise Declined(BusinessReason.UNKNOWN_ID, "No subscription has this id")
                return
            if key in held:
                raise Declined(BusinessReason.OTHER, "This id is in use")
            states = self._states(body, msg_type, client, request_id)
            if subscribes and sum(map(len, held.values())) + len(states) > MOST_SUBSCRIPTIONS:
                problem = f"A client may subscribe to at most {MOST_SUBSCRIPTIONS} statuses"
                raise Declined(BusinessReason.OTHER, problem)
        except Declined as why:
            fields = business_reject(body, msg_type, request_id, why)
            self._send(client, MsgType.BUSINESS_MESSAGE_REJECT, fields)
            return
        if subscribes and states:
            self._told.setdefault(client, {})[key] = states
        for series, state in states.items():
            self._tell(client, request_id, series, state, "N")

    def _states(
        self, body: Body, msg_type: str, client: str, request_id: str
    ) -> dict[str, vk.State]:
        """Empty, once the client has been told that its series is unknown."""
        if msg_type == MsgType.TRADING_SESSION_STATUS_REQUEST:
            return {_VENUE: self._venue_state()}
        if not (books := named_books(self._site.journalled.venue, body)):
            fields = [
                (Tag.SECURITY_STATUS_REQ_ID, request_id),
                (Tag.SYMBOL, name_given(body)),
                (Tag.SECURITY_TRADING_STATUS, SecurityTradingStatus.UNKNOWN),
            ]
            self._send(client, MsgType.SECURITY_STATUS, fields)
        return {book.symbol: book.state for book in books}

    def _venue_state(self) -> vk.State:
        """Strategies do not count, since one trades only while its legs do."""
        books = self._site.journalled.venue.exchange.books.values()
        states = {book.state for book in books if not book.is_strategy}
        return next((state for state in _VENUE_STATUS if state in states), vk.State.CLOSED)

    def _after_command(self, command: vk.Command, events: list[vk.Event]) -> None:
        if not self._told:
            return
        if not (now := {e.series: e.state for e in events if isinstance(e, vk.StateChanged)}):
            return
        now[_VENUE] = self._venue_state()
        for client, subscriptions in self._told.items():
            for (_, request_id), told in subscriptions.items():
                for series in sorted(told.keys() & now.keys()):
                    if told[series] is not now[series]:
                        told[series] = now[series]
                        self._tell(client, request_id, series, now[series], "Y")

    def _tell(
        self, client: str, request_id: str, series: str, state: vk.State, unsolicited: str
    ) -> None:
        fix42 = self._site.acceptor.version(client) == FIX42
        if series == _VENUE:
            msg_type = MsgType.TRADING_SESSION_STATUS
            fields = [
                (Tag.TRAD_SES_REQ_ID, request_id),
                (Tag.TRADING_SESSION_ID, TRADING_SESSION),
                (Tag.TRAD_SES_STATUS, _VENUE_STATUS[state]),
            ]
        else:
            msg_type, status = MsgType.SECURITY_STATUS, _SERIES_STATUS[state]
            if state is vk.State.PREOPEN and fix42:
                status = SecurityTradingStatus.NOT_AVAILABLE
            fields = [
                (Tag.SECURITY_STATUS_REQ_ID, request_id),
                (Tag.SYMBOL, series),
                (Tag.SECURITY_TRADING_STATUS, status),
            ]
        self._send(client, msg_type, [*fields, (Tag.UNSOLICITED_INDICATOR, unsolicited)])

    def _send(self, client: str, msg_type: str, fields: Fields) -> None:
        self._site.acceptor.send(client, msg_type, fields, durable=False)
