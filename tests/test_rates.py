from fractions import Fraction
from math import prod

import numpy as np
import pytest
from numpy.testing import assert_allclose

from relaycore import path_snr, sum_rate


@pytest.mark.parametrize("scale", [1e-30, 1e-3, 1, 1e6, 1e30])
def test_path_snrs_match_rational_arithmetic(scale):
    hops = [Fraction(scale * g) for g in (2, 3, 7)]
    expected = {
        "af": 1 / (prod(1 + 1 / g for g in hops) - 1),
        "af-bound": 1 / sum(1 / g for g in hops),
        "df": min(hops),
    }
    for rule, value in expected.items():
        assert_allclose(path_snr([[float(g)] for g in hops], rule), float(value), rtol=1e-13)


@pytest.mark.parametrize("rule", ["af", "af-bound", "df"])
@pytest.mark.parametrize("zero", [0.0, -0.0])
def test_a_dead_hop_kills_its_path_only(rule, zero):
    end = path_snr([[zero, 1], [5, 1]], rule)
    assert end[0] == 0 < end[1]


@pytest.mark.parametrize("hops, slots", [(1, 1), (2, 2), (3, 3), (5, 3)])
def test_default_reuse(hops, slots):
    assert sum_rate(np.full((hops, 2), 3)) == pytest.approx(4 / slots)


def test_many_pairings_of_one_network():
    pairings = [[[0, 1], [0, 1]], [[0, 1], [1, 0]]]
    assert_allclose(sum_rate([[7, 1], [1, 7]], paths=pairings), [1, 2])


@pytest.mark.parametrize("paths", [[[0, 0], [0, 1]], [[1, 2], [1, 2]], [0, 1], [[0, 1]]])
def test_paths_must_be_a_pairing(paths):
    with pytest.raises(ValueError, match="channels 0 to 1 once each"):
        sum_rate([[1, 2], [3, 4]], paths=paths)
