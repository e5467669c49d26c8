"""Keeps rounding errors from carrying an allocation over its budget."""

import numpy as np

from relaycore._types import Floats

_LAST_BITS = 4e-16  # About two rounding errors of a float.
_TINY = 1e-300  # Near the smallest float that keeps all its digits.


def trim(power: Floats, limit: Floats | np.float64, axis: int | tuple[int, ...]) -> Floats:
    """Shave ``power`` in place, so that not even rounding carries its sum past ``limit``."""
    while True:
        spent = power.sum(axis, keepdims=True)
        over = spent > limit
        if not over.any():
            return power
        factor = np.divide(limit, spent, out=np.ones_like(spent), where=over)
        factor *= 1 - _LAST_BITS * over
        factor[over & (spent < _TINY)] = 0  # So small a product could round back up for ever.
        power *= factor
