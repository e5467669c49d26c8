"""The headings of rows and columns: those that mark labels, and which are of one family."""

import re
from string import ascii_lowercase

import numpy as np

from relaycore.files.number_formats import is_data

# The file format: a column under one of these headings holds labels, even if they are numbers.
HOP = re.compile(r"(hop|link|node)s?", re.I)
INDEX = re.compile(r"index|idx|id|unnamed(: 0)?", re.I)
_CHANNEL = r"(channel|ch|subcarrier|bin|tone|freq[a-z]*)s?"
CHANNEL = re.compile(rf"{_CHANNEL}|({_CHANNEL}|f)?[\W_]{{0,2}}[kmg]?hz\W?", re.I)

ONE_HOP = re.compile(rf"{HOP.pattern}[\W_]*\d", re.I)
NUMERAL = re.compile(r"-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?")


def marks_labels(name: str) -> bool:
    """Whether a column with this heading holds labels."""
    return any(pattern.fullmatch(name) for pattern in (HOP, INDEX, CHANNEL))


def words(text: str) -> list[str]:
    """Return the runs of letters in a text."""
    return re.findall(r"[^\W\d_]+", text.lower())


def stem(name: str) -> str:
    """Return a name without its numbers, so that ch1 and Ch 2 have the same stem."""
    return re.sub(r"[\s-]", "", NUMERAL.sub("", name.lower()))


def one_family(names: list[str]) -> bool:
    """Whether names differ only in their numbers, or are letters in the alphabet's order."""
    if len({stem(name) for name in names}) <= 1:
        return True
    return all(len(name) == 1 for name in names) and "".join(names).lower() in ascii_lowercase


def numbered(names: list[str], noun: re.Pattern[str]) -> bool:
    """Whether most names are this noun with a number, as in "Hop 1" or "2412 MHz"."""
    found = [n for n in names if NUMERAL.search(n) and any(map(noun.fullmatch, words(n)))]
    return 2 * len(found) > len(names)


def by_number(names: list[str]) -> list[int]:
    """Return the order that sorts names by their one number each, or [] if none is needed."""
    # A dash is a minus only at the start: ch-2 is channel 2.
    found = [NUMERAL.findall(re.sub(r"(?<=[^\se])-", " ", name.lower())) for name in names]
    numbers = [float(each[0].replace(",", ".")) for each in found if len(each) == 1]
    if len(set(numbers)) < len(names) or numbers == sorted(numbers):
        return []
    return np.argsort(numbers).tolist()


def all_names(column: list[str]) -> bool:
    """Whether a column holds names, and no number."""
    return any(column) and not any(map(is_data, column))


def is_index(column: list[str]) -> bool:
    """Whether a column counts its rows from 0 or 1."""
    return any(all(cell == str(n) for n, cell in enumerate(column, start)) for start in (0, 1))


def may_count(cells: list[str]) -> bool:
    """Whether cells may be the numbers of hops or channels: rising, and whole or evenly spaced."""
    try:
        values = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    if len(values) < 3 or not all(abs(value) < 1e300 for value in values):
        return values in ([0, 1], [1, 2])
    steps = np.diff(values)
    whole = len(values) > 3 and all(cell.lstrip("-").isdigit() for cell in cells)
    return bool(steps.min() > 0 and (whole or np.ptp(steps) < 1e-6 * steps[0]))
