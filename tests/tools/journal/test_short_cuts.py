"""What the journal does to be quick changes nothing that it stores or answers."""

import json
from contextlib import closing

import pytest
from attrs import astuple, define, evolve

import venuekit as vk
from venuekit_tools.journal.spelling import as_replayed
from venuekit_tools.journal.store import Journal
from venuekit_tools.serve.fix.order_records import Amendment, ClientOrder, Request

ORDER = vk.NewOrder("A:1", "XYZ", vk.Side.BUY, 5, vk.price("1.10"), "A")
NAMES = ["", "a b", 'a"b', "a=", "#", "\\", "\n", "é\N{EN DASH}", "\ud800", "xyz", "X" * 129, None]
ODD = {
    "id": NAMES,
    "series": NAMES,
    "firm": NAMES,
    "side": [1, vk.Side.SELL],
    "qty": [0, -1, 5.0, True, 10**30],
    "price": [None, 0, -1, 10**30],
    "capacity": ["customer", "CUSTOMER", "nobody", vk.Capacity.CUSTOMER],
    "instructions": [{}, {"aon": True}],
}
COMMANDS = [
    ORDER,
    *(evolve(ORDER, **{name: value}) for name, values in ODD.items() for value in values),
    *map(vk.Wait, [0, 1, 10**6, -1, 10**30, True]),
]


def test_the_command_to_apply_is_always_the_one_that_its_line_says():
    venue = vk.Venue.load("edgx")

    def in_full(command):
        line = venue.language.write(command)
        return line, venue.language.parse(line)

    def outcome(way, command, refusal):
        try:
            line, applied = way(command)
        except refusal:
            return None
        return line, repr(astuple(applied, recurse=False))

    for command in COMMANDS:
        quick = outcome(lambda each: as_replayed(venue, each), command, vk.InputError)
        assert quick == outcome(in_full, command, Exception), command
    assert as_replayed(venue, ORDER) == ('buy "A:1" 5@1.10 series=XYZ firm=A', ORDER)


@pytest.mark.parametrize(
    "event",
    [
        vk.Accepted(0, "A:1"),
        vk.Rested(0, "a", 5, 11000, 5),
        vk.Rested(0, "a b", 5, -11000, 2, 0),
        vk.Traded(0, "XYZ", 5, 0, "A:1", "b", vk.Side.BUY),
        vk.Traded(0, "X Y", 5, 11050, None, "b", None, "CBOE"),
        vk.Cancelled(0, "\n", 5, "requested"),
    ],
)
def test_a_common_event_is_written_just_as_its_fields_would_be(event):
    heir = define(type("Heir", (type(event),), {}))
    fields = {name: getattr(event, name) for name in event.__match_args__}
    assert vk.to_text(event).partition(" ")[2] == vk.to_text(heir(**fields)).partition(" ")[2]


def test_every_stored_name_is_found_whatever_its_order(tmp_path):
    names, path = ["9", "10", "é", "zz", "a\0bc", "1"], str(tmp_path / "venue.db")
    with closing(Journal(path)) as journal:
        for name in names:
            assert journal.name("A", name) is None
            journal.save_names([("A", name, f"A:{name}", True)])
            assert journal.name("A", name) == (f"A:{name}", True)
        journal.commit()
    with closing(Journal(path)) as journal:
        assert [journal.name("A", name) for name in names] == [(f"A:{n}", True) for n in names]
        assert journal.name("B", "9") is None


def test_rows_are_read_back_before_their_commit_and_dropped_without_one(tmp_path):
    path = str(tmp_path / "venue.db")
    with closing(Journal(path)) as journal:
        journal.save_message("A", 7, b"before the reset")
        journal.forget_messages("A")
        journal.save_message("A", 1, b"after")
        assert list(journal.messages("A", 1, 10)) == [(1, b"after")]
        journal.commit()
        for number in range(1100):
            journal.append(f"wait {number}ms", "", None, None)
        assert [entry.number for entry in journal.entries()] == list(range(1, 1101))
    with closing(Journal(path)) as journal:
        assert (journal.length, list(journal.every_message())) == (0, [b"after"])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"price": None, "filled": 2, "value": -22000, "ended": "4"},
        {"sign": -1, "echo": [(1, 'a"\xff')], "pending": Amendment("A:1", "2", False)},
    ],
)
def test_a_request_is_stored_as_json_that_gives_it_back(changes):
    order = evolve(ClientOrder("A", 'A:"é', '"é', "xyz", "XYZ", vk.Side.SELL, 5, 0), **changes)
    assert json.loads(order.to_json()) == json.loads(json.dumps(order.to_record()))
    for request in Request("A", [order, order], quote_id="\\"), Request("A", [], order.pending):
        assert Request.from_json(request.to_json()) == request
