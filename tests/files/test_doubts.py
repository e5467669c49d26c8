"""A table that is not plainly hops by channels is never read in silence."""

import pytest
from numpy.testing import assert_array_equal
from sample_tables import (
    GAINS,
    HEADER,
    I_AND_Q,
    LABELLED,
    LINEAR,
    PLAIN,
    SPACED,
    assert_gains,
    csv,
    each_line,
    savetxt,
)


@pytest.mark.parametrize(
    "text, message, options",
    [
        (
            "hop,ch1,ch2,ch3,ch4,Mittel\n" + each_line(LABELLED, "{},3"),
            r"5 channels.*Mittel.*not of one family.*columns=",
            {"columns": ["ch1", "ch2", "ch3", "ch4"]},
        ),
        ("tx,rx,k1,k2,k3,k4\n" + each_line(PLAIN, "9,{n},{}"), "tx, rx", {"skip_channels": [0, 1]}),
        ("# ch1 ch2 ch3 ch4 range\n" + each_line(SPACED, "{} 70"), "range", {"skip_channels": [4]}),
        (HEADER + "floor,2,1,2,1\n" + LABELLED, "floor.*skip_hops", {"skip_hops": [0]}),
        (LABELLED + "Total,10,13.3,14.2,13.1", "Total.*skip_hops", {"skip_hops": [3]}),
        ("a,b,c,d\n2412,2417,2422,2427\n" + PLAIN, "line 2 may be channel", {"skip_hops": [0]}),
        (HEADER + LABELLED * 2, "several chains", {"skip_hops": [3, 4, 5]}),
        (PLAIN + "\n" + PLAIN, "line 5 may part two tables", {"skip_hops": [3, 4, 5]}),
        (each_line(csv(GAINS.T), "Kanal {n},{}"), "rows may be channels", {"hop_axis": 1}),
        ("up,across,down\n" + csv(GAINS.T), "rows may be channels", {"hop_axis": 1}),
        ("# hop1 hop2 hop3\n" + savetxt(GAINS.T), "may name the columns", {"hop_axis": 1}),
    ],
)
def test_a_doubt_warns_and_a_stated_shape_makes_it_an_error(read, text, message, options):
    with pytest.warns(UserWarning, match=message):
        read(text, **LINEAR)
    with pytest.raises(ValueError, match=r"shape=\(3, 4\), but it reads as .*rows.*columns"):
        read(text, shape=(3, 4), **LINEAR)
    assert_gains(read(text, shape=(3, 4), **options, **LINEAR))


@pytest.mark.parametrize(
    "text",
    [
        "hop1 hop2 hop3\n" + savetxt(GAINS.T),
        ",A,B,C\n" + each_line(csv(GAINS.T), "ch {n},{}"),
        "f/MHz,A,B,C\n" + each_line(csv(GAINS.T), "{n}{n},{}"),
    ],
)
def test_rows_that_are_headed_as_channels_are_refused(read, text):
    with pytest.raises(ValueError, match="rows seem to be channels; pass hop_axis=1"):
        read(text)
    assert_gains(read(text, hop_axis=1))


@pytest.mark.parametrize(
    "content, hint",
    [(csv(GAINS.T), "hop_axis=1"), (GAINS.T, "hop_axis=1"), (PLAIN + "7,3,5,1", "skip_hops")],
)
def test_a_stated_shape_catches_what_no_heading_shows(read, content, hint):
    read(content)
    with pytest.raises(ValueError, match=hint):
        read(content, shape=(3, 4))


def test_twice_the_columns_are_not_offered_as_i_and_q(read):
    with pytest.raises(ValueError, match="8 channels") as error:
        read(csv(abs(I_AND_Q)), shape=(3, 4))  # They may as well be magnitudes and phases.
    assert "iq" not in str(error.value)


def test_a_square_shape_does_not_settle_which_way_up_a_table_is(read):
    text = "up,across,down\n" + csv(GAINS[:, :3].T)
    with pytest.warns(UserWarning, match="rows may be channels"):
        read(text, shape=(3, 3), **LINEAR)
    assert_array_equal(read(text, shape=(3, 3), hop_axis=1, **LINEAR), GAINS[:, :3])
