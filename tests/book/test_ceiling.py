from math import factorial

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.optimize import minimize_scalar

from bookbuild.content.cells import tags
from relaycore import path_snr, sweep
from relaycore.book.ceiling import (
    af_ceiling_db,
    af_ceiling_nats,
    af_unpaired_nats,
    limit_gain_db,
)
from relaycore.book.settings import POWERS, SETTINGS, pairing_gain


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


@pytest.fixture(scope="module")
def chapter(notebooks):
    """The names that Chapter 11's open cells define, less its figures and its slow table."""
    names = {}
    for cell in notebooks["11_ceiling"].cells:
        is_open = cell.cell_type == "code" and not {"hide-input", "hide-cell"} & tags(cell)
        if is_open and not any(call in cell.source for call in ("plt.show()", "table(")):
            exec(cell.source, names)
    return names


@pytest.mark.parametrize("hops", [1, 2, 12])
@pytest.mark.parametrize("p", [-np.inf, -1, -0.5])
def test_the_limit_is_the_chapters_formula_on_many_channels(chapter, hops, p):
    gains = np.random.default_rng(0).exponential(size=(1, hops, 200_000))
    assert limit_gain_db(hops, p) == pytest.approx(
        chapter["formula_db"](gains, p), rel=0.01, abs=1e-6
    )


@pytest.mark.parametrize("hops", [2, 4, 12])
def test_the_limit_of_order_minus_one_is_the_af_ceiling_at_high_snr(hops):
    assert limit_gain_db(hops, -1) == pytest.approx(af_ceiling_db(80, hops), abs=1e-4)


@pytest.mark.parametrize(("relaying", "optimised"), [("df", "optimal"), ("af", "high-snr")])
@pytest.mark.parametrize("power", POWERS)
def test_the_gains_and_caps_are_the_chapters(chapter, relaying, optimised, power):
    choice = ("uniform", "total") if power == "uniform" else (optimised, power)
    gain, cap = chapter["gain_and_cap"](relaying, *choice, 200)
    assert gain.value == pytest.approx(pairing_gain("fitted", relaying, power, draws=200).value)
    if power == "uniform":
        assert cap.low < {"df": 10 * np.log10(4), "af": af_ceiling_db(12, 4)}[relaying] < cap.high


@pytest.mark.parametrize("relaying", ["df", "af"])
def test_the_optimised_cap_leads_to_the_bound_that_a_price_gives(chapter, relaying):
    """The rate is at most price * s + the mean of a level path's best profit, at any price."""
    gains, power = np.linspace(0.01, 15.99, 800)[:, None], np.linspace(0, 60, 601)
    nats = np.log1p(path_snr(np.stack([gains * power] * 4, axis=-2), relaying))
    chances = np.exp(-gains[:, 0]) * 0.02

    def bound(price):
        return price * 10**1.2 + chances @ (nats - price * power).max(1)

    least = minimize_scalar(bound, bounds=(0.02, 0.2)).fun
    rule = {"df": "optimal", "af": "high-snr"}[relaying]
    cap, scheme = chapter["gain_and_cap"](relaying, rule, "total", 200)[1].value, f"none/{rule}"
    options = SETTINGS["fitted"] | {"snr_db": 12 + cap, "draws": 200}
    rate = sweep(relaying=relaying, schemes=scheme, **options)[scheme][0]
    assert rate * 3 * np.log(2) == pytest.approx(least, rel=1e-3)
