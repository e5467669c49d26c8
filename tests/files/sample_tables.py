"""One chain, and ways to write it."""

import io

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose


def each_line(text, form):
    lines = text.splitlines()
    return "".join(form.format(line, n=n) + "\n" for n, line in enumerate(lines, 1))


def savetxt(values, **options):
    np.savetxt(stream := io.StringIO(), values, **options)
    return stream.getvalue()


def csv(values):
    return savetxt(values, delimiter=",")


def assert_gains(found):
    assert_allclose(found, GAINS, rtol=1e-14, strict=True)


GAINS = np.array([[1, 8, 0.2, 4], [6, 0.3, 2, 9], [3, 5, 12, 0.1]])
DB = 10 * np.log10(GAINS)
I_AND_Q = np.ascontiguousarray(GAINS**0.5 * np.exp(1j * GAINS)).view(float)
PLAIN = "1,8,0.2,4\n6,0.3,2,9\n3,5,12,0.1\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
SPACED = PLAIN.replace(",", "  ")
LABELLED = each_line(PLAIN, "hop {n},{}")
NUMBERED = each_line(PLAIN, "{n},{}")
HEADER = "hop,ch1,ch2,ch3,ch4\n"
WIDE = pd.DataFrame(GAINS).rename_axis("hop").reset_index()
LONG = WIDE.melt("hop", var_name="channel", value_name="gain")
LINEAR = {"quantity": "power", "db": False}
TABLES = arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(0, 1e12))
