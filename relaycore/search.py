"""The book's three-way hunt for counterexamples. A hunt that finds none is not a proof."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import comb
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks
from relaycore._checks import Floats, Seed
from relaycore._margin import Margin
from relaycore._markdown import markdown_table
from relaycore._remember import Memory
from relaycore.exact import fractions

__all__ = ["Hunt", "hunt"]

_BLOCK = 2**12
_POPULATION = 10  # Candidates for each entry of a case.
_SMALL_GRID = 2**10  # Up to this many cases, every order is tried in fractions.
_LARGEST_GRID = 10**7
_DB = np.log(10) / 10


@dataclass(frozen=True, repr=False, eq=False)
class Hunt:
    """What :func:`hunt` covered and found. In a notebook it shows as a table.

    Attributes:
        found: Whether any of the searches broke the claim, by more than rounding.
        witness: A case that breaks it, or ``None``: the failing case of the exact grid with
            the smallest sum, or else another failure, rounded to short numbers. It holds
            fractions, unless the margin works on floats only.
        margins: The margins of the random cases, in floating point.
    """

    found: bool
    witness: NDArray[Any] | None
    margins: Floats
    _report: str

    def __repr__(self) -> str:
        return self._report

    def _repr_markdown_(self) -> str:
        return self._report


class _Search(NamedTuple):
    """The outcome of one search in floating point."""

    margins: Floats
    failures: int | None
    confirmed: Floats

    def cells(self, places: int = 3) -> tuple[str, str]:
        """Return the table's last two columns, in which rounding errors count as zero."""
        least = self.margins.min()
        failures = "some" if self.failures is None else f"{self.failures:,}"
        return failures, _short(least if len(self.confirmed) else max(0.0, least), places)


