"""Passing each incoming command through the plugins' `gate` hooks."""

from collections.abc import Callable
from functools import partial

from venuekit.kernel.answers import Refusal
from venuekit.kernel.commands import Command, Wait, command_id
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.wiring import Wiring
from venuekit.market.delays import CommandDelayed, CommandResumed, Delay

Passed = tuple[Callable[[Command], object], ...]


class Gate:
    """A venue has one only if a plugin asks for it."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange

    def admit(self, command: Command, passed: Passed = ()) -> None:
        exchange, wiring = self._exchange, self._wiring(command)
        for hook in wiring[0].gate:
            if hook in passed:
                continue
            passed += (hook,)
            answer, is_wait = hook(command), isinstance(command, Wait)
            if isinstance(answer, Refusal) and not is_wait:
                exchange.reject(command_id(command), answer, command)
                return
            if isinstance(answer, Delay) and answer.duration >= 0 and not is_wait:
                self._delay(command, answer, passed)
                return
            if isinstance(answer, Command) and isinstance(answer, Wait) == is_wait:
                command = answer
            elif answer is not None:
                raise wiring.misanswered(hook, answer)
        exchange._command = command
        (exchange._handlers.get(type(command)) or exchange._unsupported)(command)

    def _delay(self, command: Command, delay: Delay, passed: Passed) -> None:
        exchange = self._exchange
        until = exchange.now + delay.duration
        exchange._command = command
        exchange.emit(CommandDelayed(exchange.now, command_id(command), until, rules=delay.rules))
        if delay.duration:
            exchange.at(until, partial(self._resume, command, delay, passed))
        else:
            exchange.later(partial(self._resume, command, delay, passed))

    def _resume(self, command: Command, delay: Delay, passed: Passed) -> None:
        exchange = self._exchange
        exchange._command = command
        exchange.emit(CommandResumed(exchange.now, command_id(command), rules=delay.rules))
        self.admit(command, passed)

    def _wiring(self, command: Command) -> Wiring:
        """The hooks of the command's class, where it has one: a plugin may be off there."""
        exchange = self._exchange
        if hasattr(command, "side") or getattr(command, "series", None) is not None:
            book = exchange.find(getattr(command, "series", None))
        else:
            order = exchange.orders.get(command_id(command))
            book = None if order is None else order.book
        return exchange._general if book is None else book._wiring
