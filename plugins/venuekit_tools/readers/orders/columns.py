"""What each column of an order file holds, going by its heading and its values."""

import re
from collections.abc import Mapping, Sequence

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.orders import headings, letters, looks, spellings
from venuekit_tools.readers.orders.column import (
    Column,
    Rows,
    as_flag,
    cell_of,
    codes_of,
    is_unset,
    values_of,
)

_WORDED = ("action", "type", "side")  # any number of columns may hold these, if they agree
_NAMING = ("series", "expiry", "strike", "put-call")


class Columns:
    """Settles every column's meaning from the first rows, or refuses the file."""

    def __init__(
        self, header: list[str], rows: Rows, words: Sequence[str], pairs: Mapping[str, str]
    ) -> None:
        self._words = {table.key(word): word for word in words}
        self._copies: list[tuple[Column, Column]] = []  # the second is ignored while they agree
        self.width = max(place for place, cell in enumerate(header) if cell) + 1
        self.all = [Column(n, header[n], values_of(rows, n)) for n in range(self.width)]
        for place, given in headings.by_hand(pairs, header[: self.width], words).items():
            self.all[place].given = given
        for column in self.all:
            column.meaning = self._by_heading(column)
        self._settle_dates()
        self._settle_options()
        self._settle_spares()
        for meaning in dict.fromkeys(column.meaning for column in self.all):
            if meaning not in ("", headings.IGNORE, *_WORDED):
                self._settle_rivals(meaning, rows)
        self.guessed: list[Column] = []  # known by their values alone
        for column in self.all:
            if not column.meaning and not column.given:
                column.meaning = self._by_values(column)
                if column.meaning:
                    self.guessed.append(column)
            column.codes = column.codes or codes_of(column, self._with("price"), rows)
        self.found = {column.meaning: column for column in self.all}
        self.worded = [column for column in self.all if column.meaning in _WORDED]
        self.ignored = [column for column in self.all if column.meaning in ("", headings.IGNORE)]
        self._read = [c for c in self.all if c not in self.ignored and c not in self.worded]
        self._check_headings()
        self._naming = [self.found[meaning] for meaning in _NAMING if meaning in self.found]
        self._described: dict[tuple[Column, tuple[str, ...]], str] = {}
        for column in self._with("action"):
            letters.check(column, self.found, rows)

    def cells(self, row: list[str]) -> dict[str, str]:
        """The row's cells that are not empty, by meaning, besides those that `facts` reads."""
        if any(row[self.width :]):
            raise vk.InputError("the row has more cells than the header; is a comma unquoted?")
        named: dict[str, str] = {}
        for column in self._read:
            if (cell := cell_of(row, column)) and not is_unset(column, cell):
                named[column.meaning] = cell
        if kind := named.get("put-call"):
            named["put-call"] = self.found["put-call"].codes.get(kind.lower(), kind)
        return named

    def facts(self, row: list[str]) -> dict[str, str]:
        """What the row's action, side and order type say between them."""
        said: dict[str, tuple[str, Column]] = {}
        for column in self.worded:
            if not (cell := cell_of(row, column)):
                continue
            for topic, value in column.facts(cell):
                earlier, source = said.setdefault(topic, (value, column))
                if earlier != value:
                    raise vk.InputError(
                        f"the {source.meaning} and the {column.meaning} disagree: the column "
                        f"{source.label} says {earlier}, and {column.label} says {value}"
                    )
        actions = [column for column in self.worded if column.meaning == "action"]
        if actions and "action" not in said and not any(cell_of(row, c) for c in actions):
            raise vk.InputError("the action is empty")
        return {topic: value for topic, (value, _) in said.items()}

    def check_ignored(self, rows: Rows) -> None:
        """Refuse the file if, in these rows, a column that is not read looks as if it matters."""
        for first, second in self._copies:
            if any(cell_of(row, second) not in ("", cell_of(row, first)) for row in rows):
                problem = f"the columns {first.label} and {second.label} are both {first.meaning}s"
                raise vk.InputError(f"{problem}; for the second, {second.advice}")
        prices = self.found["price"].values
        for column in self.ignored:
            if column.given:
                continue
            values = column.values | values_of(rows, column.place)
            repeats = sum(bool(cell_of(row, column)) for row in rows) >= 2 * len(values)
            what = looks.like(column.heading, values, self.found, prices, repeats)
            if not what and self._marks_repeated_ids(column, values, rows):
                what = "actions"
            if what and not (what == "instruments" and self._describes_series(column, rows)):
                raise vk.InputError(f"the column {column.label} looks like {what}; {column.advice}")

    def _marks_repeated_ids(self, column: Column, values: set[str], rows: Rows) -> bool:
        """With no actions, do ids come round again, each time with another of a few codes?"""
        if "action" in self.found or "id" not in self.found or not 1 < len(values) <= 6:
            return False
        if looks.is_harmless(column.heading) or headings.meaning(column.heading):
            return False
        codes: dict[str, str] = {}
        for row in rows:
            id, code = cell_of(row, self.found["id"]), cell_of(row, column)
            if codes.setdefault(id, code) != code:
                return bool(headings.key(column.heading))  # a pandas index has no heading
        return False

    def _describes_series(self, column: Column, rows: Rows) -> bool:
        """Has each series one value here, as a ticker has one company? Then it adds nothing."""
        for row in rows:
            series = tuple(cell_of(row, each) for each in self._naming)
            cell = cell_of(row, column)
            if cell and any(series) and self._described.setdefault((column, series), cell) != cell:
                return False
        return any(each.values for each in self._naming)

    def _by_heading(self, column: Column) -> str:
        if column.given:
            return headings.resolve(column.given, self._words.values())
        key, lowered = headings.key(column.heading), {v.lower() for v in column.values}
        meaning = self._words.get(key) or headings.meaning(column.heading)
        if not meaning and lowered <= {*spellings.YES, *spellings.NO}:
            return as_flag(column)
        if key in ("type", "kind") and looks.is_asset_class(column.values):
            return ""
        if key not in ("type", "kind", "ordertype", "instruction") or not lowered:
            return meaning
        # These headings are used for several things.
        topics = {topic for value in column.values for topic, _ in spellings.facts(value)}
        if key == "instruction":
            return "action" if topics & {"action", "side"} else meaning
        others = {headings.meaning(other.heading) for other in self.all if other is not column}
        if lowered <= set(spellings.PUT_CALL) and (lowered != {"c"} or "strike" in others):
            return "put-call"
        if lowered <= {"b", "s"} or topics == {"side"}:
            return "side"
        if "action" in topics or lowered & {"n", "a", "c", "r", "d"}:
            return "type" if key != "type" and topics else "action"
        return "type"

    def _by_values(self, column: Column) -> str:
        heading, values = column.heading, column.values
        capacities = {value.lower() for value in values}
        if "customer" in capacities and capacities <= set(vk.Capacity):
            return "" if self._with("capacity") else "capacity"
        if not values or looks.is_harmless(heading) or looks.is_status(heading):
            return ""
        if all(map(spellings.facts, values)) and looks.said_in(values):
            topics = {topic for value in values for topic, _ in spellings.facts(value)}
            return "action" if "action" in topics else "side" if topics == {"side"} else "type"
        fits = {
            "time": looks.all_match(looks.CLOCK, values) and not looks.is_deadline(heading),
            "series": looks.all_match(looks.OCC, values),
            "put-call": all(v.lower() in spellings.PUT_CALL and len(v) > 2 for v in values),
        }
        return next((meaning for meaning in fits if fits[meaning] and not self._with(meaning)), "")

    def _with(self, meaning: str) -> list[Column]:
        return [column for column in self.all if column.meaning == meaning]

    def _settle_dates(self) -> None:
        """A `date` may hold whole timestamps, and a `timestamp` only the day."""
        if len(times := self._with("time")) > 1 and not self._with("date"):
            for column in times:
                if not column.given and looks.all_match(looks.DATE, column.values):
                    column.meaning = "date"
        for column in self._with("date"):
            if not column.given and looks.all_match(looks.CLOCK, column.values):
                column.meaning = "" if self._with("time") else "time"

    def _settle_options(self) -> None:
        """With no strike or put/call beside it, an expiry may be the order's own."""
        if not self._with("strike") and not self._with("put-call"):
            for column in self._with("expiry"):
                column.meaning = column.meaning if column.given else ""

    def _settle_spares(self) -> None:
        """Beside a `side`, a `direction` that holds no sides is something else. So for actions."""
        for meaning in ("action", "side"):
            for column in sorted(self._with(meaning), key=lambda c: headings.rank(c.heading))[1:]:
                known = {*spellings.CODES[meaning], *spellings.FIX_ACTIONS, *column.codes}
                is_read = (spellings.facts(v) or spellings.code(v) in known for v in column.values)
                if not column.given and not any(is_read):
                    column.meaning = ""

    def _settle_rivals(self, meaning: str, rows: Rows) -> None:
        """Leave one column with this meaning."""
        rivals = sorted(self._with(meaning), key=lambda c: (not c.given, headings.rank(c.heading)))
        if len(rivals) < 2:
            return
        keys = [headings.key(column.heading) for column in rivals]
        if twice := next((key for key in keys if keys.count(key) > 1), None):
            raise vk.InputError(f"two columns are both headed {twice}")
        if rivals[1].given:
            raise vk.InputError(f"--column makes two columns the {meaning}")
        if meaning == "series" and not rivals[0].given:  # a contract, rather than its underlying
            rivals.sort(key=lambda column: -len(column.values))
        elif meaning == "id" and not rivals[0].given:
            rivals.sort(key=lambda column: not self._links_rows(column, rows))
        first, *others = rivals
        for column in others:
            column.meaning = ""
            if meaning == "series" and not first.given and not self._with("class"):
                column.meaning = "class"
            elif first.given or meaning in ("id", "time", "quantity"):
                column.given = headings.IGNORE
            else:
                column.given = headings.IGNORE
                self._copies.append((first, column))

    def _links_rows(self, column: Column, rows: Rows) -> bool:
        """Do cancels and replaces name their orders by this column, and not just count rows?"""
        if originals := self._with("original-id"):
            return not column.values.isdisjoint(originals[0].values)
        return 1 < len(column.values) < sum(bool(cell_of(row, column)) for row in rows)

    def _check_headings(self) -> None:
        usual = ("time", "action", "series", "side", "quantity", "price", "instructions")
        absent = {table.key(name): name for name in (*usual, *self._words.values())}
        absent = {key: name for key, name in absent.items() if name not in self.found}
        for column in self.ignored:
            if not column.given and (meant := looks.resembles(column.heading, absent)):
                problem = f"is the column {column.label} the {absent[meant]}?"
                raise vk.InputError(f"{problem} Rename it, or {column.advice}")
        for name in ("quantity", "price"):
            if name not in self.found:
                advice = f"name one with --column HEADING={name}"
                raise vk.InputError(f"no column is headed {name}; {advice}")
        size = self.found["quantity"]
        if headings.key(size.heading) == "amount" and not size.given:  # it may be money
            for column in self.ignored:
                is_size = re.search("shares|qty|quantity|size|lots", headings.key(column.heading))
                if is_size and not column.given and not looks.is_harmless(column.heading):
                    problem = f"is the quantity {size.label} or {column.label}?"
                    raise vk.InputError(f"{problem} For the second, {column.advice}")
