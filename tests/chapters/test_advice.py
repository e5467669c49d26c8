"""Chapter 15's table of advice, and the description of a reader's link."""

import pytest

from relaycore.book.links import Hop, Link

TWO_HOPS = [Hop(snr_db=12), Hop(snr_db=9)]


def figures_and_verdicts(text):
    """The last three columns of a table, without its heading."""
    rows = [line.split("|")[-4:-1] for line in text.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in row] for row in rows[2:]]


def test_the_table_of_advice_repeats_what_the_chapter_computes(notebooks):
    cells = notebooks["15_when_to_pair"].cells
    [text] = [cell for cell in cells if "(when-to-pair)=" in cell.source]
    [check] = [cell for cell in cells if cell.source.startswith("# Check: the table of advice")]
    computed = figures_and_verdicts(check.outputs[0].data["text/markdown"])
    assert computed and figures_and_verdicts(text.source) == computed


@pytest.mark.parametrize(
    ("name", "value"),
    [("snr_db", 80), ("snr_db", "12"), ("k_factor", -3), ("staleness", float("nan"))],
)
def test_a_hop_names_the_value_that_it_refuses(name, value):
    with pytest.raises(ValueError, match=f"{name} must be a number from"):
        Hop(**{"snr_db": 12, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("relay", "repeater"),
        ("hops", 4),
        ("hops", [12, 9]),
        ("hops", TWO_HOPS[:1]),
        ("profile", "TDL-A"),
        ("bandwidth_mhz", 5e6),
        ("antennas", 1.5),
        ("power", "best"),
    ],
)
def test_a_link_names_the_value_that_it_refuses(name, value):
    with pytest.raises(ValueError, match=f"{name} must be|unknown {name}"):
        Link(**{"relay": "df", "hops": TWO_HOPS, name: value})


def test_a_link_takes_capitals_and_whole_floats():
    link = Link(relay="AF", hops=TWO_HOPS, antennas=2.0, power="Optimised")
    assert (link.relay, link.power) == ("af", "optimised")
    assert type(link.antennas) is int
