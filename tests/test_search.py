import numpy as np
import pytest

from relaycore.search import hunt


def test_a_true_claim_survives():
    result = hunt(lambda x: (x[:, 0, 0] - x[:, 0, 1]) ** 2, (1, 2), grid=range(4), cases=10_000)
    assert not result.found and result.witness is None
    assert "all 16 cases" in repr(result) and len(result.margins) == 10_000


@pytest.mark.parametrize(
    "margin",
    [lambda x: -1.0 * (x[:, 0, 0] == 0), lambda x: -1.0 * (x[:, 0, 0] == x[:, 1, 0]) * x[:, 0, 0]],
    ids=["zeros", "ties"],
)
def test_random_cases_include(margin):
    assert hunt(margin, (2, 1), cases=1000, generations=1).margins.min() < 0


def test_the_optimiser_finds_what_sampling_misses():
    result = hunt(lambda x: (np.log(x + 1e-9) ** 2).sum((1, 2)) - 1e-6, (2, 1), cases=1000)
    assert result.margins.min() > 0 and result.found


def test_a_margin_that_hides_failures_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        hunt(lambda x: np.full(len(x), np.nan), (1, 1), cases=10)
    with pytest.raises(ValueError, match="fractions into floats"):
        hunt(lambda x: x[:, 0, 0] * 0.5, (1, 1), grid=[1], cases=10)
