"""What is common to the services' requests: resends, refusals, and naming a series."""

import pytest

import venuekit as vk
from serve_services import SNAPSHOT, Serviced, entries, mass_cancel, request, watch
from serve_support import BUY, C100, C105, P100, cancel_quotes, order, pick, quotes
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services.values import MassRequestType

pytest_plugins = ["serve_fixtures"]

CANCEL_ALL = mass_cancel(MassRequestType.ALL)


class SlowQuotes(vk.Plugin):
    name = "slow-quotes"

    @vk.hook
    def gate(self, command):
        return vk.Delay(vk.duration("1s")) if hasattr(command, "quotes") else None


def resent(message):
    return message[0], [(Tag.POSS_RESEND, "Y"), *message[1]]


def bid(name, price):
    return quotes(name, ("E", C100, f"10@{price}", None))


def live(desk):
    return [vk.format_price(each.price) for each in desk.journalled.venue.exchange.orders.values()]


@pytest.fixture
def desk(open_desk):
    Serviced(desk := open_desk())
    return desk


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("message", [CANCEL_ALL, cancel_quotes("Q1"), bid("Q2", "0.90")])
def test_a_resent_request_gets_its_first_answer_and_does_nothing(desk, message, crash):
    desk.ask("A", bid("Q1", "0.80"))
    first = desk.ask("A", resent(message))[-1]  # the first that the venue has seen of it
    assert "0.80" not in live(desk)
    desk.ask("A", bid("Q3", "1.00"))
    if crash:
        desk.restart()
        Serviced(desk)
    [again] = desk.ask("A", resent(message))
    assert again.fields == [first.fields[0], (Tag.POSS_RESEND, "Y"), *first.fields[1:]]
    assert live(desk) == ["1.00"]
    desk.ask("A", message)  # without the flag, an id may be used again
    assert "1.00" not in live(desk)


def test_a_mass_cancel_has_an_order_id_of_its_own(desk):
    clordid = dict(CANCEL_ALL[1])[Tag.CL_ORD_ID]
    requests = order(clordid, BUY, 1, "1.00"), CANCEL_ALL, CANCEL_ALL
    assert len({desk.ask("A", each)[-1].get(Tag.ORDER_ID) for each in requests}) == 3


def test_one_clients_request_is_no_resend_of_anothers(desk):
    desk.ask("A", CANCEL_ALL)
    desk.ask("B", order("M", BUY, 1, "1.00"))
    assert desk.ask("B", resent(CANCEL_ALL))[-1].get(Tag.TOTAL_AFFECTED_ORDERS) == "1"


def test_a_quote_that_is_resent_while_a_gate_delays_it_is_answered_once(open_desk):
    Serviced(desk := open_desk(plugins=[SlowQuotes]))
    assert desk.ask("A", bid("Q", "1.00")) == desk.ask("A", resent(bid("Q", "1.00"))) == []
    desk.wait("2s")
    assert [each.type for each in desk.take("A")] == [MsgType.MASS_QUOTE_ACKNOWLEDGEMENT]


def test_a_mass_cancel_of_short_sales_is_refused_in_its_own_report(desk):
    answers = desk.ask("A", mass_cancel(MassRequestType.ALL, {Tag.SIDE: "5"}))
    assert pick(answers, Tag.MASS_CANCEL_RESPONSE, Tag.TEXT) == [("0", "unsupported: 54=5")]


@pytest.mark.parametrize("symbol", [{}, {Tag.SYMBOL: "XYZ"}, {Tag.SYMBOL: "[N/A]"}])
@pytest.mark.parametrize(("id", "found"), [(C100, [C100]), ("NOTHING", [])])
def test_a_security_id_names_one_series_in_every_request(desk, symbol, id, found):
    named = symbol | {Tag.SECURITY_ID: id}
    kind, fields = watch("W", "XYZ", tags=SNAPSHOT)
    answers = desk.ask("A", (kind, [*fields[:-1], *named.items()]))
    assert [each.get(Tag.SYMBOL) for each in answers] == (found or [None])

    fields = {Tag.SECURITY_REQ_ID: "L", Tag.SECURITY_LIST_REQUEST_TYPE: "0"} | named
    [answer] = desk.ask("A", request(MsgType.SECURITY_LIST_REQUEST, fields))
    assert [each[Tag.SYMBOL] for each in entries(answer, Tag.SYMBOL)] == found

    fields = {Tag.SECURITY_STATUS_REQ_ID: "S", **SNAPSHOT} | named
    [answer] = desk.ask("A", request(MsgType.SECURITY_STATUS_REQUEST, fields))
    assert answer.get(Tag.SECURITY_TRADING_STATUS) == ("17" if found else "20")


@pytest.mark.parametrize("root", [Tag.SYMBOL, Tag.UNDERLYING_SYMBOL])
@pytest.mark.parametrize(
    ("part", "found"),
    [
        ({Tag.STRIKE_PRICE: "100.00"}, {C100, P100}),
        ({Tag.STRIKE_PRICE: "100", Tag.CFI_CODE: "OPASPS"}, {P100}),
        ({Tag.MATURITY_MONTH_YEAR: "201906", Tag.MATURITY_DAY: "21"}, {C100, C105, P100}),
        ({Tag.MATURITY_MONTH_YEAR: "201906", Tag.MATURITY_DAY: "7"}, set()),
    ],
)
def test_any_part_of_an_options_description_narrows_a_list(desk, root, part, found):
    fields = {Tag.SECURITY_REQ_ID: "L", Tag.SECURITY_LIST_REQUEST_TYPE: "0", root: "XYZ"} | part
    [answer] = desk.ask("A", request(MsgType.SECURITY_LIST_REQUEST, fields))
    assert {each[Tag.SYMBOL] for each in entries(answer, Tag.SYMBOL)} == found
