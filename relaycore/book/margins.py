"""Plain arithmetic for the searches. It works on floats and on fractions alike.

A *hop* is a sequence of channels, and a *path* is a sequence of hops. Each entry is an array with
one number for each case, so that a margin reads as if it were written for one case.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from itertools import combinations, permutations, product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

Merge = Callable[[Any, Any], Any]

df: Merge = np.minimum


def af(x: Any, y: Any) -> Any:
    """Merge two AF hops into one, by (1)."""
    return x * y / (x + y + 1)


def bound(x: Any, y: Any) -> Any:
    """Merge two hops by bound (2)."""
    return x * y / nonzero(x + y)


def nonzero(divisor: Any) -> Any:
    """Read 0 as 1, for a quotient that is 0 whenever its divisor is."""
    return divisor + (divisor == 0)


def lead(ours: Any, theirs: Any) -> Any:
    """Return how far ``ours`` is ahead, between -1 and 1."""
    return (ours - theirs) / nonzero(ours + theirs)


def rows(cases: NDArray[Any]) -> NDArray[Any]:
    """Return the rows of the cases that ``hunt`` supplies, so that they can be unpacked."""
    return np.ascontiguousarray(cases.transpose(1, 2, 0))


def strongest_first(hop: Iterable[Any]) -> list[Any]:
    """Sort a few channels, case by case."""
    ranks = list(hop)
    for i, j in combinations(range(len(ranks)), 2):
        ranks[i], ranks[j] = np.maximum(ranks[i], ranks[j]), np.minimum(ranks[i], ranks[j])
    return ranks


def ranked(cases: NDArray[Any]) -> list[list[Any]]:
    """Return the hops of the cases, each with its strongest channel first."""
    return [strongest_first(hop) for hop in rows(cases)]


def pairings(hops: Iterable[Iterable[Any]]) -> Iterator[list[tuple[Any, ...]]]:
    """Yield the paths of every pairing. In the first, no path changes channel."""
    first, *rest = hops
    for orders in product(*map(permutations, rest)):
        yield list(zip(first, *orders, strict=True))


def worth(paths: Iterable[Iterable[Any]], merge: Merge) -> Any:
    """Return the product of 1 + SNR over the paths, whose logarithm is their rate."""
    return prod(1 + reduce(merge, path) for path in paths)


def all_worths(hops: list[list[Any]], merge: Merge) -> list[Any]:
    """Return the worth of every pairing, computing each stretch of a path only once."""

    @cache
    def snr(route: tuple[int, ...]) -> Any:
        last = hops[len(route) - 1][route[-1]]
        return merge(snr(route[:-1]), last) if route[:-1] else last

    factor = cache(lambda route: 1 + snr(route))
    channels = [range(len(hop)) for hop in hops]
    worths = [reduce(np.multiply, map(factor, routes)) for routes in pairings(channels)]
    snr.cache_clear()  # It refers to itself, so its arrays would wait for the garbage collector.
    return worths


def lead_of(choice: int, worths: Iterable[Any]) -> Any:
    """Return the lead of one of the worths over the best of the others."""
    rivals = list(worths)
    ours = rivals.pop(choice)
    return lead(ours, reduce(np.maximum, rivals))
