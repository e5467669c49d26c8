"""Decibels, losses, amplitudes, and I and Q."""

import pytest
from sample_tables import (
    DB,
    GAINS,
    HEADER,
    I_AND_Q,
    LONG,
    NUMBERED,
    PLAIN,
    assert_gains,
    csv,
    each_line,
    savetxt,
)

LOSS = {"quantity": "loss", "db": True, "noise": 1e-9}
IN_DB = {"quantity": "power", "db": True, "noise": 100}


@pytest.mark.parametrize(
    "content, message, options",
    [
        (savetxt(DB), "line 1, column 3.*negative.*db=True", {"db": True}),
        ("SNR (dB)\n" + savetxt(DB + 20), "mentions dB", {"db": True, "noise": 100}),
        (each_line(csv(DB + 20), "{} dB"), "mentions dB", IN_DB),
        (
            HEADER + "-,dB,dB,dB,dB\n" + each_line(csv(DB), "{n},{}"),
            "dB",
            {"db": True, "shape": (3, 4)},
        ),
        ("Attenuation [dB]\n" + csv(90 - DB), "mentions dB.*'loss'", LOSS),
        ({"pathloss_dB": 90 - DB}, "'pathloss_dB' mentions dB.*'loss'", LOSS),
        (csv(I_AND_Q), "negative.*'iq' for I and Q", {"quantity": "iq"}),
        (I_AND_Q.reshape(3, 4, 2), "'iq' for I and Q", {"quantity": "iq"}),
    ],
)
def test_values_that_cannot_be_linear_gains_are_refused(read, content, message, options):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_gains(read(content, **options))


@pytest.mark.parametrize(
    "content, words, options",
    [
        ("SNR in decibels\n" + csv(DB + 20), "SNR in decibels", IN_DB),
        ("GainDB\n" + csv(DB + 20), "GainDB", IN_DB),
        ("Dämpfung\n" + csv(90 - DB), "Dämpfung", LOSS),
        ({"PL": 90 - DB}, "PL", LOSS),
        ("Loss\n" + csv(1 / GAINS), "Loss", {"quantity": "loss", "db": False}),
        (
            "|h1|,|h2|,|h3|,|h4|\n" + csv(GAINS**0.5),
            r"\|h1",
            {"quantity": "amplitude", "db": False},
        ),
    ],
)
@pytest.mark.parametrize("half", [{}, {"db": True}, {"quantity": "power"}])
def test_unknown_words_are_quoted_until_both_keywords_are_stated(
    read, content, words, options, half
):
    with pytest.warns(UserWarning, match=f"taken as power .* meant by '{words}"):
        read(content, **half)
    assert_gains(read(content, **options))


def test_minus_infinity_in_db_is_a_dead_channel(read):
    assert read("10,-inf\n0,20", db=True).tolist() == [[10, 0], [1, 100]]
    with pytest.warns(UserWarning, match="it holds -inf"):
        read("10,-inf\n0,20", skip_channels=[1])


@pytest.mark.parametrize(
    "content, options, message",
    [
        (GAINS * 1j, {"db": True}, "drop db and quantity"),
        (GAINS * 1j, {"quantity": "power"}, "drop db and quantity"),
        (PLAIN, {"quantity": "loss"}, "db=True or db=False"),
        (csv(DB - 90), LOSS, "a loss in dB is positive"),
        ("I1,I2,Q1,Q2\n" + PLAIN, {"quantity": "iq"}, "I and Q by turns"),
        ("t,I1,Q1,rssi\n" + PLAIN, {"quantity": "iq"}, "I and Q by turns"),
        (NUMBERED, {"quantity": "iq"}, "pairs of columns"),
        (LONG.to_csv(), {"quantity": "iq"}, "pairs of columns"),
        ("3,4,1,oops\n1,2,3,4", {"quantity": "iq"}, "line 1, column 3: '1', with the Q after it,"),
    ],
)
def test_a_quantity_that_does_not_fit_is_refused(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)
