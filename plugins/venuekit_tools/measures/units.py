"""Writing a measure's values, and differences between them, with their unit."""

from attrs import frozen

_MOST_PLACES = 9


@frozen
class Unit:
    places: int
    before: str = ""
    after: str = ""
    scale: int = 1
    after_change: str | None = None  # where a difference has a unit of its own

    def write(self, value: float | None) -> str:
        """A count that is a mean of several gets a decimal place."""
        if value is None:
            return "-"
        places = self.places or int(isinstance(value, float))
        return self._written(value, places, "", self.after)

    def change(self, value: float, plus: str = "+") -> str:
        """With more places if that is what it takes to show that it is not zero."""
        places = self.places or 1
        while value and places < _MOST_PLACES and not round(value * self.scale, places):
            places += 1
        return self._written(value, places, plus, self.after_change or self.after)

    def margin(self, value: float | None) -> str:
        return "" if value is None else f"± {self.change(value, '')}"

    def _written(self, value: float, places: int, plus: str, after: str) -> str:
        shown = round(value * self.scale, places)
        sign = "-" if shown < 0 else plus if shown > 0 else ""
        return f"{sign}{self.before}{abs(shown):,.{places}f}{after}"


COUNT = Unit(0)
PRICE = Unit(4, "$")
MONEY = Unit(2, "$")
SHARE = Unit(1, after="%", scale=100, after_change=" pts")
SECONDS = Unit(3, after="s")
