import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import exp1

from relaycore import estimate, rayleigh_gains, solve, sweep

SMALL = {"hops": 4, "channels": 8, "taps": 4}


def unpaired_df(snr_db, hops=4):
    x = hops / 10 ** (np.asarray(snr_db) / 10)
    return np.exp(x) * exp1(x) / (3 * np.log(2))


@pytest.mark.parametrize("taps", [1, 8])
@pytest.mark.parametrize("budget", ["total", "node"])
def test_matches_the_closed_form(taps, budget):
    options = {"taps": taps, "budget": budget, "schemes": ["none/uniform"], "draws": 20_000}
    rate = sweep([0, 12, 30], hops=4, channels=16, seed=0, **options).rate("none/uniform")
    assert (abs(rate.value - unpaired_df([0, 12, 30])) < 2 * rate.margin).all()
    assert (rate.margin < 0.02 * rate.value).all()


def test_intervals_cover_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    runs = (sweep(12, schemes="none/uniform", draws=100, seed=rng, **SMALL) for _ in range(1000))
    rates = [run.rate("none/uniform") for run in runs]
    covered = np.mean([r.low < unpaired_df(12) < r.high for r in rates])
    assert abs(covered - 0.95) < 4 * np.sqrt(0.95 * 0.05 / 1000)


def test_every_scheme_sees_the_same_draws():
    result = sweep(10, hops=4, channels=64, taps=8, relaying="af", draws=700, seed=3)
    gains = rayleigh_gains(700, 4, 64, taps=8, seed=3)
    for scheme in result.schemes:
        pairing, allocation = scheme.split("/")
        sol = solve(gains, relaying="af", total_power=2560, pairing=pairing, allocation=allocation)
        assert_allclose(result[scheme], sol.rate.mean() / 64)
        assert_allclose(result[scheme + "/bound"], sol.upper_bound.mean() / 64)


def test_gain_in_db_is_the_shift_that_makes_the_rates_meet():
    options = {"draws": 200, "seed": 0, **SMALL}
    result = sweep(range(0, 25, 3), **options)
    gain = result.gain_db("sorted/optimal", "none/uniform", 12)
    assert_allclose(sweep(12 + gain, **options)["none/uniform"], result["sorted/optimal"][4], 1e-3)
    with pytest.raises(ValueError, match="wider range"):
        result.gain_db("sorted/optimal", "none/uniform", 24)


def test_shared_draws_cancel_in_a_difference():
    first, second = (sweep(s, draws=200, seed=0, **SMALL) for s in (12, 12.01))
    step = estimate(lambda a, b: b["none/uniform"] - a["none/uniform"], first, second)
    assert 0 < step.margin < first.rate("none/uniform").margin / 100


def test_memory_is_flat_in_the_number_of_draws():
    def peak(draws):
        tracemalloc.start()
        sweep(12, hops=4, channels=64, taps=8, draws=draws, seed=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(20_000) < 1.05 * peak(2_000)


def test_progress_is_shown_on_request_only(capsys):
    assert "none/uniform" in repr(sweep(0, draws=10, **SMALL))
    assert capsys.readouterr().err == ""
    sweep(0, draws=10, progress=True, **SMALL)
    assert "10 of 10 draws" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options, message",
    [
        ({"draws": 1}, "at least 2"),
        ({"snr_db": []}, "snr_db"),
        ({"snr_db": [np.nan]}, "NaN"),
        ({"budget": "each"}, "unknown budget"),
        ({"schemes": ["sorted"]}, "unknown scheme"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**{"snr_db": 0} | SMALL | options)


def test_tied_curves_gain_nothing_even_at_the_edge_of_the_sweep():
    flat = sweep([0, 3, 6], hops=2, channels=16, taps=1, budget="node", draws=50, seed=0)
    assert flat.gain_db("sorted/optimal", "none/uniform", 0) == pytest.approx(0, abs=1e-6)
