"""Chapter 15's table of advice, and the calculator for a reader's link."""

import ast
from types import SimpleNamespace

import pytest

from bookbuild.content.cells import code_cells, tags


@pytest.fixture(scope="module")
def page(notebooks):
    """What the chapter's open cells import and define. `said` collects what they say."""
    said = []
    names = {"DRAWS": 400, "SEED": 1}
    for cell in code_cells(notebooks["15_when_to_pair"]):
        is_open = set(tags(cell)) <= {"screen-only"}
        for node in ast.parse(cell.source).body if is_open else []:
            if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef):
                exec(ast.unparse(node), names)
    names["say"] = said.append
    return SimpleNamespace(**names, said=said)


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
def test_a_hop_names_the_value_that_it_refuses(page, name, value):
    with pytest.raises(ValueError, match=f"{name} must be a number from"):
        page.Hop(**{"snr_db": 12, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("relay", "repeater"),
        ("hops", 4),
        ("hops", [12, 9]),
        ("hops", [SimpleNamespace(snr_db=12)]),
        ("profile", "TDL-A"),
        ("bandwidth_mhz", 5e6),
        ("antennas", 1.5),
        ("power", "best"),
    ],
)
def test_a_link_names_the_value_that_it_refuses(page, name, value):
    with pytest.raises(ValueError, match=f"{name} must be|unknown {name}"):
        page.Link(**{"relay": "df", "hops": [page.Hop(snr_db=12)] * 2, name: value})


def report(page, hops, staleness=0, **link):
    page.said.clear()
    hops = [page.Hop(snr_db=12, staleness=staleness)] * hops
    page.report(page.Link(hops=hops, **{"relay": "df", "bandwidth_mhz": 1} | link))
    return " ".join(page.said)


def test_a_link_takes_capitals_and_whole_floats(page):
    typed = report(page, 2, relay="AF", antennas=2.0, power="Optimised")
    assert typed == report(page, 2, relay="af", antennas=2, power="optimised")


def test_the_report_holds_the_whole_interval_against_one_db(page):
    assert "**worth pairing**" in report(page, 8, profile="ETU")
    assert "**not worth pairing**" in report(page, 2, profile="EPA")
    assert "**too close to call**" in report(page, 4)


def test_the_report_warns_when_power_is_optimised_for_stale_gains(page):
    assert "does harm" in report(page, 4, staleness=0.38, power="optimised")
    assert "does harm" not in report(page, 4, power="optimised")
