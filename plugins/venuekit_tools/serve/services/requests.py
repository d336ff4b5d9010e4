"""What the services' requests share: naming series, limits, and being refused."""

from contextlib import suppress

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.session.ports import Fields
from venuekit_tools.serve.fix.session.tags import Tag

MOST_SUBSCRIPTIONS = 10_000  # of one client, counting each series of each request

_PART_OF_A_CLASS = {
    Tag.SECURITY_ID,
    Tag.STRIKE_PRICE,
    Tag.PUT_OR_CALL,
    Tag.MATURITY_MONTH_YEAR,
    Tag.MATURITY_DATE,
}


class Declined(Exception):
    """A request that can be read, but not granted. `code` is its answer's reason, if any."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.code = code


def in_class(venue: vk.Venue, option_class: str) -> list[vk.Book]:
    option_class = option_class.upper()
    return [book for book in venue.exchange.books.values() if book.option_class == option_class]


def named_books(venue: vk.Venue, instrument: Body) -> list[vk.Book]:
    """The series that it names or, if there is none, those of the class that it names."""
    with suppress(Refused):  # as an order would be, for naming an option only in part
        if book := venue.exchange.find(instrument.series(venue)):
            return [book]
    if instrument.has_any(_PART_OF_A_CLASS):
        return []
    return in_class(venue, instrument.name(Tag.SYMBOL))


def name_given(instrument: Body) -> str:
    """For saying that there is no such series."""
    return instrument.name(Tag.SECURITY_ID if instrument.get(Tag.SECURITY_ID) else Tag.SYMBOL)


def business_reject(request: Body, msg_type: str, request_id: str, why: Declined) -> Fields:
    """For a type of request that has no refusal of its own."""
    return [
        (Tag.REF_SEQ_NUM, request.get(Tag.MSG_SEQ_NUM) or ""),
        (Tag.REF_MSG_TYPE, msg_type),
        (Tag.BUSINESS_REJECT_REF_ID, request_id),
        (Tag.BUSINESS_REJECT_REASON, why.code),
        (Tag.TEXT, str(why)),
    ]
