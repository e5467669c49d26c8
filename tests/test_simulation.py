import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline
from scipy.special import exp1

from relaycore import Estimate, estimate, rayleigh_gains, solve, sweep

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


@pytest.mark.parametrize("budget", ["total", "node"])
@pytest.mark.parametrize("relaying, hops", [("df", 4), ("af", 4), ("df", 1), ("af", 1)])
def test_every_scheme_is_solve_on_the_same_draws(relaying, hops, budget):
    snrs, gains = [10, -30, 60], rayleigh_gains(600, hops, 64, taps=8, seed=3)  # Two blocks.
    options = {"relaying": relaying, "budget": budget, "draws": 600, "seed": 3}
    result = sweep(snrs, hops=hops, channels=64, taps=8, **options)
    for scheme, (point, snr_db) in product(result.schemes, enumerate(snrs)):
        pairing, allocation = scheme.split("/")
        power = {f"{budget}_power": 64 * 10 ** (snr_db / 10) * (hops if budget == "total" else 1)}
        sol = solve(gains, relaying=relaying, pairing=pairing, allocation=allocation, **power)
        assert_allclose(result[scheme][point], sol.rate.mean() / 64)
        assert_allclose(result[scheme + "/bound"][point], sol.upper_bound.mean() / 64)


@pytest.mark.parametrize("relaying", ["df", "af"])
def test_a_sweep_runs_on_measured_gains_with_dead_channels(relaying):
    gains = np.random.default_rng(0).integers(0, 3, (5, 20, 3, 2))
    result = sweep(10, gains=gains, relaying=relaying, schemes=["sorted/optimal"])
    rates = solve(gains, relaying=relaying, total_power=60).rate
    assert_allclose(result["sorted/optimal"], rates.mean() / 2)
    assert result.rate("sorted/optimal").margin > 0


def test_repeated_snapshots_do_not_narrow_the_interval():
    gains = rayleigh_gains(40, 4, 8, taps=4, seed=0)
    once, often = (sweep(0, gains=gains.repeat(k, 0)).rate("none/uniform") for k in (1, 25))
    assert_allclose(often, once)


def test_one_measured_network_has_a_rate_but_no_interval():
    result = sweep(0, gains=[[3, 1], [1, 3]])
    assert_allclose(result["sorted/uniform"], 0.75)
    with pytest.raises(ValueError, match="no confidence interval"):
        result.rate("sorted/uniform")


def test_a_sweep_reads_like_a_dictionary():
    result = sweep([0, 6], draws=1e2, seed=0, **SMALL)
    frame = pd.DataFrame(dict(result), index=result.snr_db)
    assert tuple(frame) == tuple(result) == result.schemes
    assert frame.loc[6, "none/uniform"] == result["none/uniform"][1]
    assert "sorted/optimal/bound" in result and "sorted" not in result and 0 not in result


def test_an_array_estimate_is_formatted_entry_by_entry():
    both = Estimate(np.array([[1.0, -2.0]]), np.array([[0.11, 0.3]]))
    assert f"{both:+.1f}" == "[[+1.0 ± 0.2, -2.0 ± 0.3]]"


@pytest.mark.parametrize("points", [3, 4, 5, 11, 200])
def test_gain_in_db_at_several_snrs_follows_scipys_splines(points):
    grid, at = np.linspace(-10, 40, points), np.array([-10, 0.5, 12])
    result = sweep(grid, draws=50, seed=0, **SMALL)
    ahead, behind = np.log([result["sorted/optimal"], result["none/uniform"]])
    expected = CubicSpline(behind, grid)(CubicSpline(grid, ahead)(at)) - at
    assert_allclose(result.gain_db("sorted/optimal", "none/uniform", list(at)), expected, 1e-9)


def test_a_slip_in_the_spacing_is_named_once_in_many_blocks():
    with pytest.warns(UserWarning, match="spacing=15e3") as caught:
        sweep(0, hops=4, channels=64, profile="EVA", spacing=15, draws=1200)
    assert [warning.filename for warning in caught] == [__file__]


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
        ({"schemes": []}, "schemes is empty"),
        ({"schemes": ["none/high-snr"]}, "AF only"),
        ({"draws": 10.5}, "integer"),
        ({"node_power": 4}, "snr_db sets the power; pass budget='node'"),
        ({"gains": np.ones((5, 4, 8))}, "takes no taps"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**{"snr_db": 0} | SMALL | options)


def test_tied_curves_gain_nothing_even_at_the_edge_of_the_sweep():
    flat = sweep([0, 3, 6], hops=2, channels=16, taps=1, budget="node", draws=50, seed=0)
    assert flat.gain_db("sorted/optimal", "none/uniform", 0) == pytest.approx(0, abs=1e-6)
