"""The teaching page, held against the lab's experiment and the chapters."""

import re
from functools import cache

import numpy as np
import pytest

from relaycore import sweep
from relaycore.book.lab.cases import SNRS_DB
from relaycore.book.lab.figure import BASELINE, SCHEMES, gain_of

ROW = re.compile(
    r"^\| (\d+) \| (\d+) \| (\d+) \| (.* power) \| ([\d.]+)(?: to ([\d.]+))? \|$", re.M
)


@pytest.fixture
def page(root):
    return (root / "chapters/teaching.md").read_text("utf-8")


@cache
def class_of_200(hops, taps, draws, scheme):
    """The gains that the lab would print for 200 students, each with a seed of their own."""
    names = {name: SCHEMES[name] for name in (scheme, BASELINE)}
    setting = {"hops": hops, "channels": 64, "taps": taps, "draws": draws, "schemes": names}
    return np.array([gain_of(scheme, sweep(SNRS_DB, seed=seed, **setting)) for seed in range(200)])


def test_a_right_simulation_falls_in_each_expected_range(page):
    rows = ROW.findall(page)
    assert len(rows) == len(re.findall(r"^\| \d+ \| \d+ \|", page, re.M)) > 0
    for *numbers, scheme, low, high in rows:
        gains = class_of_200(*map(int, numbers), scheme).round(2)
        low, high = float(low), float(high or low)
        assert np.mean((low <= gains) & (gains <= high)) >= 0.95, (numbers, scheme)
        assert [low, high] == pytest.approx(np.quantile(gains, [0.01, 0.99]), abs=0.15)


def test_the_spread_is_as_the_first_answer_says(page):
    few, many = (class_of_200(4, 8, draws, "Sorted, uniform power") for draws in (20, 200))
    within = 1.96 * many.std()
    text = " ".join(page.split())
    assert f"{few.std() / many.std():.0f} times as far" in text
    assert f"about {round(200 * (within / 0.01) ** 2, -4):,.0f} draws" in text


def test_every_section_that_a_lecture_names_exists(page, notebooks):
    lines = re.findall(r"^ *- Teach: (.*)", page, re.M)
    assert len(lines) == page.count("- Show: ") == page.count("- Set: ") > 0
    lines += re.findall(r"^\| \d+ \|.*?\| (\[Chapter.*?) \|", page, re.M)
    for line in lines:
        parts = re.findall(r"\]\((\w+)\.ipynb\)([^[]*)", line)
        assert parts, line
        for name, words in parts:
            text = "\n".join(cell.source for cell in notebooks[name].cells)
            named = set(re.findall(r"\*(.+?)\*", words))
            assert named and named <= set(re.findall(r"^##+ (.*)", text, re.M)), line
