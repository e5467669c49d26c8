"""A caller's margin: how to call it, and how to tell its failures from its rounding errors."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks
from relaycore._checks import Flags, Floats

_SAMPLE = 24  # Suspects that are recomputed with more digits, at a time.
_NUDGES = 1 + 1e-9 * np.sqrt(np.arange(2, 26)) * np.resize([1, -1], 24)
_ONE_CASE = (
    "margin is given many cases at once, shape (count, {}, {}), and must return one number for "
    "each. If it is written for one case, pass batched=False"
)


@dataclass
class Margin:
    """The function under test.

    ``rational`` says that it is known to take fractions. Any other is rechecked in long
    decimals instead, because an iteration in fractions might never finish.
    """

    function: Callable[[NDArray[Any]], Any]
    batched: bool
    tolerance: float
    rational: bool

    def __call__(self, cases: NDArray[Any]) -> NDArray[Any]:
        cases = cases.copy(order="K")  # The function may sort in place.
        values = self.function(cases) if self.batched else [self.function(c) for c in cases]
        values = np.asanyarray(values)
        if values.dtype == bool or (values.size and isinstance(values.flat[0], bool | np.bool_)):
            raise ValueError(
                "margin returned True or False, which is never negative; "
                "for the claim a >= b, return a - b"
            )
        if values.shape not in ((len(cases),), (len(cases), 1)):
            if self.batched:
                raise ValueError(_ONE_CASE.format(*cases.shape[1:]))
            raise ValueError(f"margin must return one number, not shape {values.shape[1:]}")
        return values.reshape(-1)

    def floats(self, cases: Floats) -> Floats:
        """Return the margins in floating point."""
        values = self(cases)
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            case = cases[np.argmin(np.isfinite(values))].tolist()
            raise ValueError(f"the margin is NaN or infinite at {case}; does it divide by zero?")
        return _checks.finite(values, "the margin")

    def check_batches(self, cases: Floats) -> None:
        """Explain a function that was written for one case, before it can mislead."""
        try:
            with warnings.catch_warnings(action="ignore"):
                alone = np.array([self.function(case.copy()) for case in cases], float)
        except Exception:  # It needs a batch, as it should.
            return
        if alone.ndim != 1:
            return
        advice = _ONE_CASE.format(*cases.shape[1:])
        try:
            together = self(cases)
            singly = np.concatenate([self(case[None]) for case in cases])
        except Exception as error:
            raise ValueError(advice) from error
        slack = 1e-6 * (1 + abs(alone).max()) + self.tolerance
        if (abs(together - alone) > slack).any():
            if (abs(together - singly) > slack).any():
                raise ValueError(f"the cases affect each other: {advice}")
            _checks.warn(
                "margin accepts both a batch and one case, with different answers, and was "
                "taken to be written for a batch; say which with batched=True or batched=False"
            )

    def precisely(self, cases: Floats) -> Flags | None:
        """Return which cases fail in precise arithmetic, or None if the function has none."""
        kind, zero = (Fraction, 0) if self.rational else (Decimal, Decimal("-1e-100"))
        try:
            with localcontext(prec=200):
                values = self(written(cases, kind))
        except Exception:  # Logarithms and solvers, for example, need floats.
            return None
        if not all(isinstance(value, Rational | Decimal) for value in values):
            return None
        return np.array([value < zero for value in values], bool)

    def steadily(self, cases: Floats, below: float) -> Flags:
        """Return which cases still fail when slightly rescaled, which reshuffles the rounding."""
        failing = np.ones(len(cases), bool)
        for nudge in _NUDGES:
            if failing.any():
                failing[failing] = self.floats(cases[failing] * nudge) < below
        return failing

    def fails(self, cases: Floats) -> Flags:
        """Return which cases are confirmed failures."""
        precise = self.precisely(cases)
        if precise is not None:
            return precise
        return (self.floats(cases) < -self.tolerance) & self.steadily(cases, -self.tolerance)

    def confirm(self, cases: Floats, values: Floats) -> tuple[int | None, Floats]:
        """Sift cases with negative ``values``. Return a count of failures, and confirmed ones.

        The count is None if there are failures, but rounding hides how many.
        """
        clear = cases[values < -self.tolerance]
        sample = _spread(clear, _SAMPLE)
        confirmed = sample[self.fails(sample)] if len(sample) else sample
        if len(confirmed):
            return len(clear) if len(confirmed) == len(sample) else None, confirmed
        # What is left is mostly rounding, but a rare or a small failure may hide in it.
        pools = [(clear, -self.tolerance)]
        if len(cases) and self.precisely(cases[:1]) is not None:
            pools.append((_spread(cases[values >= -self.tolerance], 2**13), 0))
        for pool, below in pools:
            sample = _spread(pool[self.steadily(pool, below)], _SAMPLE)
            if len(sample) and (failing := self.fails(sample)).any():
                return None, sample[failing]
        return 0, cases[:0]

    def simplify(self, failures: Floats, span_db: float) -> NDArray[Any]:
        """Return a failing case with short entries, in fractions if the function takes them."""
        case = min((self._shorten(case, span_db) for case in failures[:3]), key=_length)
        return case if self.precisely(case[None]) is None else written(case, Fraction)

    def _shorten(self, case: Floats, span_db: float) -> Floats:
        """Make one change after another that shortens the case and leaves it failing."""
        while True:
            trials = [trial for trial in _changes(case, span_db) if _length(trial) < _length(case)]
            trials.sort(key=_length)
            with np.errstate(all="ignore"):
                values = self(np.array([case, *trials])).astype(float)[1:]
            suspects = (trial for trial, value in zip(trials, values, strict=True) if value < 0)
            shorter = next((trial for trial in suspects if self.fails(trial[None])[0]), None)
            if shorter is None:
                return case
            case = shorter


def written(cases: Floats, kind: type) -> NDArray[Any]:
    """Return floats as the decimals that they print as, so that 0.1 is one tenth."""
    return np.array([kind(repr(x)) for x in cases.ravel().tolist()], object).reshape(cases.shape)


def _spread(cases: Floats, most: int) -> Floats:
    return cases[:: max(1, -(-len(cases) // most))]


def _length(case: Floats) -> tuple[int, float]:
    """Rank cases: fewer characters first, and then a smaller sum."""
    return sum(len(f"{x:.15g}") for x in case.flat), round(case.sum(), 9)


def _changes(case: Floats, span_db: float) -> Iterator[Floats]:
    """Yield the case rounded, and with one entry, or one set of tied entries, replaced."""
    top = 10 ** (span_db / 10)

    def rounded(x: float, digits: int) -> float:
        short = float(f"{x:.{digits}g}")
        return short if 1 / top <= short <= top else x

    for digits in range(1, 13):
        yield np.array([rounded(x, digits) for x in case.flat]).reshape(case.shape)
    for index, x in np.ndenumerate(case):
        single = np.zeros(case.shape, bool)
        single[index] = True
        options = {*range(10), *(rounded(x * f, d) for f in (1, 0.5, 0.1, 10) for d in (1, 2, 4))}
        for option in sorted(o for o in options if o == 0 or 1 / top <= o <= top):
            yield np.where(single, option, case)
            if (case == x).sum() > 1:
                yield np.where(case == x, option, case)
