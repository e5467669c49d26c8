"""Water-filling and node prices, against CVXPY and against their own certificates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from relaycore import rayleigh_gains, solve, sum_rate, water_fill
from relaycore.power import bottleneck, interior_point
from relaycore.reference import CvxpyModel

pytestmark = pytest.mark.parametrize("relaying", ["df", "af"])


def convex(gains, relaying, **options):
    """Return the solution, and the value of the convex objective at its powers."""
    allocation, rule = ("optimal", "df") if relaying == "df" else ("high-snr", "af-bound")
    sol = solve(gains, relaying=relaying, allocation=allocation, **options)
    return sol, sum_rate(gains * sol.power, rule, paths=sol.paths)


@pytest.mark.parametrize("budget", ["total", "node"])
@pytest.mark.parametrize("hops, channels, taps", [(4, 16, 8), (4, 8, 1), (7, 3, 3), (1, 5, 5)])
def test_agrees_with_cvxpy(relaying, budget, hops, channels, taps):
    model = CvxpyModel(hops, channels, relaying, budget)
    gains = rayleigh_gains(4, hops, channels, taps=taps, seed=0)
    for snr_db in (-20, 0, 12, 45):
        power = channels * 10 ** (snr_db / 10)
        power *= hops if budget == "total" else np.linspace(0.5, 2, hops)
        sol, value = convex(gains, relaying, pairing="none", **{f"{budget}_power": power})
        expected = [model.solve(draw, power)[0] for draw in gains]
        assert_allclose(value, expected, rtol=1e-5)
        assert_allclose(sol.upper_bound, expected, rtol=1e-5)


@pytest.mark.parametrize("budget", ["total_power", "node_power"])
@pytest.mark.parametrize("pairing", ["sorted", "none"])
@pytest.mark.parametrize("shape", [(4, 16), (8, 3), (2, 2), (3, 64)])
def test_every_draw_is_certified(relaying, budget, pairing, shape):
    rng = np.random.default_rng(0)
    families = [
        rayleigh_gains(400, *shape, taps=8, seed=rng),
        rayleigh_gains(100, *shape, taps=1, seed=rng),
        rng.integers(0, 4, (200, *shape)),
        10 ** rng.uniform(-8, 8, (200, *shape)),
        1 + 1e-7 * rng.random((100, *shape)),
    ]
    for snr_db in (-20, -5, 12, 45):
        options = {budget: shape[1] * 10 ** (snr_db / 10), "pairing": pairing}
        sol, value = convex(np.concatenate(families), relaying, **options)
        assert (sol.upper_bound - value <= 1e-8 * value).all()
        assert (value <= sol.upper_bound * (1 + 1e-13)).all()


@pytest.mark.parametrize(
    "shape, snr_db, pairing", [((8, 4), 0, "sorted"), ((4, 16), -20, "none"), ((12, 3), 15, "none")]
)
def test_draws_on_which_bold_steps_cycle(relaying, shape, snr_db, pairing, monkeypatch):
    monkeypatch.setattr(bottleneck, "NEWTON_STEPS", 0)
    # Each of these batches holds a DF draw that needs the cautious steps.
    gains = np.random.default_rng([*shape, snr_db + 50]).exponential(size=(12_000, *shape))
    sol, value = convex(gains, relaying, pairing=pairing, node_power=shape[1] * 10 ** (snr_db / 10))
    assert (sol.upper_bound - value <= 1e-8 * value).all()


def test_idle_paths_get_exactly_no_power(relaying):
    sol, _ = convex(np.array([[9, 0.01], [5, 0.02]]), relaying, node_power=1)
    assert not sol.power[:, 1].any()


def test_failure_to_converge_raises(relaying, monkeypatch):
    monkeypatch.setattr(interior_point, "MAX_STEPS", 1)
    monkeypatch.setattr(bottleneck, "NEWTON_STEPS", 1)
    with pytest.raises(RuntimeError, match="did not converge"):
        convex(rayleigh_gains(5, 4, 16, taps=8, seed=0), relaying, node_power=16, pairing="none")


def test_one_hop_is_plain_water_filling(relaying):
    gains = np.random.default_rng(0).exponential(size=(50, 9))
    power = water_fill(gains, 2)
    level = (power + 1 / gains).min(-1, keepdims=True)
    assert_allclose(power, np.maximum(level - 1 / gains, 0), atol=1e-13)
    assert_allclose(power.sum(-1), 2)
    assert_allclose(convex(gains[:, None], relaying, total_power=2)[0].power[:, 0], power)
