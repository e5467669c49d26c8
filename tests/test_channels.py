import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from relaycore import delay_profile, rayleigh_gains


@pytest.mark.parametrize("model", [{"taps": 1}, {"taps": 8}, {"taps": 40}, {"profile": "eva"}])
def test_each_gain_is_exponential_with_mean_one(model):
    gains = rayleigh_gains(20_000, 2, 16, seed=0, **model)
    for channel in (0, 5):
        assert stats.kstest(gains[..., channel].ravel(), "expon").pvalue > 1e-4


@pytest.mark.parametrize(
    "model, turns, powers_db",
    [
        ({"taps": 4}, np.arange(4) / 16, np.zeros(4)),
        ({"profile": ([0, 1e-6], [0, -3]), "spacing": 1e5}, [0, 0.1], np.array([0, -3])),
        ({"profile": "ETU"}, delay_profile("ETU")[0] * 15e3, delay_profile("ETU")[1]),
    ],
)
def test_correlation_across_channels_follows_the_profile(model, turns, powers_db):
    draws = 100_000
    gains = rayleigh_gains(draws, 2, 16, seed=0, **model)
    powers = 10 ** (powers_db / 10)
    field = np.exp(2j * np.pi * np.outer(np.arange(16), turns)) @ powers / powers.sum()
    assert_allclose(np.corrcoef(gains[:, 0].T)[0], abs(field) ** 2, atol=5 / draws**0.5)
    assert abs(np.corrcoef(gains[:, :, 0].T)[0, 1]) < 5 / draws**0.5


@pytest.mark.parametrize("name, spread_ns", [("EPA", 43), ("EVA", 357), ("ETU", 991)])
def test_delay_spreads(name, spread_ns):
    delays, powers_db = delay_profile(name)
    variance = np.cov(delays * 1e9, aweights=10 ** (powers_db / 10), ddof=0)
    assert round(float(variance) ** 0.5) == spread_ns


def test_distances_scale_the_hops():
    plain = rayleigh_gains(3, 2, 4, taps=2, seed=0)
    uneven = rayleigh_gains(3, 2, 4, taps=2, seed=0, distances=[2, 0.5], path_loss_exponent=4)
    assert_allclose(uneven, plain * [[1 / 16], [16]])


def test_a_seed_and_a_generator_give_one_stream():
    rng = np.random.default_rng(7)
    pieces = [rayleigh_gains(n, 3, 8, taps=4, seed=rng) for n in (2, 0, 5)]
    assert_allclose(np.concatenate(pieces), rayleigh_gains(7, 3, 8, taps=4, seed=7))


def test_one_tap_is_exactly_flat():
    assert_array_equal(np.ptp(rayleigh_gains(9, 3, 33, taps=1, seed=0), axis=-1), 0)


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, "exactly one of taps"),
        ({"taps": 2, "profile": "EPA"}, "exactly one of taps"),
        ({"taps": 0}, "taps must be an integer"),
        ({"taps": 2, "spacing": 15e3}, "no effect"),
        ({"profile": "XYZ"}, "'EPA', 'EVA', 'ETU'"),
        ({"profile": ([0, 30], [0, -1])}, "not ns"),
        ({"profile": "ETU", "spacing": 312.5e3}, "ETU needs a spacing of at most 200000 Hz"),
        ({"profile": ([0, 1e-7], [0])}, "equal length"),
        ({"profile": [0, 1e-7]}, "delays, powers_db"),
        ({"profile": "EPA", "spacing": 0}, "positive"),
        ({"taps": 2, "distances": [1, 0]}, "2 positive numbers"),
        ({"taps": 2, "distances": [1]}, "2 positive numbers"),
        ({"taps": 2, "antennas": 0}, "antennas must be an integer"),
        ({"taps": 2, "antennas": 1.5}, "antennas must be an integer"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        rayleigh_gains(1, 2, 4, **options)


@pytest.mark.parametrize("k_factor", [0.5, 10])
def test_rician_gains_are_noncentral_chi_squared(k_factor):
    gains = rayleigh_gains(20_000, 1, 8, taps=4, k_factor=k_factor, seed=0)[:, 0, 3]
    law = stats.ncx2(2, 2 * k_factor, scale=0.5 / (k_factor + 1))
    assert stats.kstest(gains, law.cdf).pvalue > 1e-3


def test_a_negative_exponent_is_not_blamed_on_decibels():
    with pytest.raises(ValueError, match="drop the minus sign"):
        rayleigh_gains(1, 2, 4, taps=2, path_loss_exponent=-3)


@pytest.mark.parametrize(
    "model, released",
    [
        ({"taps": 3}, [0.106353164683, 2.40028140022, 0.271311258396]),
        ({"taps": 1}, [1.19851038006, 0.119228846771, 0.460649633515]),
        ({"profile": "ETU", "spacing": 1e5}, [0.164980336836, 1.10698937663, 1.45643937233]),
        (
            {"taps": 3, "k_factor": 4, "distances": [1, 2]},
            [0.849277603905, 0.118013623175, 0.0610760951679],
        ),
    ],
)
def test_a_seed_gives_the_gains_of_release_0_2(model, released):
    gains = rayleigh_gains(2, 2, 4, seed=5, **model)
    assert_allclose([gains[0, 0, 0], gains[0, 1, 2], gains[1, 1, 3]], released, rtol=1e-10)


@pytest.mark.parametrize("antennas, k_factor", [(2, 0), (4, 0), (3, 2)])
def test_antennas_add_independent_gains(antennas, k_factor):
    gains = rayleigh_gains(20_000, 2, 8, taps=4, antennas=antennas, k_factor=k_factor, seed=0)
    law = stats.ncx2(2 * antennas, 2 * antennas * k_factor, scale=0.5 / (k_factor + 1))
    assert stats.kstest(gains[:, 1, 3], law.cdf).pvalue > 1e-3
    assert abs(np.corrcoef(gains[:, :, 3].T)[0, 1]) < 5 / 20_000**0.5


def test_more_draws_begin_with_the_same_networks_with_antennas_too():
    few, many = (rayleigh_gains(n, 3, 8, taps=4, antennas=2, seed=7) for n in (2, 5))
    assert_allclose(few, many[:2])
