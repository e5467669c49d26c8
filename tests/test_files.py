"""``read_gains`` returns the table that was saved, or says why it will not."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from scipy.sparse import csc_matrix

from relaycore import files, read_gains

GAINS = np.array([[1, 8, 0.2, 4], [6, 0.3, 2, 9], [3, 5, 12, 0.1]])
PLAIN = "1,8,0.2,4\n6,0.3,2,9\n3,5,12,0.1\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
SPACED = PLAIN.replace(",", "  ")


def each_line(text, form):
    return "".join(
        form.format(line, m=m, n=m + 1) + "\n" for m, line in enumerate(text.splitlines())
    )


LABELLED = each_line(PLAIN, "hop {n},{}")
NUMBERED = each_line(PLAIN, "{n},{}")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.fixture(scope="module")
def read(folder):
    def read(content, name="gains.csv", **options):
        if isinstance(content, dict):
            savemat(folder / (name := "gains.mat"), content)
        elif isinstance(content, np.ndarray):
            np.save(folder / (name := "gains.npy"), content)
        else:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_gains(folder / name, **options)

    return read


def savetxt(values, **options):
    np.savetxt(stream := io.StringIO(), values, **options)
    return stream.getvalue()


def cells(*contents):
    array = np.empty((len(contents), 1), object)
    for index, content in enumerate(contents):
        array[index, 0] = content
    return array


READABLE = {
    "plain": PLAIN,
    "no last newline": PLAIN.strip(),
    "windows lines": PLAIN.replace("\n", "\r\n"),
    "old mac lines": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": each_line(SPACED, "   {} "),
    "comma and space": PLAIN.replace(",", ", "),
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": each_line(GERMAN.replace(";", '","'), '"{}"'),
    "excel's hint": "sep=;\n" + GERMAN,
    "trailing separators": each_line(PLAIN, "{},,"),
    "empty rows": each_line(PLAIN, ",,,\n\n{}"),
    "margins": "Gains,,,,,\n" + each_line(PLAIN, ",,{}"),
    "title": "Measured on 3 May 2024, in the lab\n\n" + PLAIN,
    "title over spaces": "Run 3 of 2024\n" + SPACED,
    "title over semicolons": "Gains, linear\n" + GERMAN,
    "title with commas": "Gains, linear, measured\n" + PLAIN,
    "note": "Date,2024\n" + PLAIN,
    "comments": "# 1,2,3,4\n% made by MATLAB\n#gains\n" + PLAIN + "# the end\n",
    "header": "a,b,c,d\n" + PLAIN,
    "header and rule": "a b c d\n--- --- --- ---\n" + SPACED,
    "header with spaces": "ch 1 ch 2 ch 3 ch 4\n" + SPACED,
    "labels": LABELLED,
    "labels and tabs": LABELLED.replace(",", "\t"),
    "two columns of labels": each_line(PLAIN, "A,B{n},{}"),
    "header and labels": "Gains\nname,ch 1,ch 2,ch 3,ch 4\n" + LABELLED,
    "numbered hops": "Hop,a,b,c,d\n" + NUMBERED,
    "numbered hops and channels": "hop,1,2,3,4\n" + NUMBERED,
    "pandas": pd.DataFrame(GAINS).to_csv(),
    "pandas with channel numbers": pd.DataFrame(GAINS, columns=range(11, 15)).to_csv(),
    "pandas with names": pd.DataFrame(GAINS, list("xyz"), list("abcd")).to_csv(),
    "pandas twice": pd.read_csv(io.StringIO(pd.DataFrame(GAINS).to_csv())).to_csv(),
    "R": '"V1" "V2" "V3" "V4"\n' + each_line(SPACED, '"{n}" {}'),
    "numpy": savetxt(GAINS, header="gains"),
    "complex": savetxt(GAINS**0.5 * np.exp(1j * GAINS), delimiter=","),
    "npy": GAINS,
    "complex npy": GAINS**0.5 * 1j,
    "mat": {"H": GAINS},
    "sparse mat": {"H": csc_matrix(GAINS)},
} | {
    code: ("Dämpfung\n" + GERMAN).encode(code)
    for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
}


@pytest.mark.parametrize("name", READABLE)
def test_reads_with_no_keyword(read, name):
    assert_allclose(read(READABLE[name]), GAINS, rtol=1e-14, strict=True)


@pytest.mark.parametrize("text", ["1+2i,3\n-2i,1-1i", "1+2j;3\n-2j;1-1j", "1 + 2i  3\n-2i  1 - 1i"])
def test_responses_are_squared_and_divided_by_the_noise(read, text):
    assert_array_equal(read(text, noise=0.5), [[10, 18], [8, 4]])


SETTLED = [
    ("1,2,3,4\n" + PLAIN, "line 1 may be channel numbers.*header=True", {"header": True}),
    ("36,40,44,149\n" + PLAIN, "line 1 may be channel", {"header": True}),
    ("2.412,2.417,2.422,2.427\n" + PLAIN, "line 1 may be channel", {"header": True}),
    ("name,1,2,3,4\n" + LABELLED, "line 1 may be channel", {"header": True}),
    (NUMBERED, "column 1 may number the rows.*labels=True", {"labels": True}),
    ("step,a,b,c,d\n" + NUMBERED, "column 1 may number", {"labels": True}),
    (pd.DataFrame(GAINS, [7, 3, 5], list("abcd")).to_csv(), "column 1 may", {"labels": True}),
    ("Gains, lab, May, linear\n1,2,3,4\n" + PLAIN, "line 2 may be channel", {"header": True}),
    (LABELLED.replace(",", " "), "column 2 may number", {"labels": True}),
    ("3,4\n" + PLAIN, "line 2 ends at column 4.*skip_lines", {"skip_lines": 1}),
    (savetxt(10 * np.log10(GAINS)), "line 1, column 3.*negative.*db=True", {"db": True}),
    ("SNR (dB)\n" + savetxt(10 * np.log10(GAINS) + 20), "mention dB", {"db": True, "noise": 100}),
    ("hop1 hop2 hop3\n" + savetxt(GAINS.T), "rows seem to be channels", {"hop_axis": 1}),
    (each_line(PLAIN, "{},nan"), r"column 5: 'nan'.*skip_channels=\[4\]", {"skip_channels": [4]}),
    ({"H": GAINS, "noise": 1}, r"'H': \(3, 4\), 'noise'.*variable=", {"variable": "H"}),
    ({"C": cells(GAINS[:2], GAINS)}, r"cell 1 has \(3, 4\).*cell=0", {"cell": 1}),
]


@pytest.mark.parametrize("content, message, options", SETTLED)
def test_a_doubt_names_the_keyword_that_settles_it(read, content, message, options):
    with pytest.raises(ValueError, match=r"gains\.\w+: .*" + message):
        read(content)
    assert_allclose(read(content, **options), GAINS, rtol=1e-14, strict=True)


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


def test_one_gain_one_hop_and_one_channel(read):
    found = [read(text).tolist() for text in ("1", "1,2,3", "4\n1\n2")]
    assert found == [[[1]], [[1, 2, 3]], [[4], [1], [2]]]


def test_gains_that_look_like_numbering_can_be_kept(read):
    assert read("1,2,3\n2,5,1", header=False, labels=False).tolist() == [[1, 2, 3], [2, 5, 1]]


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


@pytest.mark.parametrize(
    "content, options, message",
    [
        ("", {}, "no table"),
        ("a,b\n", {}, "no table"),
        ("#N/A,#N/A,#N/A,#N/A\n" + PLAIN, {}, "line 1, column 1"),
        ("A,5,oops\n" + LABELLED, {}, "line 2 ends"),
        ("oops,8,0.2\n" + PLAIN, {}, "line 2 ends"),
        ("name,a,b,c,d\nhop 0,,,,\n" + LABELLED, {}, "line 2 ends"),
        (PLAIN + "1,2\n", {}, "line 4 ends at column 2"),
        (LABELLED + "Total,10,13.3,14.2,13.1", {}, "line 4.*no hop"),
        (b"PK\3\4 a workbook", {}, "save the sheet as CSV"),
        (b"MATLAB 7.3 MAT-file", {}, "'-v7'"),
        (b"MATLAB 5.0 cut short", {}, "no .mat file"),
        (b"\x89PNG\r\n\0\0", {}, "not text"),
        (np.array([{"a": 1}]), {}, "no .npy file of numbers"),
        (np.ones(3), {}, "a row for each hop"),
        (GAINS > 1, {}, "flags"),
        ({"S": {"H": GAINS}}, {}, "structure"),
        ({"H": np.ones((2, 3, 4))}, {}, "pass hop_axis and channel_axis"),
        (np.ones((2, 3, 4)), {"hop_axis": 0}, "channel_axis as well"),
        (GAINS, {"hop_axis": 2}, "0 to 1"),
        (GAINS * 1j, {"db": True}, "cannot be in dB"),
        (GAINS, {"noise": -100}, "noise must be a positive"),
        (GAINS, {"skip_channels": [4]}, "0 to 3"),
        (GAINS, {"skip_channels": range(4)}, "not all"),
        (GAINS, {"header": True}, "text only"),
        (PLAIN, {"variable": "H"}, "MATLAB files only"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_axes_and_skipped_channels_of_a_capture(read):
    capture = np.random.default_rng(0).random((5, 3, 7))  # channel, hop, snapshot
    capture[0] = np.nan
    found = read({"H": capture}, hop_axis=1, channel_axis=0, skip_channels={0, 3})
    assert_array_equal(found, capture[[1, 2, 4]].T)
    assert_array_equal(read({"C": cells(GAINS, 2 * GAINS)}, hop_axis=1), [GAINS, 2 * GAINS])


def test_minus_infinity_in_db_is_a_dead_channel(read):
    assert read("10,-inf\n0,20", db=True).tolist() == [[10, 0], [1, 100]]


def test_a_file_past_the_limit_is_refused(folder):
    with open(folder / "huge.csv", "wb") as stream:
        stream.write(PLAIN.encode())
        stream.truncate(files.MAX_TEXT + 1)
    with pytest.raises(ValueError, match="limit is 64 MiB"):
        read_gains(folder / "huge.csv")


def test_memory_is_linear(read, monkeypatch):
    monkeypatch.setattr(files, "MAX_TEXT", 2**18)  # A buffer of this size is set aside.

    def peak(copies):
        tracemalloc.start()
        read(PLAIN * copies)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(4000) < 4.5 * peak(1000)


tables = arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(0, 1e12))


@given(tables, st.sampled_from(";\t ,"), st.sampled_from(".,"), st.booleans(), st.booleans())
def test_what_pandas_writes_is_read_back(read, gains, sep, decimal, header, index):
    text = pd.DataFrame(gains).to_csv(sep=sep, decimal=decimal, header=header, index=index)
    assert_array_equal(read(text, header=header, labels=index, decimal=decimal), gains, strict=True)


@given(tables, st.sampled_from(";\t ,"), st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]))
def test_a_bare_table_is_read_back_or_questioned(read, gains, sep, encoding):
    try:
        found = read(savetxt(gains, delimiter=sep).encode(encoding))
    except ValueError as error:
        assert "header=True" in str(error) or "labels=True" in str(error)
    else:
        assert_array_equal(found, gains, strict=True)


@given(tables, st.booleans())
def test_arrays_are_read_back(read, gains, matlab):
    assert_array_equal(read({"H": gains.T} if matlab else gains.T, hop_axis=1), gains, strict=True)


PIECES = [*"0123,,;\t \n\n\r.\"'#-+eij(\0é", "1.5", "1e999", "nan", "hop", "dB", "1,2,3", "²"]


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(),
    st.fixed_dictionaries({}, optional={"header": st.booleans(), "labels": st.booleans()}),
)
def test_any_text_gives_gains_or_a_value_error(read, content, options):
    try:
        gains = read(content, **options)
    except ValueError as error:
        assert "gains.csv: " in str(error)
    else:
        assert gains.ndim == 2 and gains.size and (gains >= 0).all() and np.isfinite(gains).all()
