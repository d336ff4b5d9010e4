"""What an outside engine is judged on: trades, cancels, rejections and the book.

Each is put in one canonical line. Order, wording, and how a trade is split do not count.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import venuekit as vk
from venuekit.kernel.book import normalise_symbol
from venuekit.script.cases import Line
from venuekit.script.words import Words, read_name, split, write_name
from venuekit_conformance import expectation

Record = Mapping[str, Any]


def _price(value: object) -> str:
    return vk.format_price(vk.price(str(value)))


def _name(value: object) -> str:
    return write_name(str(value))


def judged_events(records: Iterable[Record]) -> list[str]:
    """Raises `InputError` for an event that lacks a field which is judged."""
    amounts: Counter[tuple[str, str]] = Counter()
    others: list[str] = []
    for record in records:
        kind = record.get("event")
        try:
            if kind == "traded":
                parties = (
                    f" {k}={_name(record[k])}"
                    for k in ("buy", "sell", "market")
                    if record.get(k) is not None
                )
                terms = f"@{_price(record['price'])}{''.join(parties)}"
                amounts[f"traded {_name(normalise_symbol(record['series']))}", terms] += record[
                    "qty"
                ]
            elif kind == "cancelled":
                amounts[f"cancelled {_name(record['id'])}", ""] += record["qty"]
            elif kind == "rejected":
                others.append(f"rejected {_name(record['id'])}")
            elif kind == "book":
                others += [_resting(record["series"], order) for order in record["orders"]]
            elif kind == "bbo":
                sides = (record.get(side) for side in ("bid", "offer"))
                quote = " x ".join(f"{s['qty']}@{_price(s['price'])}" if s else "-" for s in sides)
                others.append(f"bbo {_name(normalise_symbol(record['series']))} {quote}")
        except KeyError as error:
            raise vk.InputError(f"a {kind} event has no {error}") from None
        except (TypeError, AttributeError):
            raise vk.InputError(f"a {kind} event has a field of the wrong kind") from None
    return sorted(others + [f"{head} {qty}{tail}" for (head, tail), qty in amounts.items()])


def _resting(series: str, order: Record) -> str:
    shown = order.get("shown", order["qty"])
    terms = f"{order['qty']}@{_price(order['price'])}"
    if shown != order["qty"]:
        terms += f" shown={shown}"
    return f"book {_name(normalise_symbol(series))} {order['side']} {_name(order['id'])} {terms}"


def listed(lines: Iterable[Line], file: str) -> list[str]:
    """The judged events among those that a case lists."""
    return judged_events(record_of(line, file) for line in lines)


def record_of(line: Line, file: str) -> Record:
    """The fields that are judged in an expected event; none if it is of another kind."""
    try:
        return _record(Words(split(expectation.parts(line)[0])))
    except vk.InputError as error:
        raise error.at(file, line.number) from None


def _record(words: Words) -> Record:
    kind = words.take("the event").lower()
    if kind not in ("traded", "cancelled", "rejected", "book", "bbo"):
        return {}
    name = read_name(words.take("an id or series"))
    record: dict[str, Any] = {"event": kind, "id": name, "series": name}
    if kind == "traded":
        record |= _terms(words)
    elif kind == "cancelled":
        record["qty"] = vk.kinds.QUANTITY.read(words)
    elif kind == "bbo":
        for key, side in zip(("bid", "offer"), vk.kinds.QUOTE.read(words), strict=True):
            record[key] = side and {"qty": side.qty, "price": vk.format_price(side.price)}
    elif kind == "book":
        record["orders"] = list(_orders(words))
    return record


def _terms(words: Words) -> dict[str, Any]:
    qty, price = vk.kinds.TERMS.read(words)
    terms = {"qty": qty, "price": vk.format_price(price or 0)}
    while words and not words.comma():
        key, _, value = (word := words.joined("a field", "=")).removesuffix(",").partition("=")
        terms[key.lower()] = (
            vk.kinds.QUANTITY.parse(value) if key.lower() == "shown" else read_name(value)
        )
        if word.endswith(","):
            break
    return terms


def _orders(words: Words) -> Iterator[Record]:
    while words:
        side, id = words.take("a side").lower(), read_name(words.take("an id"))
        yield {"side": side, "id": id, **_terms(words)}


def differences(expected: list[str], actual: list[str]) -> list[str]:
    wanted, got = Counter(expected), Counter(actual)
    return [f"- {line}" for line in wanted - got] + [f"+ {line}" for line in got - wanted]
