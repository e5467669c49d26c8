"""Equations (1)-(3) with no logarithm and no division by zero, so that fractions stay exact."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from operator import add, mul
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaycore import _checks

__all__ = ["fractions", "path_snr", "rate_product"]


def fractions(values: ArrayLike) -> NDArray[Any]:
    """Return an array of ``Fraction`` with the same values."""
    _checks.finite(values, "values")
    return np.vectorize(Fraction, otypes=[object])(np.asarray(values, dtype=object))


def path_snr(snr: NDArray[Any], relaying: str) -> NDArray[Any]:
    """Like :func:`relaycore.path_snr`, but an array of fractions gives fractions.

    Examples:
        >>> path_snr(fractions([[3, 0], [4, 9]]), "af")
        array([Fraction(3, 2), Fraction(0, 1)], dtype=object)
    """
    rule = _checks.option(relaying, "relaying", ("df", "af", "af-bound"))
    snr = _checked(snr)

    def merge(end: Any, hop: Any) -> Any:
        total = end + hop
        total += 1 if rule == "af" else total == 0
        return end * hop / total

    end, *hops = np.moveaxis(snr, -2, 0)
    for hop in hops:
        if snr.dtype == object:
            end = _once_each(min if rule == "df" else merge, end, hop)
        else:
            end = np.minimum(end, hop) if rule == "df" else merge(end, hop)
    return end


def rate_product(snr: NDArray[Any], relaying: str) -> Any:
    """Return the product of 1 + SNR over the paths, whose logarithm is F_s times rate (6).

    Examples:
        >>> print(rate_product(fractions([[2, 1], [2, 3], [2, 1]]), "af"))
        432/247
    """
    end = path_snr(snr, relaying)
    if end.dtype != object:
        return (1 + end).prod(-1)
    factors = np.moveaxis(_once_each(add, end, np.ones((), object)), -1, 0)
    return reduce(partial(_once_each, mul), factors)


def _checked(snr: NDArray[Any]) -> NDArray[Any]:
    """Check SNRs as the rest of the library does, but without a copy in floats if they pass."""
    if type(snr) is np.ndarray and snr.ndim > 1 and snr.size:
        if snr.dtype.kind == "f" and snr.min() >= 0 and snr.max() < np.inf:
            return snr
        if snr.dtype == object:
            distinct = {id(x): x for x in snr.flat}.values()
            if all(type(x) in (Fraction, int) and x.numerator >= 0 for x in distinct):
                return snr
    _checks.network(snr, "snr")
    return np.asarray(snr)


def _once_each(step: Callable[[Any, Any], Any], left: NDArray[Any], right: NDArray[Any]) -> Any:
    """Apply ``step`` once to each distinct pair of objects. A grid repeats a few many times."""
    known: dict[tuple[int, int], Any] = {}

    def recall(a: Any, b: Any) -> Any:
        if (key := (id(a), id(b))) not in known:
            known[key] = step(a, b)
        return known[key]

    return np.frompyfunc(recall, 2, 1)(left, right)
