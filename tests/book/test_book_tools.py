"""The tools that the chapters share, in ``relaycore.book``."""

import csv
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bookbuild.running.points import list_points
from relaycore import exact, rayleigh_gains, sum_rate, sweep
from relaycore.book import claims, margins
from relaycore.book.draws import mean_curves, responses
from relaycore.reference import all_pairings

SMALL = {"hops": 3, "channels": 8, "draws": 100, "seed": 0}


@pytest.mark.parametrize(
    "rule, merge", [("df", margins.df), ("af", margins.af), ("af-bound", margins.bound)]
)
def test_the_worths_are_those_of_every_pairing_with_the_sorted_one_first(rule, merge):
    cases = exact.fractions(np.random.default_rng(0).integers(0, 5, (20, 3, 3)))
    paired = np.sort(cases)[..., ::-1][:, np.arange(3)[:, None], all_pairings(3, 3)]
    expected = exact.rate_product(paired, rule).T
    hops = margins.ranked(cases)
    assert (margins.all_worths(hops, merge) == expected).all()
    assert ([margins.worth(paths, merge) for paths in margins.pairings(hops)] == expected).all()


def test_a_lead_is_over_the_best_rival():
    worths = exact.fractions([[2], [1], [3]])
    assert [margins.lead_of(k, worths)[0] for k in (0, 2)] == [Fraction(-1, 5), Fraction(1, 5)]


@pytest.mark.parametrize(
    "missed, fixed, result, note",
    [
        ([], "", "reproduced", ""),
        ([(8, 12)], "", "not reproduced", ""),
        (
            [(4, 0), (4, 12), (4, 24), (16, 24)],
            "",
            "conditional",
            "4 taps, and at 24 dB with 16 taps",
        ),
        ([(4, 0), (8, 0), (16, 0)], "", "conditional", "0 dB"),
        ([(4, 0), (8, 0), (16, 0)], "snr", "reproduced", ""),
        ([(4, 12)], "taps", "reproduced", ""),
    ],
)
def test_the_verdict_follows_the_grid(missed, fixed, result, note):
    def cases(taps):
        return {name: [mean_curves(0, {name: [taps, taps]})] for name in ("a", "b")}

    def statistic(snr_db, curves):  # Only the second case ever misses.
        return -1 if "b" in curves and (curves["b"][0], snr_db) in missed else 1

    found = claims.grade_claim("It", claims.MORE, statistic, cases, taps=8, snr_db=12, fixed=fixed)
    first, second = found.measured.split("; ")
    assert (found.result, second.partition("fails at ")[2].rstrip(")")) == (result, note)
    assert "fails" not in first


@pytest.mark.filterwarnings("error")
def test_a_gain_can_be_read_all_over_the_grid_even_if_it_is_negative():
    sizes = {"hops": 2, "channels": 8, "taps": 1, "draws": 10, "seed": 0}
    result = sweep(claims.snrs_for_gains(2, -5), relaying="af", **sizes)
    gains = [claims.gain(result, "power alone", at) for at in (-5, *claims.GRID_SNRS_DB)]
    assert min(gains) < 0 < max(gains)


def test_own_experiments_get_the_draws_and_intervals_of_a_sweep():
    gains = abs(responses(100, 3, 8, profile="ETU", rng=np.random.default_rng(0))) ** 2
    assert_allclose(gains, rayleigh_gains(**SMALL, profile="ETU"))
    ours = mean_curves([0, 10], {"plain": [sum_rate(gains * power) / 8 for power in (1, 10)]})
    assert_allclose(ours.rate("plain"), sweep([0, 10], **SMALL, profile="ETU").rate("none/uniform"))


@pytest.mark.parametrize(
    "channel, tap_grid",
    [({"taps": 2}, "8"), ({"profile": ((0, 1 / 64e3), (0, 0)), "spacing": 1e3}, "64")],
)
def test_a_figure_has_its_points_listed_and_saved(channel, tap_grid, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("BOOK_FIGURES", str(tmp_path))
    settings = SMALL | channel | {"relaying": "af", "budget": "node", "reuse": 3}
    result = sweep([0, 6], **settings)
    list_points("fig-7", result)

    shown = capsys.readouterr().out
    lines = (tmp_path / "fig-7.csv").read_text("utf-8").splitlines()
    assert lines[0] == (  # a promise to readers
        "curve,snr_db,rate,rate_low,rate_high,"
        "relaying,budget,hops,channels,taps,tap_grid,reuse,draws,seed"
    )
    _, *points = csv.reader(lines)
    assert len(points) == 6 * 2
    for curve, snr_db, *rest in points:
        band, at = result.rate(curve), ["0", "6"].index(snr_db)
        assert_allclose(
            np.array(rest[:3], float), [band.value[at], band.low[at], band.high[at]], 1e-5
        )
        assert f"| {band.value[at]:.3f} |" in shown
        assert rest[3:] == ["af", "node", "3", "8", "2", tap_grid, "3", "100", "0"]


def test_a_plain_script_prints_a_table_as_text():
    script = "from relaycore.notebook import table; table(['a', 'b'], [[1, 2]])"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.splitlines() == ["| a | b |", "| --- | --- |", "| 1 | 2 |"]
