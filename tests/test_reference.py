import numpy as np
import pytest

from relaycore import sum_rate
from relaycore.reference import CvxpyModel, all_pairings, exhaustive_pairing, slsqp_power

GAINS = np.array([[4, 1, 2], [1, 3, 8]])


def test_pairings_are_all_different():
    assert len(np.unique(all_pairings(3, 4), axis=0)) == 24**2


@pytest.mark.parametrize("shape, count", [((4, 8), "65,548,320,768,000"), ((4, 64), r"10\^267")])
def test_a_hopeless_size_is_refused_with_its_count(shape, count):
    with pytest.raises(ValueError, match=count):
        exhaustive_pairing(np.ones(shape))


@pytest.mark.parametrize("relaying, rule", [("df", "df"), ("af", "af-bound")])
@pytest.mark.parametrize("budget, axis", [("total", None), ("node", 1)])
def test_cvxpy_powers_reach_its_value(relaying, rule, budget, axis):
    rate, power = CvxpyModel(2, 3, relaying, budget).solve(GAINS, 5)
    assert sum_rate(GAINS * power, rule) == pytest.approx(rate, rel=1e-6)
    assert power.sum(axis).max() == pytest.approx(5, rel=1e-6)


def test_slsqp_keeps_each_budget():
    rate, power = slsqp_power(GAINS, node_power=[5, 2])
    assert power.sum(1) == pytest.approx([5, 2])
    assert rate > sum_rate(GAINS * [[5 / 3], [2 / 3]], "af")
