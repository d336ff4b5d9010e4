"""A venue: the kernel with a spec's plugins bound to it."""

import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import methodcaller
from typing import Any, Literal, TypeVar, cast, overload

from attrs import define

from venuekit import feed
from venuekit.assembly import installed
from venuekit.assembly.binding import Binding, blame
from venuekit.assembly.given_settings import with_settings
from venuekit.assembly.loading import load_spec
from venuekit.assembly.settings import configure
from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.wiring import ClassWiring
from venuekit.kernel.answers import Refusal
from venuekit.kernel.book import Book, State, normalise_symbol
from venuekit.kernel.clock import Timer
from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.kernel.exchange import Exchange
from venuekit.market import queries
from venuekit.market.listing import Appoint, ListSeries
from venuekit.plugin.base import Plugin, S
from venuekit.plugin.rules import KERNEL, KERNEL_RULES, Rule
from venuekit.script.cases import read_cases
from venuekit.script.language import Language
from venuekit.text.errors import InputError
from venuekit.venue.audience import Audience
from venuekit.venue.details import Detailer, Details
from venuekit.venue.forking import fork
from venuekit.venue.gate import Gate
from venuekit.venue.publisher import PUBLIC, Publisher
from venuekit.venue.restoring import Restorer
from venuekit.venue.saving import save

P = TypeVar("P", bound=Plugin[Any])


@define(repr=False)
class _Chore(Command):
    """Work of the venue's own, run as a command so that a plugin's failure is reported as one."""

    name: str
    action: Callable[[], None]

    def __repr__(self) -> str:
        return self.name


