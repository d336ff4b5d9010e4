"""What --column says besides a heading's meaning: columns by number, and values' meanings."""

import re
from collections.abc import Mapping

import venuekit as vk
from venuekit_tools.readers.orders import headings, spellings


class Flags:
    def __init__(self, pairs: Mapping[str, str]) -> None:
        self._values = {left: word for left, word in pairs.items() if _is_value(left, word)}
        self.meanings = {left: right for left, right in pairs.items() if left not in self._values}
        numbers = [int(left) for left in self.meanings if re.fullmatch("[0-9]{1,3}", left)]
        # The highest column's number, if they all go by number: the file then needs no header.
        self.numbered = max(numbers, default=0) if len(numbers) == len(self.meanings) else 0

    def words(self, header: list[str]) -> dict[int, dict[str, str]]:
        """By place in the header, the word that each value stands for."""
        for left in [left for left in self._values if left.lower() in map(str.lower, header)]:
            self.meanings[left] = self._values.pop(left)  # the colon is the heading's own
        found: dict[int, dict[str, str]] = {}
        for left, word in self._values.items():
            heading, _, value = left.rpartition(":")
            if not (places := headings.places(heading, header)):
                raise vk.InputError(f"--column: no column is headed {heading!r}")
            for place in places:
                found.setdefault(place, {})[spellings.code(value.strip())] = (
                    word.lower() if word.lower() == headings.IGNORE else word
                )
        return found


def _is_value(left: str, word: str) -> bool:
    is_word = spellings.facts(word) or word.lower() in (*spellings.PUT_CALL, headings.IGNORE)
    return ":" in left and bool(is_word)
