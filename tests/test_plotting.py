import matplotlib.pyplot as plt
import pytest
from numpy.testing import assert_allclose

from relaycore import sweep
from relaycore.plotting import draw_paths, plot_rates


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_af_plot_has_both_bounds_and_needs_no_colour():
    result = sweep([0, 10], hops=2, channels=4, taps=2, relaying="af", draws=10, seed=0)
    ax = plot_rates(result)
    assert len({(line.get_marker(), line.get_linestyle()) for line in ax.lines}) == 6
    assert len(ax.collections) == 6
    assert_allclose(ax.lines[0].get_ydata(), result["sorted/high-snr/bound"])


def test_several_sweeps_are_read_at_one_snr():
    results = [sweep([0, 10], hops=m, channels=4, taps=2, draws=10, seed=0) for m in (2, 3)]
    ax = plot_rates(results, [2, 3], "Hops", snr_db=10)
    assert_allclose(ax.lines[-1].get_ydata(), [r["none/uniform"][1] for r in results])


def test_a_relay_joins_the_paired_channels():
    ax = draw_paths([[1, 2], [3, 4]], [[0, 1], [1, 0]])
    crossings = [list(line.get_ydata()) for line in ax.lines if len(set(line.get_ydata())) == 2]
    assert crossings == [[0, 1], [1, 0]]
