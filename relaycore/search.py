"""The book's three-way hunt for counterexamples. A hunt that finds none is not a proof."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

from relaycore import _checks
from relaycore._checks import Floats, Seed

__all__ = ["Hunt", "hunt"]

Margin = Callable[[NDArray[Any]], NDArray[Any]]
_BLOCK = 2**13
_POPULATION = 10  # Candidates for each entry of a case.


@dataclass(frozen=True, repr=False, eq=False)
class Hunt:
    """What :func:`hunt` covered and found. In a notebook it shows as a table.

    Attributes:
        found: Whether any of the searches broke the claim.
        witness: The failing grid case with the smallest sum, in fractions, or ``None``.
        margins: The margins of the random cases.
    """

    found: bool
    witness: NDArray[Any] | None
    margins: Floats
    _report: str

    def __repr__(self) -> str:
        return self._report

    def _repr_markdown_(self) -> str:
        return self._report


def hunt(
    margin: Margin,
    shape: tuple[int, int],
    *,
    grid: Sequence[int | Fraction] = (),
    cases: int = 1_000_000,
    span_db: float = 40,
    generations: int = 60,
    tolerance: float = 1e-12,
    seed: Seed = 0,
    title: str = "Search",
) -> Hunt:
    """Look for a case with a negative margin: on a grid, at random, and by optimisation.

    Args:
        margin: Maps cases of shape ``(count, *shape)`` to numbers that the claim says are
            never negative. It must not depend on the order within a row, and with a
            ``grid`` it must also work on arrays of ``Fraction``.
        shape: The shape of one case.
        grid: Values for an exhaustive search in exact arithmetic. Each row is tried in
            descending order only.
        cases: The number of random cases. Entries are uniform in dB; in half of the cases,
            some are then made zero or equal to another entry.
        span_db: Random and optimised entries lie within this many dB of 1.
        generations: The budget of the optimiser, SciPy's differential evolution.
        tolerance: The rounding error allowed in floating point. The grid allows none.
        seed: An integer or a NumPy ``Generator``.
        title: The heading of the table's first column.

    Examples:
        >>> doubling_beats_squaring = lambda x: (2 * x - x * x)[:, 0, 0]
        >>> hunt(doubling_beats_squaring, (1, 1), grid=range(9), cases=100).witness
        array([[Fraction(3, 1)]], dtype=object)
    """
    rng, witness, rows = np.random.default_rng(seed), None, []
    cases = _checks.count(cases, "cases")
    if len(grid):
        values = sorted(map(Fraction, grid), reverse=True)
        lines = combinations_with_replacement(values, shape[1])
        points = np.array(list(product(lines, repeat=shape[0])), dtype=object)
        exact = margin(points)
        if not all(isinstance(m, Fraction | int) for m in exact):
            raise ValueError("margin turned fractions into floats; use only + - * / and min")
        failing = points[exact < 0]
        witness = min(failing, key=np.sum) if len(failing) else None
        covered = f"all {len(points):,} cases from {{{', '.join(map(str, values[::-1]))}}}"
        smallest = f"{float(min(exact)):.3f}" if min(exact) else "exactly 0"
        rows.append(("Exact grid", covered, f"{len(failing):,}", smallest))

    def measure(points: Floats) -> Floats:
        return _checks.finite(margin(points), "the margin")

    sizes = np.diff([*range(0, cases, _BLOCK), cases])
    margins = np.concatenate([measure(_draw(rng, n, shape, span_db)) for n in sizes])
    covered = f"{cases:,} cases within ±{span_db:g} dB, with ties and zeros"
    rows.append(("Random", covered, f"{(margins < -tolerance).sum():,}", f"{margins.min():z.3f}"))

    least = differential_evolution(
        lambda db: measure(10 ** (db.T.reshape(-1, *shape) / 10)),
        [(-span_db, span_db)] * (shape[0] * shape[1]),
        maxiter=generations,
        popsize=_POPULATION,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=rng,
    ).fun
    covered = f"up to {generations} generations of {_POPULATION * shape[0] * shape[1]} cases"
    rows.append(("Optimiser", covered, "some" if least < -tolerance else "0", f"{least:z.2f}"))

    header = [(title, "Covered", "Failures", "Smallest margin"), ("---",) * 4]
    report = "\n".join("| " + " | ".join(row) + " |" for row in header + rows)
    found = witness is not None or min(margins.min(), least) < -tolerance
    return Hunt(bool(found), witness, margins, report)


def _draw(rng: np.random.Generator, count: int, shape: tuple[int, int], span_db: float) -> Floats:
    size = shape[0] * shape[1]
    points = 10 ** rng.uniform(-span_db / 10, span_db / 10, (count, size))
    awkward = points[::2]
    others = np.take_along_axis(awkward, rng.integers(size, size=awkward.shape), axis=1)
    fate = rng.random(awkward.shape)
    awkward[:] = np.where(fate < 0.05, 0, np.where(fate < 0.4, others, awkward))
    return points.reshape(count, *shape)
