import numpy as np
import pytest
from numpy.testing import assert_allclose

from relaycore import rayleigh_gains, solve, sum_rate
from relaycore.power.af_dual import respond
from relaycore.reference import slsqp_power


def power_at(snr_db, budget, hops, channels):
    return {budget: channels * 10 ** (snr_db / 10) * (hops if budget == "total_power" else 1)}


budgets = pytest.mark.parametrize("budget", ["total_power", "node_power"])
pairings = pytest.mark.parametrize("pairing", ["sorted", "none"])


@budgets
@pairings
@pytest.mark.parametrize("snr_db", [-5, 0, 12])
@pytest.mark.parametrize("hops, channels, taps", [(4, 16, 8), (2, 6, 1), (5, 3, 3)])
def test_matches_multistart_slsqp(budget, pairing, snr_db, hops, channels, taps):
    gains = rayleigh_gains(4, hops, channels, taps=taps, seed=0)
    power = power_at(snr_db, budget, hops, channels)
    sol = solve(gains, relaying="af", pairing=pairing, **power)
    rival = np.array([slsqp_power(g, **power)[0] for g in np.take_along_axis(gains, sol.paths, -1)])
    assert (sol.rate >= rival * (1 - 1e-4)).all()
    assert (sol.upper_bound >= rival * (1 - 1e-12)).all()


@budgets
@pairings
@pytest.mark.parametrize("snr_db", [-20, -5, 0, 12, 45])
def test_lies_between_the_papers_curves(budget, pairing, snr_db):
    gains = rayleigh_gains(300, 4, 16, taps=8, seed=0)
    options = {"relaying": "af", "pairing": pairing, **power_at(snr_db, budget, 4, 16)}
    exact, paper = solve(gains, **options), solve(gains, allocation="high-snr", **options)
    assert (exact.rate >= paper.rate * (1 - 1e-13)).all()
    assert (exact.upper_bound <= paper.upper_bound * (1 + 1e-13)).all()


@budgets
@pytest.mark.parametrize("snr_db, most", [(0, 2e-3), (12, 1e-4)])
def test_mean_certified_gap(budget, snr_db, most):
    gains = rayleigh_gains(1000, 4, 16, taps=8, seed=0)
    assert 0 < solve(gains, relaying="af", **power_at(snr_db, budget, 4, 16)).gap.mean() <= most


@pytest.mark.parametrize("scale", [0.1, 1, 5, 50])
def test_two_by_two_against_a_grid_of_all_powers(scale):
    split = np.stack(np.meshgrid(*[np.linspace(0, 1, 201)] * 2), -1).reshape(-1, 2, 1)
    powers = np.concatenate([split, 1 - split], -1)
    gains = scale * np.random.default_rng(0).exponential(size=(30, 2, 2))
    best = sum_rate(gains[:, None] * powers, "af").max(-1)
    sol = solve(gains, relaying="af", node_power=1, pairing="none")
    assert (sol.rate >= best * (1 - 1e-12)).all()
    assert_allclose(sol.rate, best, rtol=1e-3)


@pytest.mark.parametrize("hops", [2, 3, 6])
def test_no_snr_beats_a_paths_best_response(hops):
    rng = np.random.default_rng(0)
    cost = 10 ** rng.uniform(-4, 0, (hops, 300, 1))
    response = respond(cost)
    assert 0 < (response.profit > 0).mean() < 1
    near = response.hop_snr * np.exp(rng.normal(0, 0.05, (hops, 300, 500)))
    snr = np.concatenate([near, 10 ** rng.uniform(-2, 4, (hops, 300, 2000))], -1)
    profit = -np.log1p(-(snr / (1 + snr)).prod(0)) - (cost * snr).sum(0)
    assert (profit <= np.maximum(response.profit, 0) + 1e-12).all()


def test_a_wide_gap_is_reported():
    sol = solve(rayleigh_gains(1, 4, 16, taps=8, seed=0)[0], relaying="af", total_power=0.64)
    assert sol.gap == pytest.approx(1 - sol.rate / sol.upper_bound)
    assert sol.gap > 0.1
