"""NumPy's and MATLAB's files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sample_tables import GAINS, TABLES, assert_gains
from scipy.sparse import csc_matrix

from relaycore import read_gains


def cells(*contents):
    array = np.empty((len(contents), 1), object)
    for index, content in enumerate(contents):
        array[index, 0] = content
    return array


@pytest.mark.parametrize(
    "content",
    [GAINS, GAINS**0.5 * 1j, {"H": GAINS}, {"H": csc_matrix(GAINS)}, {"csi": GAINS**0.5 * 1j}],
)
def test_reads_with_no_keyword(read, content):
    assert_gains(read(content))


@pytest.mark.parametrize(
    "content, message, options",
    [
        ({"H": GAINS, "noise": 1}, r"\['H', 'noise'\].*variable=", {"variable": "H"}),
        ({"C": cells(GAINS[:2], GAINS)}, r"cell 1 has \(3, 4\).*cell=0", {"cell": 1}),
        ({"S": {"H": GAINS, "fs": 1}}, "'S.H', 'S.fs' as variable=", {"variable": "S.H"}),
    ],
)
def test_it_asks_which_array_to_read(read, content, message, options):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_gains(read(content, **options))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_npz_file(folder, save):
    save(folder / "one.npz", GAINS)
    assert_gains(read_gains(folder / "one.npz"))
    save(folder / "two.npz", gains=GAINS, pickled=np.array([{}]))
    assert_gains(read_gains(folder / "two.npz", variable="gains"))
    with pytest.raises(ValueError, match=r"\['gains', 'pickled'\]; pass one as variable="):
        read_gains(folder / "two.npz")
    with pytest.raises(ValueError, match="no .npz file of numbers"):
        read_gains(folder / "two.npz", variable="pickled")


def test_cells_that_were_never_filled_are_no_packets(read):
    packets = [{"csi": scale * 1j * GAINS**0.5} for scale in (1, 2)]
    trace = {"tr": cells(*packets, np.empty((0, 0)))}
    with pytest.raises(ValueError, match="'tr.csi' as variable="):
        read(trace)
    assert_allclose(read(trace, variable="tr.csi", hop_axis=1, channel_axis=2), [GAINS, 4 * GAINS])


@pytest.mark.parametrize(
    "wrap, options",
    [
        (lambda array: array, {}),
        (lambda array: {"H": array}, {}),
        (lambda array: {"S": {"H": array, "h": 1j}}, {"variable": "S.H"}),
        (lambda array: {"C": cells(array)}, {"cell": 0}),
    ],
)
def test_flags_are_no_gains_but_bytes_are(read, wrap, options):
    with pytest.raises(ValueError, match="flags"):
        read(wrap(GAINS > 1), **options)
    assert_array_equal(read(wrap(GAINS.astype(np.uint8)), **options), GAINS // 1)


@pytest.mark.parametrize(
    "content, options, message",
    [
        (b"MATLAB 5.0 cut short", {}, "no .mat file"),
        (np.array([{"a": 1}]), {}, "no .npy file of numbers"),
        (np.ones(3), {}, "a row for each hop"),
        ({"C": cells(np.empty((0, 0)))}, {}, "a row for each hop"),
        ({"C": cells(GAINS)}, {"cell": 1}, "no cell 1"),
        ({"H": GAINS}, {"cell": 0}, "no cell 0"),
        ({"H": GAINS}, {"variable": "H.x"}, "no structure"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@given(TABLES, st.booleans())
def test_arrays_are_read_back(read, gains, matlab):
    assert_array_equal(read({"H": gains.T} if matlab else gains.T, hop_axis=1), gains, strict=True)
