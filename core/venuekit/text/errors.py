"""The error for a user's mistake in a file, a script or an argument."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. Its text names the place, where that is known, and the cause."""

    def __init__(self, problem: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(problem, file, line)
        self.problem = problem
        self.file = file
        self.line = line

    def at(self, file: str | None, line: int | None = None) -> "InputError":
        """This error with a place, unless it has one already."""
        return self if self.file else InputError(self.problem, file, line)

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return f"{place}: {self.problem}" if place else self.problem


def quoted(word: object) -> str:
    """A user's word, fit to show in a message."""
    text = str(word)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def unknown(what: str, word: object, known: Iterable[str]) -> InputError:
    """An error for an unknown word, with the nearest known one or else the list of them."""
    from difflib import get_close_matches

    choices = {choice.lower(): choice for choice in sorted(known)}
    close = get_close_matches(str(word)[:40].lower(), choices, n=1)
    if close:
        hint = f"; did you mean {choices[close[0]]!r}?"
    else:
        hint = f"; choose from {', '.join(choices.values())}" if choices else ""
    return InputError(f"unknown {what} {quoted(word)}{hint}")
