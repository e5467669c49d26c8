"""The short cuts for DF with per-node budgets, against the general method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from relaycore import rayleigh_gains, solve, water_fill
from relaycore.power import bottleneck, interior_point


def test_one_limiting_node_needs_no_iteration(monkeypatch):
    monkeypatch.setattr(interior_point, "MAX_STEPS", 0)
    monkeypatch.setattr(bottleneck, "NEWTON_STEPS", 0)
    sol = solve([[90, 50, 70], [1, 0.5, 0.1], [30, 40, 20]], node_power=3)
    assert_allclose(sol.power[1], water_fill([1, 0.5, 0.1], 3))
    assert sol.gap < 1e-14


@pytest.mark.parametrize("pairing", ["sorted", "none"])
def test_newton_leaves_few_draws_to_the_general_method(pairing, monkeypatch):
    left = []

    def general(snr, relaying):
        left.append(snr.shape[-1])
        return interior_point.share_nodes(snr, relaying)

    monkeypatch.setattr(bottleneck, "share_nodes", general)
    solve(rayleigh_gains(1000, 4, 16, taps=8, seed=0), node_power=250, pairing=pairing)
    assert sum(left) < 20


@pytest.mark.parametrize("power", [1e-12, 0.1, 250, 1e12])
@pytest.mark.parametrize("draws", [1, 300])
def test_agrees_with_the_general_method(power, draws):
    snr = power * np.sort(rayleigh_gains(draws, 4, 16, taps=8, seed=0)).transpose(1, 2, 0)
    assert_allclose(
        bottleneck.share_df(snr)[1], interior_point.share_nodes(snr, "df")[1], rtol=1e-8
    )