class Venue:
    """Commands go in and events come out. Make one with `load` or `of`."""

    def __init__(self, spec: VenueSpec) -> None:
        self._spec = spec
        self.name = spec.name
        self.language = Language(spec.plugins, installed.working_plugins)
        self.plugins = {plugin.name: _instantiate(plugin) for plugin in spec.ordered()}
        self.rules = _rulebook(self.plugins.values())
        self._settings = configure(spec)
        self._listed_by: dict[Book, str] = {}  # for strategies, which mean nothing without it
        self._start_up_timers: dict[str, set[Timer]] = {}
        self._appointed: set[tuple[str, str]] = set()
        plugins = list(self.plugins.values())
        self.exchange = Exchange(partial(blame, plugins))
        self.apply: Callable[[Command], list[Event]] = self.exchange.apply
        for plugin in plugins:
            plugin.venue, plugin.exchange = self, self.exchange
        self._binding = Binding(plugins)
        self._wirings = {
            name: ClassWiring(self._binding, plugins, settings, self.language)
            for name, settings in self._settings.items()
        }
        self.exchange._general = self._wirings[None]
        self._observers = Audience[Event](self.exchange)
        self._publisher: Publisher | None = None
        self._handle_commands()
        self._start_up()

    @classmethod
    def load(
        cls,
        venue: str | os.PathLike[str],
        plugins: Iterable[str | type[Plugin[Any]]] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> "Venue":
        """A named venue or a venue file, with any further plugins, given by name or class.

        `settings` go over the file's, as in `{"aon": {"resting": "at-limit"}}`.
        """
        return cls(with_settings(load_spec(venue).adding(plugins), settings))

    @classmethod
    def of(
        cls, *plugins: str | type[Plugin[Any]], settings: Mapping[str, Any] | None = None
    ) -> "Venue":
        """The smallest venue with these plugins and what they require."""
        return cls(with_settings(VenueSpec("custom").adding(plugins), settings))

    def run(self, script: str) -> list[Event]:
        """Apply a script's commands, once all of them have been read. Its header is ignored."""
        lines = textwrap.dedent(script.removeprefix("\ufeff").replace("\r\n", "\n")).split("\n")
        cases = read_cases(lines, "<script>")
        commands = [step.read(self.language) for case in cases for step in case.steps]
        return [event for command in commands for event in self.apply(command)]

    def fresh(self) -> "Venue":
        """A new, empty venue with the same plugins and settings."""
        return Venue(self._spec)

    def fork(self) -> "Venue":
        """An independent copy of the venue as it now stands, without its observers."""
        self._require_idle("forked")
        twin = fork(self, self.exchange)
        twin._connect()
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Venue":
        return self.fork()

    def save(self) -> dict[str, Any]:
        """The venue's state as JSON data. Its `unsaved` lists what plugins gave no way to save."""
        self._require_idle("saved")
        return save(self)

    def restore(self, state: Mapping[str, Any], *, rules_changed: bool = False) -> list[Event]:
        """Give a new venue a saved state. The events cancel each order that it cannot keep.

        With `rules_changed`, orders get their traits from this venue's plugins, and not as saved.
        """
        return self._do("restoring", Restorer(self, state, rules_changed).run)

    def recall(self, event: Event) -> None:
        """Tell the plugins of an event from earlier rules, for them to update their state."""
        for recall in self._binding.implementations("recall").values():
            self._do("recalling", partial(recall, event))

    def _require_idle(self, done: str) -> None:
        if self.exchange._command is not None and self.exchange._failure is None:
            raise RuntimeError(f"a venue can be {done} only between commands")

    def header(self) -> str:
        """The directives that give a script this same venue, with no venue file."""
        return "\n".join(self._spec.directives())

    def plugin(self, kind: type[P]) -> P:
        """This venue's instance of a plugin."""
        if kind.name not in self.plugins:
            raise InputError(f"the plugin {kind.name} is not in the venue {self.name}")
        return cast("P", self.plugins[kind.name])

    def settings(self, plugin: Plugin[S], option_class: str | None = None) -> S:
        return cast("S", (self._settings.get(option_class) or self._settings[None])[plugin.name])

    def enabled(self, plugin: Plugin[Any], option_class: str) -> bool:
        """Is the plugin switched on in this class, with all that it requires?"""
        return plugin.name not in self._wiring(option_class).off

    def _watch(self, plugin: Plugin[Any], book: Book, watching: bool = True) -> None:
        bit = self._binding.bits["watch", plugin.name]
        if (tags := book._tags | bit if watching else book._tags & ~bit) != book._tags:
            book._tags = tags
            book._settled = bool(book._wiring[tags].settle)

    def appointed(self, firm: str, option_class: str) -> bool:
        return (firm, option_class) in self._appointed

    @overload
    def observe(self, observer: Callable[[Event], None]) -> None: ...
    @overload
    def observe(
        self, observer: Callable[[Event, Details], None], *, details: Literal[True]
    ) -> None: ...
    def observe(self, observer: Callable[..., None], *, details: bool = False) -> None:
        """Show each event to `observer` as it is emitted, with its `Details` if they are asked for.

        It must change nothing.
        """
        self._observers.add(Detailer(self.exchange, observer) if details else observer)
        self._connect()

    def subscribe(self, subscriber: Callable[[feed.Message], None]) -> None:
        """Give `subscriber` the public feed, starting with the books as they now stand."""
        if self._publisher is None:
            self._publisher = Publisher(self.exchange)
        self._publisher.subscribe(subscriber)
        self._connect()

    def announce(self, message: feed.Auction | feed.Status) -> None:
        """Put a notice on the public feed. Orders and trades reach it by themselves."""
        if self._publisher is not None:
            self._publisher.subscribers.show(message)

    def _connect(self) -> None:
        """Have the kernel tell only those who are listening."""
        exchange = self.exchange
        if self._publisher is not None and not self._publisher.subscribers:
            self._publisher = None
        exchange._redisplay = None if self._publisher is None else self._publisher.redisplay
        if self._publisher is not None:
            exchange.emit = self._emit
        else:
            exchange.emit = (
                self._observers.log_and_show if self._observers else exchange._log.append
            )

    def _emit(self, event: Event) -> None:
        self._observers.log_and_show(event)
        if self._publisher is not None and isinstance(event, PUBLIC):
            self._publisher.observe(event)

    def list_series(self, series: ListSeries) -> Book | Refusal:
        """List a series from within a plugin's command."""
        symbol, (option_class, kind) = normalise_symbol(series.symbol), series._class_and_kind()
        query = queries.ShowBook(symbol)
        if symbol in self.exchange.books or self.exchange.translate(query) is not query:
            return Refusal("duplicate-series")
        ticks = series.ticks
        negative_close = (series.close or 0) < 0 and not ticks.signed
        if min(series.multiplier, ticks.small, ticks.large) < 1 or negative_close:
            return Refusal("bad-series")
        book = self.exchange.books[symbol] = Book(
            symbol, option_class, series.ticks, self._wiring(option_class),
            kind, series.multiplier, series.close, State(series.state),
        )  # fmt: skip
        book._tags = self._wiring(option_class).always | self._binding.bits.get(
            ("kind", kind or ""), 0
        )
        if book.is_strategy and (lister := self._lister()) is not None:
            self._listed_by[book] = lister
        self.announce(feed.Status(self.exchange.now, symbol, book.state))
        for hook in book._wiring[0].transition:
            hook(book, book.state)
        return book

    def _wiring(self, option_class: str) -> ClassWiring:
        return self._wirings.get(option_class, self._wirings[None])

    def _handle_commands(self) -> None:
        handlers = self.exchange._handlers
        handlers[ListSeries] = self._list
        handlers[Appoint] = lambda c: self._appointed.add((c.firm, c.option_class.upper()))
        handlers[queries.ShowBook] = lambda c: self._show(c, queries.show_book)
        handlers[queries.ShowBbo] = lambda c: self._show(c, queries.show_bbo)
        for plugin in self.plugins.values():
            for form, method in plugin.commands():
                if form.type in handlers or self.language.forms[form.keyword] is not form:
                    raise InputError(f"plugin {plugin.name}: the command {form.keyword} is taken")
                handlers[form.type] = getattr(plugin, method)

    def _start_up(self) -> None:
        """The events of the `start_up` hooks come out with those of the first command."""
        exchange = self.exchange
        exchange._handlers[_Chore] = methodcaller("action")
        for name, start_up in self._binding.implementations("start_up").items():
            before = set(exchange.timers._actions)
            exchange._log.extend(self._do("start-up", start_up))
            self._start_up_timers[name] = set(exchange.timers._actions) - before
        self._start_up_serial = exchange._serial
        if self._binding.implementations("gate"):
            exchange._gate = Gate(exchange).admit

    def _do(self, name: str, action: Callable[[], None]) -> list[Event]:
        exchange = self.exchange
        gate, exchange._gate = exchange._gate, None
        try:
            return exchange.apply(_Chore(name, action))
        finally:
            exchange._gate = gate

    def _lister(self) -> str | None:
        """The plugin whose command is running, if it is a plugin's."""
        handler = self.exchange._handlers.get(type(self.exchange._command))
        plugin = getattr(handler, "__self__", None)
        return plugin.name if isinstance(plugin, Plugin) else None

    def _list(self, series: ListSeries) -> None:
        if isinstance(refusal := self.list_series(series), Refusal):
            self.exchange.reject(normalise_symbol(series.symbol), refusal)

    def _show(
        self, query: queries.ShowBook | queries.ShowBbo, show: Callable[[Book, int], Event]
    ) -> None:
        if (book := self.exchange.find(query.series)) is None:
            self.exchange.unlisted(query.series or "-", query)
        else:
            self.exchange.emit(show(book, self.exchange.now))


def _instantiate(plugin: type[Plugin[Any]]) -> Plugin[Any]:
    try:
        return plugin()
    except Exception as error:
        hint = "it gets no arguments, and self.venue and self.exchange are set only afterwards"
        raise InputError(
            f"plugin {plugin.name} failed in __init__ with {error!r}; {hint}"
        ) from error


def _rulebook(plugins: Iterable[Plugin[Any]]) -> dict[str, tuple[str, Rule]]:
    """Each rule by its id, with the name of the plugin that declares it."""
    rules = {rule.id: (KERNEL, rule) for rule in KERNEL_RULES}
    for plugin in plugins:
        for rule in plugin.rules:
            if rule.id in rules:
                raise InputError(f"{rules[rule.id][0]} and {plugin.name} both declare {rule.id}")
            rules[rule.id] = plugin.name, rule
    return rules
