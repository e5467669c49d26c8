from math import factorial

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from relaycore import path_snr
from relaycore.book.ceiling import af_ceiling_db, af_ceiling_nats, af_unpaired_nats


@pytest.mark.parametrize("hops", [1, 2, 12])
@pytest.mark.parametrize("snr_db", [-10, 12, 80])
def test_the_ceiling_is_the_integral_of_the_librarys_rate(snr_db, hops):
    def weighted(gain):
        snr = np.full((hops, 1), 10 ** (snr_db / 10) * gain)
        return np.log1p(path_snr(snr, "af")[0]) * np.exp(-gain)

    expected, _ = quad(weighted, 0, 100, epsabs=0, epsrel=1e-8, limit=200)
    assert af_ceiling_nats(snr_db, hops) == pytest.approx(expected, rel=1e-6, abs=0)


def test_two_unpaired_hops_match_a_double_integral():
    def weighted(x, y):
        return np.log1p(x * y / (x + y + 1)) * np.exp(-(x + y) / 10) / 100

    assert af_unpaired_nats(10, 2) == pytest.approx(dblquad(weighted, 0, 300, 0, 300)[0], rel=1e-6)


@pytest.mark.parametrize("hops", [1, 2, 4, 12])
def test_the_gain_at_low_snr_is_a_root_of_the_factorial(hops):
    assert af_ceiling_db(-60, hops) == pytest.approx(
        10 * np.log10(factorial(hops)) / hops, abs=1e-3
    )


def test_the_gain_of_two_hops_at_high_snr_is_half_of_e():
    assert af_ceiling_db(80, 2) == pytest.approx(10 * np.log10(np.e / 2), abs=1e-4)


def test_the_gain_of_a_long_chain_at_high_snr_matches_a_simulation_of_its_limit():
    gains = np.random.default_rng(0).exponential(size=(200_000, 12))
    each = 10 * (np.log10(gains).mean(1) + np.log10((1 / gains).mean(1)))
    assert af_ceiling_db(80, 12) == pytest.approx(
        each.mean(), abs=4 * each.std() / len(each) ** 0.5
    )
