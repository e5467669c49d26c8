from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from relaycore import exact, sum_rate


@pytest.mark.parametrize("relaying", ["df", "af", "af-bound"])
def test_fractions_stay_exact_and_agree_with_floats(relaying):
    snr = np.random.default_rng(0).integers(0, 5, (200, 3, 2))
    products = exact.rate_product(exact.fractions(snr), relaying)
    assert {type(product) for product in products} == {Fraction}
    assert_allclose(np.log2(products.astype(float)), sum_rate(snr, relaying, reuse=1))


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="NaN"):
        exact.fractions([np.nan])
    with pytest.raises(ValueError, match="negative"):
        exact.path_snr(exact.fractions([[1], [-1]]), "af")
