"""A table that is not plainly hops by channels is never read in silence."""

import numpy as np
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

from relaycore import solve


@pytest.mark.parametrize(
    "text, message, options",
    [
        (
            "hop,ch1,ch2,ch3,ch4,Mittel\n" + each_line(LABELLED, "{},3"),
            r"(?s)5 channels.*'Mittel' is unlike.*columns=",
            {"columns": ["ch1", "ch2", "ch3", "ch4"]},
        ),
        (
            "tx,rx,k1,k2,k3,k4\n" + each_line(PLAIN, "9,{n},{}"),
            "'tx' is unlike",
            {"skip_channels": [0, 1]},
        ),
        (
            "# ch1 ch2 ch3 ch4 range\n" + each_line(SPACED, "{} 70"),
            "may name the columns",
            {"skip_channels": [4]},
        ),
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
def test_an_odd_table_warns_and_a_stated_shape_makes_it_an_error(read, text, message, options):
    with pytest.warns(UserWarning, match=message):
        read(text, **LINEAR)
    with pytest.raises(ValueError, match=r"shape=\(3, 4\), but it reads as .*rows.*columns"):
        read(text, shape=(3, 4), **LINEAR)
    assert_gains(read(text, shape=(3, 4), **options, **LINEAR))


@pytest.mark.parametrize(
    "text",
    [
        "hop1 hop2 hop3\n" + savetxt(GAINS.T),
        "SNR hop 1,SNR hop 2,SNR hop 3\n" + csv(GAINS.T),
        ",A,B,C\n" + each_line(csv(GAINS.T), "ch {n},{}"),
        "f/MHz,A,B,C\n" + each_line(csv(GAINS.T), "{n}{n},{}"),
    ],
)
def test_rows_that_are_headed_as_channels_are_refused(read, text):
    with pytest.raises(ValueError, match="rows seem to be channels; pass hop_axis=1"):
        read(text)
    assert_gains(read(text, hop_axis=1))


@pytest.mark.parametrize(
    "text",
    [
        each_line(PLAIN, "AP{n} ch{n}6,{}"),
        each_line(PLAIN, "24{n}2 MHz uplink,{}"),
        "hop gain 1,hop gain 2,hop gain 3,hop gain 4\n" + PLAIN,
    ],
)
def test_headings_that_only_mention_the_other_axis_warn_and_are_read(read, text):
    with pytest.warns(UserWarning, match="rows may be channels"):
        assert_gains(read(text, **LINEAR))
    assert_gains(read(text, shape=(3, 4), **LINEAR))


@pytest.mark.parametrize(
    "text, options",
    [
        ("hop,channel,gain\nA,ch1,2.5", {"skip_lines": 1}),
        ("ch1,2.5", {}),
        ("ch1,0,2.5", {"skip_channels": [0]}),
    ],
)
def test_a_lone_gain_is_the_same_either_way_up(read, text, options):
    assert_array_equal(read(text, **options, **LINEAR), [[2.5]])


def test_many_unnamed_rows_are_not_listed_as_commas(read):
    with pytest.raises(ValueError, match=r"12 hops \(rows\) and"):
        read(PLAIN * 4, shape=(3, 4))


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


NAMED = "Source,{}\nRelay A,{}\nRelay B,{}\n".format(*PLAIN.split())


def warning_of(read, *arguments, **options):
    with pytest.warns(UserWarning) as caught:
        read(*arguments, **options)
    [warning] = caught
    return str(warning.message)


def test_hops_may_have_names_of_their_own(read):
    assert "'Source' is unlike" in warning_of(read, NAMED)
    assert_gains(read(NAMED, shape=(3, 4)))
    assert "'PL 1'" in warning_of(read, each_line(PLAIN, "PL {n},{}"), shape=(3, 4))


@pytest.mark.parametrize("summary", [np.sum, np.mean])
def test_a_summary_is_known_by_its_numbers(read, summary):
    row = "Yhteensä," + savetxt([summary(GAINS, 0)], fmt="%.1f", delimiter=",")
    for text, index in ((NAMED + row, 3), (row + NAMED, 0)):
        message = f"'Yhteensä' is the {summary.__name__} of the others.* {index} in skip_hops"
        with pytest.warns(UserWarning, match=message):
            read(each_line(text, "{},a note"))
        with pytest.raises(ValueError, match=message):
            read(text, shape=(3, 4))
        assert_gains(read(text, shape=(3, 4), skip_hops=[index]))


@pytest.mark.parametrize(
    "stated", [{}, {"shape": (3, 4)}, {"db": False}, {"quantity": "amplitude"}, {"hop_axis": 0}]
)
def test_a_warning_is_short_and_asks_for_nothing_that_was_stated(read, stated):
    long = "Überlang" * 40
    text = f"{long} 1 2\n# {long}\n" + each_line(PLAIN, long + "{n},{}," + long)
    message = warning_of(read, text, name=f"{long[:80]}.csv", **stated)
    assert len(message) < 300 and message.count("\n") <= 2
    assert not any(keyword in message for keyword in stated)


@pytest.mark.parametrize(
    "text, options",
    [
        ("hop,ch1,ch2\n2,1,2\n1,40,90", {}),
        ("hop,ch1,ch2\n10,1,2\n9,40,90", {"shape": (2, 2)}),
        ("hop 2,1,2\nhop 1,40,90", {"header": False}),
        (",id,hop,ch1,ch2\n0,5,2,1,2\n1,8,1,40,90", {}),
        ("ch1,ch2,hop\n1,2,2\n40,90,1", {"columns": ["ch1", "ch2"]}),
        ("Hop-2,Hop-1\n1,40\n2,90", {"hop_axis": 1}),
        ("hop,ch1,ch2\n3,7,7\n2,1,2\n1,40,90", {"skip_hops": [0]}),
        ("hop,channel,gain\n2,1,1\n2,2,2\n1,1,40\n1,2,90", {}),
    ],
)
def test_numbered_hops_are_put_in_order(read, text, options):
    gains = read(text, **options)
    assert gains.tolist() == [[40, 90], [1, 2]]
    assert solve(gains, node_power=[1, 30]).rate == pytest.approx(4.48, abs=0.005)


def test_other_numbers_and_picked_columns_keep_their_order(read):
    for text in ("node,ch1,ch2\n7,5,2\n3,40,90", "hop,ch1,ch2\nR7,5,2\nR3,40,90"):
        assert "out of order" in warning_of(read, text)
        assert read(text, shape=(2, 2)).tolist() == [[5, 2], [40, 90]]
    assert read("hop,ch1,ch2\n9-4,5,2\n4-7,40,90").tolist() == [[5, 2], [40, 90]]
    picked = read("hop1,hop2\n40,5\n90,2", hop_axis=1, columns=["hop2", "hop1"])
    assert picked.tolist() == [[5, 2], [40, 90]]
