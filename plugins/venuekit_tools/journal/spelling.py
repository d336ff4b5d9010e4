"""A command as the journal writes it, and as a replay will read it."""

from collections.abc import Callable
from functools import lru_cache

import venuekit as vk

_NO_INSTRUCTIONS = vk.NewOrder("", None, vk.Side.BUY, 0, None).instructions


def as_replayed(venue: vk.Venue, command: vk.Command) -> tuple[str, vk.Command]:
    """Its line, and the command that this line says, which is the one to apply."""
    try:
        line = venue.language.write(command)
        return line, command if _reads_back_as_it_is(command) else venue.language.parse(line)
    except vk.InputError:
        raise
    except Exception as error:
        raise unreadable(error) from None


def unreadable(error: Exception) -> vk.InputError:
    return vk.InputError(f"a value cannot be read: {type(error).__name__}: {error}")


def _reads_back_as_it_is(command: vk.Command) -> bool:
    """False if in doubt."""
    if type(command) is vk.NewOrder:
        return _is_plain(command)
    return type(command) is vk.Wait and _is_duration(command.duration)


def _is_plain(order: vk.NewOrder) -> bool:
    """No plugin reads any of an order with no instructions, so it is enough to try each value."""
    return (
        order.instructions is _NO_INSTRUCTIONS
        and type(order.side) is vk.Side
        and type(order.id) is str
        and vk.kinds.NEW_ID.accepts(order.id)
        and _is_series(order.series)
        and _is_quantity(order.qty)
        and (order.price is None or _is_price(order.price))
        and _is_firm(order.firm)
        and _is_capacity(order.capacity)
    )


def _exactly(kind: vk.kinds.Kind, wanted: type) -> Callable[[object], bool]:
    return lru_cache(4096, typed=True)(lambda value: type(value) is wanted and kind.accepts(value))


_is_series = _exactly(vk.kinds.SERIES, str)
_is_quantity = _exactly(vk.kinds.QUANTITY, int)
_is_price = _exactly(vk.kinds.PRICE, int)
_is_duration = _exactly(vk.kinds.DURATION, int)
_is_firm = _exactly(vk.kinds.FIRM, str)
_is_capacity = _exactly(vk.kinds.CAPACITY, str)
