"""A function of the caller's own, as a scheme of ``sweep``."""

from functools import partial
from itertools import count

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from relaycore import rayleigh_gains, solve, sorted_paths, sweep

run = partial(sweep, [0, 10], hops=3, channels=4, taps=2, draws=90, seed=1, keep=True)


def uniform(gains, budget):
    return sorted_paths(gains), np.full(gains.shape, budget / gains.size)


@pytest.mark.parametrize("relaying, allocation", [("df", "optimal"), ("af", "high-snr")])
@pytest.mark.parametrize("budget", ["total", "node"])
def test_a_function_that_is_a_named_scheme_gets_its_curve(relaying, allocation, budget):
    def mine(gains, power):  # Its own rate is for another reuse, and must not be believed.
        options = {"relaying": relaying, "allocation": allocation, f"{budget}_power": power}
        return solve(gains, reuse=1, **options)

    name = f"sorted/{allocation}"
    options = {"relaying": relaying, "budget": budget, "draws": 12}
    ours = run(schemes={"mine": mine}, **options)
    assert_allclose(ours.rates("mine"), run(schemes=[name], **options).rates(name))
    assert "mine/bound" not in ours


def test_a_function_under_a_built_in_name_is_called():
    result = run(schemes={"none/uniform": uniform})
    assert_allclose(result["none/uniform"], run()["sorted/uniform"])


def test_a_function_that_changes_its_gains_spoils_nothing():
    def careless(gains, budget):
        answer = uniform(gains, budget)
        gains *= 100
        return answer

    gains = rayleigh_gains(5, 3, 4, taps=2, seed=0)
    before = gains.copy()
    result = sweep([0, 10], gains=gains, schemes={"a": careless, "b": "sorted/uniform"})
    assert_allclose(result["a"], result["b"])
    assert_allclose(result["b"], sweep([0, 10], gains=before)["sorted/uniform"])
    assert_array_equal(gains, before)


def changed(array, value):
    array = array.copy()
    array[1, 0] = value
    return array


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda paths, power: (paths, 1.00001 * power), "the chain spends 120.0012"),
        (lambda paths, power: (paths, changed(power, -1e-12)), "negative, -1e-12"),
        (lambda paths, power: (paths, changed(power, np.nan)), r"NaN at index \[1, 0\]"),
        (lambda paths, power: (changed(paths, paths[1, 1]), power), r"index \[1\] lacks channel"),
        (lambda paths, power: (power, paths), "lacks channel"),
        (lambda paths, power: (paths, power[0]), r"\(3, 4\) and \(4,\)"),
        (lambda paths, power: (paths, power + 1j), "complex"),
        (lambda paths, power: power.sum(), r"must return \(paths, power\)"),
        (lambda paths, power: None, "not this NoneType"),
    ],
)
def test_a_forbidden_answer_names_the_scheme_and_the_draw(spoil, message):
    calls = count()

    def mine(gains, budget):
        answer = uniform(gains, budget)
        return spoil(*answer) if next(calls) == 2 * 77 + 1 else answer

    with pytest.raises(ValueError, match=f"'mine', on draw 77 with the budget 120: .*{message}"):
        run(schemes={"mine": mine})


def test_each_node_is_held_to_its_own_budget():
    def lopsided(gains, budget):
        return sorted_paths(gains), np.array([[0], [1.5], [0]]) * np.full(4, budget / 4)

    with pytest.raises(ValueError, match="node 1 spends 6,"):
        run(schemes={"mine": lopsided}, budget="node")


def test_a_functions_own_error_says_where_it_arose():
    with pytest.raises(ZeroDivisionError) as caught:
        run(schemes={"mine": lambda gains, budget: 1 / 0})
    assert "scheme 'mine', on draw 0" in caught.value.__notes__[0]


def test_a_solution_for_other_relays_gets_a_warning():
    def mine(gains, budget):
        return solve(gains, total_power=budget)

    with pytest.warns(UserWarning, match="Solution for df.*scores it as af"):
        run(schemes={"mine": mine}, relaying="af", draws=2)
