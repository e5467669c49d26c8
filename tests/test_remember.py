import operator
from fractions import Fraction

import numpy as np
import pytest

from relaycore import _remember

NAMES = ["add", "sub", "mul", "truediv", "lt", "le", "gt", "ge", "eq", "ne"]


@pytest.mark.parametrize("most", [10, 10**6])
def test_remembered_arithmetic_is_that_of_fractions(most, monkeypatch):
    monkeypatch.setattr(_remember, "_MOST_OPERANDS", most)
    memory, rng = _remember.Memory(), np.random.default_rng(0)
    for a, b, c in rng.integers(1, 5, (500, 3)).tolist():
        plain = Fraction(a, b)
        # All but the first are short-lived objects, whose ids Python would use again.
        for other in (memory.number(Fraction(c, 3)), Fraction(c, 3), c * 1000, c / 4):
            same = Fraction(other) if isinstance(other, Fraction) else other
            for apply in (getattr(operator, name) for name in NAMES):
                assert apply(memory.number(plain), other) == apply(plain, same)
                assert apply(other, memory.number(plain)) == apply(same, plain)


def test_a_float_still_spoils_the_result():
    assert type(_remember.Memory().number(Fraction(1, 3)) * 0.5) is float
