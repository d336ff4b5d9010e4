"""Sharing a whole number of contracts in proportion to size."""

from collections.abc import Mapping
from typing import TypeVar

K = TypeVar("K")


def apportion(qty: int, sizes: Mapping[K, int]) -> dict[K, int]:
    """Round each share down, then hand out what is left one each: by size, then in given order.

    No share is more than its size.
    """
    total = sum(sizes.values())
    if total <= qty:
        return dict(sizes)
    shares = {key: qty * size // total for key, size in sizes.items()}
    for key in sorted(sizes, key=sizes.__getitem__, reverse=True)[: qty - sum(shares.values())]:
        shares[key] += 1
    return shares
