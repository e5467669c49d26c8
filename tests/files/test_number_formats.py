"""Decimal marks, complex numbers and bad cells."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sample_tables import GAINS


@pytest.mark.parametrize("text", ["1+2i,3\n-2i,1-1i", "1+2j;3\n-2j;1-1j", "1 + 2i  3\n-2i  1 - 1i"])
def test_responses_are_squared_and_divided_by_the_noise(read, text):
    assert_array_equal(read(text, noise=0.5), [[10, 18], [8, 4]])


@pytest.mark.parametrize(
    "text, point, comma",
    [
        ("1,234\t7\n5\t2,500", [[1234, 7], [5, 2500]], [[1.234, 7], [5, 2.5]]),
        ("1.234;7\n5;2.500", [[1.234, 7], [5, 2.5]], [[1234, 7], [5, 2500]]),
        ("7,05\n3,125", [[7, 5], [3, 125]], [[7.05], [3.125]]),
    ],
)
def test_an_unclear_decimal_mark_is_not_guessed(read, text, point, comma):
    with pytest.raises(ValueError, match="decimal="):
        read(text)
    assert_array_equal(read(text, decimal="."), point)
    assert_array_equal(read(text, decimal=","), comma)


@pytest.mark.parametrize("text", ['"1,234.5",7\n0.5,"2,000"', "1.234,5;7\n0,5;2.000"])
def test_a_cell_with_both_marks_shows_which_is_which(read, text):
    assert read(text).tolist() == [[1234.5, 7], [0.5, 2000]]


@pytest.mark.parametrize("cell", ["1,5", "1,5e-3", "+1,5E2", ",5"])
def test_a_stated_decimal_comma_never_separates_a_single_column(read, cell):
    value = float(cell.replace(",", "."))
    assert read(f"{cell}\n", decimal=",").tolist() == [[value]]
    assert read(f"2\n3\n{cell}\n", decimal=",").tolist() == [[2], [3], [value]]


@pytest.mark.parametrize("bad", ["#DIV/0!", "#N/A", "####", "", "NaN", "inf", "-", "oops", "1.2.3"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_bad_cell_is_found_wherever_it_is(read, bad, delimiter):
    for row, column in np.ndindex(GAINS.shape):
        table = GAINS.astype(str)
        table[row, column] = bad
        # A first row that ends early is noticed at the second.
        line = 2 if (bad, row, column) == ("", 0, 3) else row + 1
        with pytest.raises(ValueError, match=rf"line {line}\b"):
            read("\n".join(map(delimiter.join, table)))
