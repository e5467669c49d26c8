"""Calling a margin, and explaining the usual slips in writing one."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks
from relaycore._types import Floats

_ONE_CASE = (
    "margin is given many cases at once, shape (count, {}, {}), and must return one number for "
    "each. If it is written for one case, pass batched=False"
)


@dataclass(frozen=True)
class Margin:
    """The function under test. ``batched`` says whether it takes many cases at once."""

    function: Callable[[NDArray[Any]], Any]
    batched: bool

    def __call__(self, cases: NDArray[Any]) -> NDArray[Any]:
        """Return one margin for each case, in whatever kind of number the function gives."""
        cases = cases.copy(order="K")  # The function may change them, as by sorting in place.
        if self.batched:
            values = np.asanyarray(self.function(cases))
        else:
            values = np.asanyarray([self.function(case) for case in cases])
        _require_numbers(values)
        if values.shape in ((len(cases),), (len(cases), 1)):
            return values.reshape(-1)
        if self.batched:
            raise ValueError(_ONE_CASE.format(*cases.shape[1:]))
        raise ValueError(f"margin must return one number, not shape {values.shape[1:]}")

    def floats(self, cases: Floats) -> Floats:
        """Return the margins in floating point."""
        values = self(cases)
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            case = cases[np.argmin(np.isfinite(values))].tolist()
            raise ValueError(f"the margin is NaN or infinite at {case}; does it divide by zero?")
        return _checks.finite(values, "the margin")

    def check_batches(self, cases: Floats, tolerance: float) -> None:
        """Explain a function that was written for one case, before it can mislead."""
        try:
            with warnings.catch_warnings(action="ignore"):
                answers = np.array([self.function(case.copy()) for case in cases])
        except Exception:  # It needs a batch, as it should.
            return
        if answers.ndim != 1:
            return
        _require_numbers(answers)
        alone = answers.astype(float)
        advice = _ONE_CASE.format(*cases.shape[1:])
        try:
            together = self(cases)
            batches_of_one = np.concatenate([self(case[None]) for case in cases])
        except Exception as error:
            raise ValueError(advice) from error
        slack = 1e-6 * (1 + abs(alone).max()) + tolerance
        if not (abs(together - alone) > slack).any():
            return
        if (abs(together - batches_of_one) > slack).any():
            raise ValueError(f"the cases affect each other: {advice}")
        _checks.warn(
            "margin accepts both a batch and one case, with different answers, and was "
            "taken to be written for a batch; say which with batched=True or batched=False"
        )


def _require_numbers(values: NDArray[Any]) -> None:
    """Refuse None, True and False, which would pass for margins that never fail."""
    kinds = {values.dtype.type}
    if values.dtype == object:
        kinds = {type(value) for value in values.flat}
    if type(None) in kinds:
        raise ValueError(
            "margin returned None; did you forget to return? "
            "For the claim a >= b, every branch must end with return a - b"
        )
    if kinds & {bool, np.bool_}:
        raise ValueError(
            "margin returned True or False, which is never negative; "
            "for the claim a >= b, return a - b"
        )
