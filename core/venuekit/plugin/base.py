"""What a plugin author subclasses and decorates with."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Generic, overload

import pluggy
from attrs import frozen

from venuekit.kernel.book import Book
from venuekit.kernel.events import Event
from venuekit.kernel.exchange import Exchange
from venuekit.plugin.hook_types import HookTypes
from venuekit.plugin.rules import Rule
from venuekit.plugin.stage import Stage
from venuekit.script.forms import Form, Instruction
from venuekit.text.numbers import Duration

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from venuekit.plugin.invariant import Invariant
    from venuekit.venue.venue import Venue

    S = TypeVar("S", bound="Settings", default="Settings")
else:
    from typing import TypeVar

    S = TypeVar("S")

F = TypeVar("F", bound=Callable[..., Any])

ANY = "*"  # for `carrying`: any instruction at all

_hookimpl = pluggy.HookimplMarker("venuekit")


@frozen
class Settings:
    """The base of a plugin's settings. Each may differ by class.

    Where a plugin is not `enabled`, its hooks are not called and its instructions are refused.
    """

    enabled: bool = True


class Plugin(HookTypes, Generic[S]):
    """A set of rules. Each venue makes its own instance, with no arguments."""

    name: ClassVar[str]
    rules: ClassVar[tuple[Rule, ...]] = ()
    reasons: ClassVar[Mapping[str, str]] = {}  # each reason code that it gives, and its meaning
    instructions: ClassVar[tuple[Instruction, ...]] = ()
    events: ClassVar[tuple[type[Event], ...]] = ()
    invariants: ClassVar[tuple[type["Invariant[Any]"], ...]] = ()
    requires: ClassVar[tuple[str, ...]] = ()
    conflicts: ClassVar[tuple[str, ...]] = ()
    stage: ClassVar[Stage | None] = None  # its hooks are called at the start of this stage
    marks_stage: ClassVar[Stage | None] = None  # it is part of this stage, but is not moved
    precedes: ClassVar[tuple[str, ...]] = ()  # its hooks are called before theirs, if present
    follows: ClassVar[tuple[str, ...]] = ()  # and after theirs
    refers_to: ClassVar[Mapping[str, str]] = {}  # plugins whose words it reads, and by which rule
    # For each law of fairness, the rules that may break it. None lets any of its rules do so.
    excuses: ClassVar[Mapping[str, tuple[str, ...]] | None] = None
    overrides: ClassVar[tuple[str, ...]] = ()  # others' rules, whose cases may fail beside it
    suite: ClassVar[str] = ""  # "package:folder"; by default, `suite` beside its module
    switch_rule: ClassVar[str] = ""  # the rule to cite where it is not enabled
    defaults: S = Settings()  # type: ignore[assignment]

    venue: "Venue"
    exchange: Exchange

    def settings(self, book: Book) -> S:
        """This plugin's settings in the book's class."""
        return self.venue.settings(self, book.option_class)

    def watch(self, book: Book, watching: bool = True) -> None:
        """Start or stop watching a book: see `hook`, and the `settle` hook."""
        self.venue._watch(self, book, watching)

    def settling_time(self) -> Duration:
        """The longest that it delays a command or an order. Others' cases wait so long for it."""
        return 0

    @classmethod
    @cache
    def commands(cls) -> list[tuple[Form, str]]:
        """Each command that it declares, with the name of the method that handles it."""
        members = {name: member for c in reversed(cls.__mro__) for name, member in vars(c).items()}
        return [
            (m.venuekit_form, name) for name, m in members.items() if hasattr(m, "venuekit_form")
        ]


@frozen
class Scope:
    always: bool
    carrying: tuple[str, ...]
    capacity: tuple[str, ...]
    watched: bool
    watched_by: tuple[str, ...]
    kind: tuple[str, ...] = ()


def _names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


@overload
def hook(method: F, /) -> F: ...
@overload
def hook(
    *,
    always: bool = ...,
    carrying: str | Iterable[str] = ...,
    capacity: str | Iterable[str] = ...,
    watched: bool = ...,
    watched_by: str | Iterable[str] = ...,
    kind: str | Iterable[str] = ...,
) -> Callable[[F], F]: ...
def hook(
    method: F | None = None,
    /,
    *,
    always: bool = False,
    carrying: str | Iterable[str] = (),
    capacity: str | Iterable[str] = (),
    watched: bool = False,
    watched_by: str | Iterable[str] = (),
    kind: str | Iterable[str] = (),
) -> F | Callable[[F], F]:
    """Mark a method as the hook of the same name.

    Alone, it is called for orders that carry one of the plugin's instructions, or for every order
    if the plugin has none. The keywords replace that with any of: every order; orders `carrying`
    these instructions; orders of this `capacity`; orders in a book that this plugin has `watched`,
    or that is `watched_by` another; orders in a series of this `kind`, such as "strategy".
    """

    def mark(function: F) -> F:
        of_books = watched, _names(watched_by), _names(kind)
        scope = Scope(always, _names(carrying), _names(capacity), *of_books)
        function.venuekit_scope = scope  # type: ignore[attr-defined]
        return _hookimpl(function)

    return mark if method is None else mark(method)


def command(form: Form) -> Callable[[F], F]:
    """Mark a method as the handler of a new command, which it gets as its one argument."""

    def mark(function: F) -> F:
        function.venuekit_form = form  # type: ignore[attr-defined]
        return function

    return mark