def hunt(
    margin: Callable[[NDArray[Any]], Any],
    shape: tuple[int, int],
    *,
    grid: Sequence[int | Fraction] = (),
    symmetric: bool = False,
    batched: bool | None = None,
    cases: int = 1_000_000,
    span_db: float = 40,
    generations: int = 60,
    tolerance: float = 1e-12,
    seed: Seed = 0,
    title: str = "Search",
) -> Hunt:
    """Look for a case with a negative margin: on a grid, at random, and by optimisation.

    A search in floating point reports failures only once a sample of them is confirmed. If
    the margin uses just ``+ - * /`` and comparisons, they are recomputed in fractions or to
    200 digits, and count however small they are. Otherwise they must exceed ``tolerance``,
    and survive small rescalings of the case, which change its rounding errors.

    Args:
        margin: Maps cases of shape ``(count, *shape)`` to numbers that the claim says are
            never negative. With a ``grid`` it must also work on arrays of ``Fraction``.
        shape: The shape of one case.
        grid: Values for an exhaustive search in exact arithmetic. Past 1,024 cases, those
            with descending rows are tried in fractions, and the other orders in floating
            point: all of them, or a random million if there are more.
        symmetric: Whether you vouch that the margin ignores the order within a row. The
            grid then tries descending rows only.
        batched: Pass ``False`` if the margin takes one case and returns one number. That is
            easier to write but far slower, so ask for fewer ``cases``. By default it takes
            a batch, and is first checked for signs that it does not.
        cases: The number of random cases. Entries are uniform in dB; in half of the cases,
            some are then made zero or equal to another entry.
        span_db: Random and optimised entries lie within this many dB of 1.
        generations: The budget of the optimiser, which is differential evolution.
        tolerance: The error allowed to a margin that works on floats only.
        seed: An integer or a NumPy ``Generator``.
        title: The heading of the table's first column.

    Examples:
        >>> doubling_beats_squaring = lambda x: (2 * x - x * x)[:, 0, 0]
        >>> hunt(doubling_beats_squaring, (1, 1), grid=range(9), cases=100).witness
        array([[Fraction(3, 1)]], dtype=object)
        >>> first_is_best = lambda case: case[0, 0] - case[0, 1]
        >>> print(*hunt(first_is_best, (1, 2), batched=False, cases=100).witness[0])
        0 1
    """
    if np.shape(shape) != (2,):
        raise ValueError(f"shape must be (rows, columns), such as (3, 2), not {shape!r}")
    shape = _checks.count(shape[0], "shape[0]"), _checks.count(shape[1], "shape[1]")
    cases, generations = _checks.count(cases, "cases"), _checks.count(generations, "generations", 0)
    span_db, tolerance = _checks.number(span_db, "span_db"), _checks.number(tolerance, "tolerance")
    values = sorted(set(map(Fraction, np.asarray(grid, object).tolist())), reverse=True)
    claim = Margin(margin, batched is None or batched, tolerance, rational=bool(values))
    rng, size = np.random.default_rng(seed), shape[0] * shape[1]
    if batched is None:  # More cases than rows or columns, so that no axis can pass for another.
        claim.check_batches(_draw(np.random.default_rng(0), max(shape) + 5, shape, span_db))

    random = _sift(claim, (_draw(rng, len(block), shape, span_db) for block in _blocks(cases)))
    optimised = _sift(claim, [_evolve(claim, rng, shape, span_db, generations)])
    if optimised.failures:
        optimised = optimised._replace(failures=None)
    searches = [random, optimised]
    sampled = f"{cases:,} cases within ±{span_db:g} dB, with ties and zeros"
    evolved = f"up to {generations} generations of {_POPULATION * size} cases"
    rows = [("Random", sampled, *random.cells()), ("Optimiser", evolved, *optimised.cells(2))]

    witness = None
    if values:
        total = len(values) ** size
        every_order = shape[1] == 1 or (not symmetric and total <= _SMALL_GRID)
        witness, row = _exact_grid(claim, values, shape, every_order)
        if not (every_order or symmetric):
            orders = _sift(claim, _other_orders(rng, values, shape))
            covered = "all" if total <= 10**6 else "random"
            covered = f"{covered} {len(orders.margins):,} cases of the rest, in floating point"
            rows.insert(0, ("Other orders", covered, *orders.cells()))
            searches.insert(0, orders)
        rows.insert(0, row)

    report = markdown_table((title, "Covered", "Failures", "Smallest margin"), rows)
    for search in searches:
        if witness is None and len(search.confirmed):
            witness = claim.simplify(search.confirmed, span_db)
    return Hunt(witness is not None, witness, random.margins, report)


def _exact_grid(
    claim: Margin, values: list[Fraction], shape: tuple[int, int], every_order: bool
) -> tuple[NDArray[Any] | None, tuple[str, str, str, str]]:
    """Try the grid in fractions. Return the smallest failing case, and the table's row."""
    rows, columns = shape
    kinds = len(values) ** columns if every_order else comb(len(values) + columns - 1, columns)
    if (total := kinds**rows) > _LARGEST_GRID:
        raise ValueError(f"the grid has {total:,} cases, which would take hours; use fewer values")
    memory = Memory()
    values = [memory.number(value) for value in values]
    if every_order:
        lines = np.array(list(product(values, repeat=columns)), object)
    else:
        lines = np.array(list(combinations_with_replacement(values, columns)), object)
    failures, smallest, minima = 0, [], []
    for block in _blocks(total):
        cases = lines[np.transpose(np.unravel_index(block, (kinds,) * rows))]
        try:
            margins = claim(cases)
        except (TypeError, ZeroDivisionError) as error:
            raise ValueError(
                f"margin failed on the grid's fractions ({error}); use only + - * / and min, "
                "never divide by zero, or drop grid"
            ) from error
        if not all(isinstance(m, Rational) for m in margins):
            raise ValueError(
                "margin turned fractions into floats; use only + - * / and min, or drop grid"
            )
        failing = cases[[m.numerator < 0 for m in margins]]
        failures += len(failing)
        minima.append(min(margins))
        if len(failing):
            smallest.append(fractions(failing[failing.sum((1, 2)).argmin()]))
    covered = f"all {total:,} cases from {{{', '.join(map(str, values[::-1]))}}}"
    covered += "" if every_order else " with descending rows"
    least = _short(float(min(minima)), 3) if min(minima) else "exactly 0"
    memory.forget()
    return min(smallest, key=np.sum, default=None), ("Exact grid", covered, f"{failures:,}", least)


