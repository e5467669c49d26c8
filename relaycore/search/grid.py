"""Every case whose entries come from a few values."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import comb
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relaycore._types import Floats
from relaycore.search.margin import Margin
from relaycore.search.sampling import blocks

_MOST_EXACT = 10**7
MOST_FLOATS = 10**6


class GridResult(NamedTuple):
    """What the exact search found. ``witness`` is the failing case with the smallest sum."""

    cases: int
    failures: int
    least_margin: Fraction
    witness: NDArray[Any] | None


def search_exactly(
    margin: Margin, values: list[Fraction], shape: tuple[int, int], every_order: bool
) -> GridResult:
    """Try, in fractions, every case or those with descending rows. ``values`` must descend."""
    rows = _possible_rows(values, shape, every_order)
    total = len(rows) ** shape[0]
    failures, minima, witnesses = 0, [], []
    for block in blocks(total):
        cases = rows[_digits(block, len(rows), shape[0])]
        margins = _exact_margins(margin, cases)
        failing = cases[margins < 0]
        failures += len(failing)
        minima.append(margins.min())
        if len(failing):
            witnesses.append(failing[failing.sum((1, 2)).argmin()])
    return GridResult(total, failures, min(minima), min(witnesses, key=np.sum, default=None))


def other_orders(
    rng: np.random.Generator, values: list[Fraction], shape: tuple[int, int]
) -> Iterator[Floats]:
    """Yield, in floats, the cases in which some row is not descending, or a sample of them."""
    levels = np.array(values, float)
    size = shape[0] * shape[1]
    total = len(values) ** size
    for block in blocks(min(total, MOST_FLOATS)):
        if total <= MOST_FLOATS:
            picks = _digits(block, len(values), size)
        else:
            picks = (rng.random((len(block), size)) * len(values)).astype(int)
        cases = levels[picks].reshape(-1, *shape)
        rises = (np.diff(cases) > 0).any((1, 2))
        if rises.any():
            yield cases[rises]


def _possible_rows(
    values: list[Fraction], shape: tuple[int, int], every_order: bool
) -> NDArray[Any]:
    """Return all the rows that a case may have, unless they would make too many cases."""
    height, width = shape
    rows: Iterator[tuple[Fraction, ...]]
    if every_order:
        count = len(values) ** width
        rows = product(values, repeat=width)
    else:
        count = comb(len(values) + width - 1, width)
        rows = combinations_with_replacement(values, width)
    if count**height > _MOST_EXACT:
        raise ValueError(
            f"the grid has {count**height:,} cases, which would take hours; use fewer values"
        )
    return np.array(list(rows), object)


def _digits(numbers: NDArray[np.intp], base: int, places: int) -> NDArray[np.intp]:
    """Write each number in this base, so that counting runs through every choice of digits."""
    return np.transpose(np.unravel_index(numbers, (base,) * places))


def _exact_margins(margin: Margin, cases: NDArray[Any]) -> NDArray[Any]:
    """Return the margins of cases in fractions, and insist that they are still exact."""
    try:
        margins = margin(cases)
    except (TypeError, ZeroDivisionError) as error:
        raise ValueError(
            f"margin failed on the grid's fractions ({error}); use only + - * / and min, "
            "never divide by zero, or drop the grid with grid=()"
        ) from error
    if not all(isinstance(value, Rational) for value in margins):
        raise ValueError(
            "margin turned fractions into floats; use only + - * / and min, "
            "or drop the grid with grid=()"
        )
    return margins
