"""Reading a scenario file. Every mistake that can be found before a client connects is."""

import re
from pathlib import Path

from attrs import evolve

import venuekit as vk
from venuekit_tools.certify.steps import (
    REQUEST_TYPES,
    Action,
    Expectation,
    Request,
    Scenario,
    SessionAction,
    Step,
    VenueCommand,
)
from venuekit_tools.certify.wording import TAG_NUMBERS, printable
from venuekit_tools.journal.venue import syntax
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecInst, TimeInForce

STANDARD = Path(__file__).with_name("standard.scenario")
MOST_LINES = 10_000

_COMMENT = re.compile(r"(^|\s)#.*")
_WORDS = {
    "tif=day": (Tag.TIME_IN_FORCE, TimeInForce.DAY),
    "tif=gtc": (Tag.TIME_IN_FORCE, TimeInForce.GOOD_TILL_CANCEL),
    "tif=opg": (Tag.TIME_IN_FORCE, TimeInForce.AT_THE_OPENING),
    "tif=ioc": (Tag.TIME_IN_FORCE, TimeInForce.IMMEDIATE_OR_CANCEL),
    "tif=fok": (Tag.TIME_IN_FORCE, TimeInForce.FILL_OR_KILL),
    "aon": (Tag.EXEC_INST, ExecInst.ALL_OR_NONE),
    "post-only": (Tag.EXEC_INST, ExecInst.PARTICIPATE_DO_NOT_INITIATE),
    "book-only": (Tag.ROUTING_INST, "B"),
}


def read_scenario(path: str | None) -> Scenario:
    source = vk.TextFile(path) if path is not None else vk.TextFile(STANDARD, "standard")
    reader = _Reader(source)
    for number, line in enumerate(source, 1):
        try:
            if number > MOST_LINES:
                raise vk.InputError(f"a scenario has at most {MOST_LINES:,} lines")
            if words := _COMMENT.sub("", line).split():
                reader.read(words, number)
        except vk.InputError as error:
            raise error.at(source.name, number) from None
    if not reader.steps:
        raise vk.InputError("there are no steps: start each with `step TITLE`", source.name)
    reader.end_step()
    return Scenario(reader.title, source.name, reader.venue.fresh, reader.setup, reader.steps)


def _tags(words: list[str]) -> dict[int, str]:
    tags = {}
    for word in words:
        name, _, value = word.partition("=")
        if word.lower() in _WORDS:
            tag, value = _WORDS[word.lower()]
        elif not value:
            raise vk.InputError(f"expected TAG=VALUE or one of {', '.join(_WORDS)}, not {word!r}")
        elif re.fullmatch("[1-9][0-9]{0,8}", name):
            tag = int(name)
        elif name.lower() in TAG_NUMBERS:
            tag = TAG_NUMBERS[name.lower()]
        else:
            raise vk.InputError(f"there is no tag named {name!r}; give its number")
        if tag in tags:
            raise vk.InputError(f"{word!r} sets tag {tag} a second time")
        tags[tag] = value
    return tags


def _amounts(word: str, *, sized: bool) -> tuple[int, str]:
    qty, at, price = word.partition("@")
    if not at or bool(qty) != sized:
        raise vk.InputError(f"expected {'QTY' if sized else ''}@PRICE, not {word!r}")
    try:
        price = "market" if price.lower() == "market" else vk.format_price(vk.price(price))
        return int(vk.kinds.QUANTITY.parse(qty)) if sized else 0, price
    except ValueError as error:
        raise vk.InputError(f"{word!r} cannot be read: {error}") from None


