import numpy as np
import pytest

from relaycore import rayleigh_gains, solve, subgradient

GAINS = np.sort(rayleigh_gains(4, 4, 16, taps=8, seed=0))
BEST = solve(GAINS, node_power=250).rate


@pytest.mark.parametrize("update", ["printed", "mended"])
@pytest.mark.parametrize("step", [1e-3, 10])
def test_every_iterate_brackets_the_optimum(update, step):
    trace = subgradient(GAINS, 250, step=step, update=update, iterations=300)
    assert (np.maximum(trace.rate, trace.averaged_rate) <= BEST * (1 + 1e-8)).all()
    assert (trace.upper_bound >= BEST).all()


def test_only_the_mended_update_closes_the_gap():
    options = {"step": 0.1, "decay": 0.5, "iterations": 10_000}
    mended, printed = (subgradient(GAINS, 250, update=u, **options) for u in ("mended", "printed"))
    assert (mended.upper_bound[-1] / mended.averaged_rate[-1]).max() < 1.01
    # The printed update can settle only where one node is the bottleneck of every path.
    spent = solve(GAINS, node_power=250).power.sum(-1)
    shared_bottleneck = (spent > 250 * (1 - 1e-6)).sum(-1) > 1
    assert shared_bottleneck.any()
    assert (printed.upper_bound.min(0) / BEST)[shared_bottleneck].min() > 1.01


def test_dead_channels_and_silent_nodes():
    trace = subgradient([[0, 1], [2, 3]], [1, 0], step=0.1, iterations=20)
    assert np.isfinite(trace).all() and not trace.rate.any()


def test_matching_the_undecided_nodes_keeps_the_rate_of_a_settled_run():
    # The relay has power to spare, so its price and its weights fall to zero.
    gains, budgets = [[2, 1], [2, 1]], [1.5, 50]
    options = {"step": 0.05, "update": "printed", "iterations": 3000}
    silent = subgradient(gains, budgets, **options)
    matched = subgradient(gains, budgets, undecided="match", **options)
    best = solve(gains, node_power=budgets).rate
    assert silent.upper_bound[-1] == pytest.approx(best) == matched.upper_bound[-1]
    assert silent.rate[-1] == 0 and matched.rate[-1] == pytest.approx(best)
