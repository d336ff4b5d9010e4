"""The hooks' types, against which a type checker holds each plugin's methods.

A hook may take any subset of its arguments, so each type is a union of signatures.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from venuekit.kernel.answers import At, Custody, Prevent, Refusal, Rest
from venuekit.kernel.book import Book, State
from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.kernel.orders import Order
from venuekit.kernel.plan import Allocation, Fill, Plan
from venuekit.kernel.prices import Price
from venuekit.market.delays import Delay
from venuekit.plugin.carried import Carried

if TYPE_CHECKING:
    R = TypeVar("R")  # the answer
    A = TypeVar("A")
    B = TypeVar("B")
    C = TypeVar("C")

    _One: TypeAlias = Callable[[], R] | Callable[[A], R]
    _Both: TypeAlias = Callable[[], R] | Callable[[A, B], R] | Callable[[B, A], R]
    _Two: TypeAlias = _One[R, A] | _One[R, B] | _Both[R, A, B]
    _Pair: TypeAlias = Callable[[], R] | Callable[[A, A], R]
    _PairAnd: TypeAlias = (
        _Pair[R, A] | Callable[[A, A, B], R] | Callable[[A, B, A], R] | Callable[[B, A, A], R]
    )
    _FirstOfThree: TypeAlias = Callable[[], R] | Callable[[A, B, C], R] | Callable[[A, C, B], R]
    _Screened: TypeAlias = At | Prevent | None
    _Screen: TypeAlias = (
        Callable[[Order, Order, Price, Plan], _Screened]
        | Callable[[Order, Order, Plan, Price], _Screened]
        | Callable[[Plan, Order, Order, Price], _Screened]
        | Callable[[Price, Order, Order, Plan], _Screened]
        | _FirstOfThree[_Screened, Order, Price, Plan]
        | _FirstOfThree[_Screened, Price, Order, Plan]
        | _FirstOfThree[_Screened, Plan, Order, Price]
        | _PairAnd[_Screened, Order, Price]
        | _PairAnd[_Screened, Order, Plan]
        | _Two[_Screened, Order, Price]
        | _Two[_Screened, Order, Plan]
        | _Both[_Screened, Price, Plan]
    )


class HookTypes:
    """It has no members at run time."""

    if TYPE_CHECKING:
        start_up: Callable[[], None]
        gate: _One[Refusal | Delay | Command | None, Command]
        translate: _One[Command | None, Command]
        admit: _One[Refusal | None, Order]
        vet: _One[Refusal | None, Order]
        arrive: _One[None, Order]
        intercept: _One[Custody | Refusal | None, Order]
        match: _Two[bool | None, Order, Plan]
        bound: _One[At | None, Order]
        allocate: _One[None, Allocation]
        screen: _Screen
        planned: _Two[None, Fill, Plan]
        fill: _PairAnd[None, int, Order] | _Two[None, Order, int]
        remainder: _One[Rest | Custody | Refusal | None, Order]
        rest: _One[None, Order]
        lift: _One[None, Order]
        settle: _One[None, Book]
        transition: _Two[None, Book, State]
        save_state: Callable[[], object]
        restore_state: _One[None, Any]
        adopt: _Two[Custody | None, Order, Carried]
        recall: _One[None, Event]