class _Reader:
    def __init__(self, source: vk.TextFile) -> None:
        self._source = source
        self.title = Path(source.name).name
        self.venue = vk.Venue.load("edgx")
        self.setup: list[vk.Command] = []
        self.steps: list[Step] = []
        self._orders: set[str] = set()
        self._logged_on = False
        self._owed = ""  # the line that must follow a mishap, in the same step

    def read(self, words: list[str], line: int) -> None:
        verb, rest = words[0].lower(), printable(" ".join(words[1:]))
        if verb in ("title", "venue", "step") and not rest:
            raise vk.InputError(f"`{verb}` needs a name")
        if verb == "title":
            self.title = rest
        elif verb == "venue":
            if self.setup or self.steps:
                raise vk.InputError("`venue` must come before the series and the steps")
            beside = Path(self._source.path).parent / rest
            self.venue = vk.Venue.load(str(beside) if beside.is_file() else rest)
        elif verb == "step":
            self.end_step()
            self.steps.append(Step(len(self.steps) + 1, rest, line))
        elif self.steps:
            self.steps[-1].actions.append(self._action(words))
        elif verb in ("client", "expect", "lost", "delayed"):
            raise vk.InputError(f"`{verb}` belongs in a step: put `step TITLE` before it")
        else:
            self.setup.append(command := self._command(words).command)
            for event in self.venue.apply(command):
                if isinstance(event, vk.Rejected):
                    raise vk.InputError(f"the venue refuses this: {vk.to_text(event)}")

    def end_step(self) -> None:
        if self.steps and (self._owed or not self.steps[-1].actions):
            problem = f"needs a `{self._owed}` line" if self._owed else "is empty"
            raise vk.InputError(f"this step {problem}", self._source.name, self.steps[-1].line)

    def _action(self, words: list[str]) -> Action:
        verb, rest = words[0].lower(), words[1:]
        if verb in ("lost", "delayed"):
            return self._mishap(verb, rest)
        if verb == "client":
            return self._request(rest)
        if verb == "expect":
            if len(rest) < 2:
                raise vk.InputError("write `expect ORDER TAG=VALUE ...`")
            return Expectation(self._known(rest[0]), _tags(rest[1:]))
        if verb in ("drop", "deliver", "recover", "repeat", "test-request"):
            return self._session_action(verb, rest)
        return self._command(words)

    def _mishap(self, mishap: str, words: list[str]) -> Action:
        self._need_logon()
        owed = "recover" if mishap == "lost" else "deliver"
        if self._owed not in ("", owed):
            raise vk.InputError(f"`{self._owed}` must come first")
        action = self._action(words) if words else None
        self._owed = owed
        if isinstance(action, Request) and action.order:
            return evolve(action, mishap=mishap)
        if isinstance(action, VenueCommand) and mishap == "lost":
            return evolve(action, lost=True)
        also = " or a script command" if mishap == "lost" else ""
        raise vk.InputError(f"`{mishap}` goes before a `client` line about an order{also}")

    def _session_action(self, verb: str, rest: list[str]) -> SessionAction:
        self._need_logon()
        if len(rest) != (verb == "repeat"):
            raise vk.InputError(f"write `{verb}{' ORDER' if verb == 'repeat' else ''}`")
        if self._owed not in ("", verb):
            raise vk.InputError(f"`{self._owed}` must come first")
        if verb == "deliver" and not self._owed:
            raise vk.InputError("nothing is `delayed`, so there is nothing to deliver")
        self._owed = ""
        self._logged_on = verb != "drop"
        return SessionAction(verb, self._known(rest[0]) if rest else "")

    def _request(self, words: list[str]) -> Request:
        verb, rest = words[0].lower() if words else "", words[1:]
        if verb not in REQUEST_TYPES:
            raise vk.InputError(f"after `client` comes one of {', '.join(REQUEST_TYPES)}")
        if self._owed:
            raise vk.InputError(f"`{self._owed}` must come before the client's next message")
        if verb != "logon":
            self._need_logon()
        elif self._logged_on:
            raise vk.InputError("the client is already logged on")
        self._logged_on = verb != "logout"
        if verb in ("logon", "logout"):
            return Request(verb, tags=_tags(rest))
        if verb in ("cancel", "status") and rest:
            return Request(verb, self._known(rest[0]), tags=_tags(rest[1:]))
        if len(rest) < 2:
            terms = {"cancel": "", "status": "", "flatten": " @PRICE"}.get(verb, " QTY@PRICE")
            raise vk.InputError(f"write `client {verb} ORDER{terms}`")
        name, (qty, price) = rest[0], _amounts(rest[1], sized=verb != "flatten")
        if verb in ("replace", "leave"):
            return Request(verb, self._known(name), qty, price, tags=_tags(rest[2:]))
        if name in self._orders:
            raise vk.InputError(f"the client already has an order called {name!r}")
        self._orders.add(name)
        named = [word for word in rest[2:] if word.lower().startswith("series=")]
        tags = _tags([word for word in rest[2:] if word not in named])
        return Request(verb, name, qty, price, self._series(named), tags)

    def _series(self, named: list[str]) -> str:
        """It need not be listed, since a scenario may want the order rejected."""
        exchange = self.venue.exchange
        if named and (name := named[-1].partition("=")[2]):
            return book.symbol if (book := exchange.find(name)) else name.upper()
        if len(exchange.books) != 1:
            raise vk.InputError("add series=, or list exactly one series before the first step")
        return next(iter(exchange.books))

    def _command(self, words: list[str]) -> VenueCommand:
        with syntax():
            command = self.venue.language.parse(text := " ".join(words))
        if isinstance(command, vk.Cancel | vk.Replace) and command.id in self._orders:
            return VenueCommand(command, text, command.id)
        return VenueCommand(command, text)

    def _known(self, name: str) -> str:
        if name not in self._orders:
            raise vk.InputError(f"the client has no order called {name!r} yet")
        return name

    def _need_logon(self) -> None:
        if not self._logged_on:
            raise vk.InputError("the client is not logged on here: put `client logon` first")
