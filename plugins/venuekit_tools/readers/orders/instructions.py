"""An order's instructions, from its row's columns and its order type."""

import re
from collections.abc import Mapping

import venuekit as vk
from venuekit_tools.readers.numbers import Numbers
from venuekit_tools.readers.orders import spellings

_WORD = re.compile(r'(?:"(?:[^"\\]|\\.)*"|\d,\d|[^\s,;|])+')
_NEEDS = {
    "stop": "a stop order needs its stop price, in a column headed stop price",
    "show": "an iceberg order needs the size to display, in a column headed display qty",
}
_REMEMBERED = 4096


class Instructions:
    def __init__(self, venue: vk.Venue, numbers: Numbers, words: list[str]) -> None:
        """`words` are the instructions that have columns of their own."""
        self._language, self._numbers, self._words = venue.language, numbers, words
        self._parsed: dict[str, vk.NewOrder] = {}

    def order(self, row: Mapping[str, str], facts: Mapping[str, str]) -> vk.NewOrder:
        """An order that has the row's instructions, and as yet none of its terms."""
        written = " ".join(self._written(row, facts))
        if (order := self._parsed.get(written)) is None:
            if "#" in re.sub(r'"[^"]*"', "", written):
                raise vk.InputError("the instructions hold a #, which would hide the rest of them")
            parsed = self._language.parse(f"buy id 1@1 {written}")
            assert isinstance(parsed, vk.NewOrder)
            order = parsed
            if len(self._parsed) < _REMEMBERED:
                self._parsed[written] = order
        if (needed := facts.get("needs")) and needed not in order.instructions:
            raise vk.InputError(_NEEDS[needed])
        return order

    def _written(self, row: Mapping[str, str], facts: Mapping[str, str]) -> list[str]:
        words = _WORD.findall(row.get("instructions", ""))
        for word in self._words:
            if (value := row.get(word)) is None:
                continue
            declared = self._language.instructions.get(word)
            if declared is None or declared.kind is not vk.kinds.FLAG:
                words.append(f"{word}={self._value(word, value)}")
            elif value.lower() not in spellings.NO:
                words.append(word if value.lower() in (*spellings.YES, word) else f"{word}={value}")
        implied = [flag for flag in ("aon", "post-only") if flag in facts]
        if "tif" in facts:
            implied.append(f"tif={facts['tif']}")
            if facts["tif"] in ("ioc", "fok"):  # beside these, a tif column holds only its default
                words = [word for word in words if word not in ("tif=day", "tif=gtc")]
        return words + [word for word in implied if word not in map(str.lower, words)]

    def _value(self, word: str, cell: str) -> str:
        if word == "firm":
            return vk.kinds.FIRM.write(cell)
        if word == "stop":
            return vk.format_price(self._numbers.price(cell))
        if word in ("show", "min-qty"):
            return str(self._numbers.size(cell))
        if word == "tif":
            phrase = spellings.CODES["tif"].get(spellings.code(cell), cell)
            said = spellings.facts(phrase)
            return said[0][1] if len(said) == 1 and said[0][0] == "tif" else cell
        return cell
