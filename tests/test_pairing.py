import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from relaycore import sorted_paths, sum_rate
from relaycore.reference import exhaustive_pairing


@pytest.mark.parametrize("rule", ["af", "af-bound", "df"])
@pytest.mark.parametrize("shape", [(1, 3), (2, 5), (3, 4), (5, 2)])
def test_sorting_matches_exhaustive_search(rule, shape):
    snr = np.random.default_rng(0).exponential(3, (50, *shape)).round()
    best, _ = exhaustive_pairing(snr, relaying=rule)
    assert_allclose(sum_rate(snr, rule, paths=sorted_paths(snr)), best, rtol=1e-13)


def test_ties_keep_their_order():
    snr = np.random.default_rng(0).integers(0, 3, (4, 200))
    expected = [sorted(range(200), key=lambda n: (-row[n], n)) for row in snr]
    assert_array_equal(sorted_paths(snr), expected)
