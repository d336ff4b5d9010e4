"""Splitting a line into words, and quoting a name so that it stays one."""

import json
import re
from functools import lru_cache
from json.encoder import encode_basestring

from venuekit.text.errors import InputError, quoted

MAX_NAME = 128

QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_WORD = re.compile(rf'(?:{QUOTED}|[^\s"#]++)++|#.*|"', re.DOTALL)
_NO_ESCAPES = re.compile(r'"[ !#-\[\]-~]*"')
_BARE = re.compile(r'[^\s"#,:=@\[\]]+')
_DASHES = str.maketrans("\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}\N{MULTIPLICATION SIGN}", "---x")


def split(line: str) -> list[str]:
    """A line's words, without its comment."""
    if '"' not in line:
        return line.partition("#")[0].split()
    words: list[str] = _WORD.findall(line)
    if words[-1][0] == "#":
        words.pop()
    if '"' in words:
        raise InputError("a quotation mark is never closed")
    return words


def pieces(word: str, separator: str) -> list[str]:
    """Split a word at each separator that is not inside quotes."""
    return re.findall(rf"(?:^|{separator})((?:{QUOTED}|[^{separator}])*+)", word)


def read_name(word: str) -> str:
    """An id or a firm. In double quotes, with JSON's escapes, it may hold any character."""
    if word.isalnum() and len(word) <= MAX_NAME:
        return word
    name = word
    if _NO_ESCAPES.fullmatch(word):
        name = word[1:-1]
    elif '"' in word:
        try:
            name = json.loads(word)
            name.encode()
        except (ValueError, AttributeError):
            raise InputError(f"{quoted(word)} is not a name; put all of it in quotes") from None
    elif "=" in word:
        raise InputError(f"a name is missing before {quoted(word)}; one that holds = needs quotes")
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"a name has 1 to {MAX_NAME} characters, and {quoted(word)} does not")
    return name


@lru_cache(maxsize=4096, typed=True)  # an id is written in its command, and in each of its events
def write_name(name: str) -> str:
    if not name.isprintable():
        return json.dumps(name)
    return name if name.isalnum() or _BARE.fullmatch(name) else encode_basestring(name)


class Words:
    """The words of a command that are still to be read."""

    def __init__(self, words: list[str]) -> None:
        self._rest = words[::-1]

    def __bool__(self) -> bool:
        return bool(self._rest)

    def peek(self) -> str:
        """The next word, or an empty string at the end."""
        return self._rest[-1] if self._rest else ""

    def take(self, wanted: str) -> str:
        if not self._rest:
            raise InputError(f"{wanted} is missing")
        return self._rest.pop()

    def joined(self, wanted: str, joint: str) -> str:
        """The next word, closing any spaces around `joint`, as in `5 @ 1.10`."""
        word, rest = self.take(wanted), self._rest
        while rest and (word.endswith(joint) or rest[-1].startswith(joint)):
            word += rest.pop()
        if word.isascii() or '"' in word:
            return word
        head, equals, value = word.partition("=")  # a value may be a name, which stays as written
        return head.translate(_DASHES) + equals + value

    def comma(self) -> bool:
        """Take a comma, if one comes next."""
        if not self.peek().startswith(","):
            return False
        if rest := self._rest.pop()[1:]:
            self._rest.append(rest)
        return True

    def put_back(self, word: str) -> None:
        self._rest.append(word)