def _other_orders(
    rng: np.random.Generator, values: list[Fraction], shape: tuple[int, int]
) -> Iterator[Floats]:
    """Yield the grid's cases in which some row is not descending, or a sample of them."""
    levels, size = np.array(values, float), shape[0] * shape[1]
    total = len(values) ** size
    for block in _blocks(min(total, 10**6)):
        if total <= 10**6:
            picks = np.transpose(np.unravel_index(block, (len(values),) * size))
        else:
            picks = (rng.random((len(block), size)) * len(values)).astype(int)
        cases = levels[picks].reshape(-1, *shape)
        if len(cases := cases[(np.diff(cases) > 0).any((1, 2))]):
            yield cases


def _draw(rng: np.random.Generator, count: int, shape: tuple[int, int], span_db: float) -> Floats:
    """Return random cases. They are adjacent in memory, so that NumPy's inner loops are long."""
    size, awkward = shape[0] * shape[1], count // 2
    points = np.exp((2 * rng.random((size, count)) - 1) * (span_db * _DB))
    # One number decides whether an entry becomes zero or a copy, and what it is a copy of.
    fate = rng.random((size, awkward))
    other = (fate * (20 * size)).astype(np.intp) % size
    source = np.where(fate < 0.4, other, np.arange(size)[:, None])
    points[:, :awkward] = points.take(source * count + np.arange(awkward)) * (fate >= 0.05)
    return points.reshape(*shape, count).transpose(2, 0, 1)


def _evolve(
    claim: Margin, rng: np.random.Generator, shape: tuple[int, int], span_db: float, rounds: int
) -> Floats:
    """Drive the margin down by differential evolution, best/1/bin. Return the population.

    SciPy's does the same, but where it ends depends on SciPy's version and on the last bit
    of each margin. Here margins are rounded before they are compared.
    """
    size = shape[0] * shape[1]
    count = _POPULATION * size

    def cases(points: Floats) -> Floats:
        return np.exp((2 * points - 1) * (span_db * _DB)).reshape(count, *shape)

    def score(points: Floats) -> Floats:
        margins = claim.floats(cases(points))
        digits, exponent = np.frexp(margins * (abs(margins) > claim.tolerance))
        return np.ldexp(digits.round(8), exponent)

    points = rng.random((count, size))
    scores = score(points)
    for _ in range(rounds):
        one, other = points[(rng.random((2, count)) * count).astype(int)]
        mutant = points[scores.argmin()] + (0.5 + 0.5 * rng.random()) * (one - other)
        trial = np.where(rng.random(points.shape) < 0.7 + 0.3 / size, mutant, points)
        trial = np.where((trial < 0) | (trial > 1), rng.random(points.shape), trial)
        found = score(trial)
        better = found <= scores
        points[better], scores[better] = trial[better], found[better]
    return cases(points[np.argsort(scores, kind="stable")])


def _sift(claim: Margin, blocks: Iterable[Floats]) -> _Search:
    """Measure cases in floating point, and confirm the failures among them."""
    margins, suspects = [], []
    for block in blocks:
        margins.append(claim.floats(block))
        suspects.append(block[margins[-1] < 0])
    values = np.concatenate(margins)
    return _Search(values, *claim.confirm(np.concatenate(suspects), values[values < 0]))


def _blocks(total: int) -> Iterator[NDArray[np.intp]]:
    return (np.arange(start, min(start + _BLOCK, total)) for start in range(0, total, _BLOCK))


def _short(margin: float, places: int) -> str:
    """Round a margin for the table, but never a negative one to zero."""
    return f"{margin:.0e}" if -(10.0**-places) < margin < 0 else f"{margin:z.{places}f}"
