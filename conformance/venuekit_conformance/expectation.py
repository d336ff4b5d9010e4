"""Comparing the events that a case lists with the events that happened."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

import venuekit as vk
from venuekit.script.cases import Line
from venuekit.script.words import split, write_name

_PIECE = re.compile(r'"(?:[^"\\]|\\.)*"|[=@,]|[^\s=@,"]+')
_NUMBER = re.compile(r"[-+]?\$?[-+]?[\d.]+")
_CITED = re.compile(r"\s\[([\w\s,:-]+)\]$")


def _pieces(words: Sequence[str], ids: set[str]) -> list[object]:
    """An event's words, in a form that ignores spacing, keywords' case and prices' spelling."""
    pieces: list[object] = []
    found = _PIECE.findall(" ".join(words))
    folded = {id.lower() for id in ids}
    for index, piece in enumerate(found):
        keyword = index == 0 or found[index + 1 : index + 2] == ["="]
        if not keyword and (piece in ids or piece.lower() in folded):
            pieces.append(piece)
        elif _NUMBER.fullmatch(piece) and vk.kinds.PRICE.accepts(price := _price(piece)):
            pieces.append(price)
        else:
            pieces.append(piece.lower())
    return pieces


def _price(piece: str) -> int | None:
    try:
        return vk.price(piece)
    except vk.InputError:
        return None


def _ids(event: vk.Event) -> set[str]:
    records = getattr(event, "orders", [event])
    values = (getattr(record, name, None) for record in records for name in ("id", "buy", "sell"))
    return {write_name(value) for value in values if isinstance(value, str)}


def parts(line: Line) -> tuple[str, list[str]]:
    """An expected event, and any rules in brackets after it that the event must cite."""
    text = " ".join(line.words)
    if cited := _CITED.search(text):
        return text[: cited.start()], cited[1].upper().replace(",", " ").split()
    return text, []


def closed_up(line: Line) -> str:
    """An expected event as a venue writes it: no space beside `=` or `@`, and small keywords."""
    found = _PIECE.findall(parts(line)[0])
    text = ""
    for piece, following in zip(found, [*found[1:], ""], strict=True):
        apart = piece not in "=@," and following not in ("=", "@", ",")
        text += piece.lower() if following == "=" else piece
        text += " " if apart else ""
    return text.rstrip()


def agrees(line: Line, event: vk.Event) -> bool:
    (text, rules), actual = parts(line), vk.to_text(event)
    if not set(rules) <= {rule.upper() for rule in event.rules}:
        return False
    if text == actual:
        return True
    ids = _ids(event)
    return _pieces([text], ids) == _pieces(split(actual), ids)


def all_agree(lines: Sequence[Line], events: Sequence[vk.Event]) -> bool:
    return len(lines) == len(events) and all(map(agrees, lines, events))


def diff(lines: Sequence[Line], events: Sequence[vk.Event]) -> Iterator[str]:
    """Expected events that did not happen, with `-`, and unexpected ones that did, with `+`."""
    expected = [" ".join(line.words) for line in lines]
    actual = [
        next(
            (text for line, text in zip(lines, expected, strict=True) if agrees(line, event)), None
        )
        or vk.to_text(event) + (f" [{' '.join(dict.fromkeys(event.rules))}]" if event.rules else "")
        for event in events
    ]
    for tag, a, b, c, d in SequenceMatcher(None, expected, actual, autojunk=False).get_opcodes():
        if tag == "equal":
            yield from (f"  {text}" for text in expected[a:b])
        else:
            yield from (f"- {text}" for text in expected[a:b])
            yield from (f"+ {text}" for text in actual[c:d])
