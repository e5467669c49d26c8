"""Find the table of numbers in a text file, for ``read_gains``."""

import csv
import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks

Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its cells.

_REAL = r"(?:\d++(?:[.,]\d++)*+\.?|[.,]\d++)(?:[ed][+-]?\d++)?"
_NUMBER = re.compile(rf"\(?[+-]?{_REAL}(?: ?[+-] ?{_REAL}[ij]|[ij])?\)?", re.I | re.A)
_NO_VALUE = re.compile(r"#+|#\S+[!?]|#?n/?[av]|[+-]?(nan|inf|infinity)|null|none|err\S*|\W+", re.I)
_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:[%s]\d{3})+"
_HOP = re.compile(r"(hop|link|node)s?|index|idx|id|unnamed: 0", re.I)
_CHANNEL = re.compile(r"(channel|ch|subcarrier|bin|tone|freq[a-z]*)s?([ _]\(?\w?hz\)?)?", re.I)
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg):?", re.I)
_PLAIN = str.maketrans("\u2212\xa0\u202f\ufeff\x1a", "-    ")


class Table(NamedTuple):
    """Numbers, with NaN for each bad cell, and what the text around them suggests."""

    values: NDArray[Any]
    place: Callable[[list[int]], str]  # Says where an entry is in the file.
    mentions_db: bool = False
    sideways: bool = False  # Whether the headings call the rows channels.


def read_table(
    content: bytes, header: bool | None, labels: bool | None, decimal: str | None, skip_lines: int
) -> Table:
    """Return the table in ``content``. The options are those of ``read_gains``."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    numbered = list(enumerate(re.split("\r\r?\n|\r|\n", _decode(content)), 1))
    lines, notes = [], []
    for number, line in numbered[_checks.count(skip_lines, "skip_lines", 0) :]:
        if re.match(r"\s*(#{1,2}|%+|//) ", line):
            notes.append(line)
        elif line.strip():
            lines.append((number, line))
    delimiter = _delimiter([line for _, line in lines], decimal)
    rows = [(number, cells) for number, line in lines if (cells := _split(line, delimiter))]
    top, names = _top(rows, delimiter)
    if _is_header(rows[top:], names, header):
        top, names = top + 1, rows[top][1]
    above, rows = [cell for _, cells in rows[:top] for cell in cells], rows[top:]
    if (
        names and len(names) == len(rows[0][1]) - 1
    ):  # R leaves out the corner; else this was a title.
        names = ["", *names] if _is_index([cells[0] for _, cells in rows]) or labels else []
    width = max(len(rows[0][1]), len(names))
    for number, cells in rows:
        if len(cells) != width:
            raise ValueError(
                f"line {number} ends at column {len(cells)}, but the table's top row at column "
                f"{width}; fill in what is missing, or pass skip_lines for a title"
            )
    first, corner = _first_column(names, rows, labels)
    if first >= width:
        raise ValueError("it has labels but no numbers; check labels and the separators")
    values = _numbers([cell for _, cells in rows for cell in cells[first:]], decimal, delimiter)

    def place(index: list[int]) -> str:
        (number, cells), column = rows[index[0]], first + index[1]
        cell = repr(cells[column][:40]) if cells[column] else "an empty cell"
        if 0 in index and not _NUMBER.fullmatch(cells[column]):
            cell += f" (if it is a heading, pass {'labels' if index[0] else 'header'}=True)"
        return f"line {number}, column {column + 1}: {cell}"

    words = " ".join([*notes, *above, *(cell for _, cells in rows for cell in cells[:first])])
    named_hops = [re.fullmatch(r"hop\W?_?\d+", name, re.I) for name in names[first:]]
    return Table(
        values.reshape(len(rows), -1),
        place,
        mentions_db=bool(re.search(r"(?<![a-z])db[mw]?(?![a-z])", words, re.I)),
        sideways=bool(_CHANNEL.fullmatch(corner) or (named_hops and all(named_hops))),
    )


def _decode(content: bytes) -> str:
    """Decode text. Digits are the same in all code pages, so which one it is cannot matter."""
    if content.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        encoding = "utf-32"
    elif content.startswith((b"\xff\xfe", b"\xfe\xff")):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    if "\0" in text:
        raise ValueError("it is not text, .npy or .mat; save it as one of them")
    return text.translate(_PLAIN)


def _split(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, up to the last one that is not empty."""
    if delimiter == " ":  # MATLAB prints 1 + 2i with spaces.
        line = re.sub(r"(?<=\d) ([+-]) (?=[\d.]++[ij])", r"\1", line.strip())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # One cell would be huge, so this is not the delimiter.
        return [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """Return the separator that turns the last lines into the most numbers and the least else."""
    sample = [line[:2000] for line in lines[-40:] if re.search(r"\d", line)]
    if len(sample) > 1:
        sample = sample[len(sample) // 2 :]  # Titles are at the top.
    if sample and all(re.fullmatch(r"\d+,\d+\s*", line) for line in sample):
        if decimal == ",":
            return ";"
        if decimal is None and any(re.search(r",(0\d|\d{3})", line) for line in lines):
            raise ValueError(
                f"{sample[-1]!r} may be one number or two; pass decimal=',' or decimal='.'"
            )

    def score(delimiter: str) -> float:
        cells = [cell for line in sample for cell in _split(line, delimiter) if cell]
        numbers = sum(_is_data(cell) for cell in cells)
        return numbers - 0.9 * (len(cells) - numbers) if numbers else -np.inf

    return max("\t;, ", key=score)


def _is_data(cell: str) -> bool:
    """Whether a cell is a number, or a mark for a missing one. Any other is a name."""
    return bool(_NUMBER.fullmatch(cell) or _NO_VALUE.fullmatch(cell))


def _counts(cells: list[str]) -> bool:
    """Whether cells may be the numbers of hops or channels: rising, and whole or evenly spaced."""
    try:
        values = np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False
    if len(values) < 3 or not (abs(values) < 1e300).all():
        return values.tolist() in ([0, 1], [1, 2])
    steps = np.diff(values)
    whole = len(values) > 3 and all(cell.lstrip("-").isdigit() for cell in cells)
    return bool(steps.min() > 0 and (whole or np.ptp(steps) < 1e-6 * steps[0]))


def _is_index(column: list[str]) -> bool:
    """Whether a column is all names, or counts its rows from 0 or 1."""
    counted = any(all(c == str(i) for i, c in enumerate(column, start)) for start in (0, 1))
    return counted or (any(column) and not any(map(_is_data, column)))


def _alike(names: list[str]) -> bool:
    """Whether names are of one family, such as ch1, ch2 or a, b."""
    stems = {re.sub(r"[\d.]+", "", name) for name in names if name}
    return len(stems) == 1 or all(len(stem) == 1 for stem in stems)


def _top(rows: list[Row], delimiter: str) -> tuple[int, list[str]]:
    """Return the first row that is no title, note or row of names; and the names, if any."""
    last = rows[-1][1] if rows else []
    width, labels = len(last), sum(not _is_data(cell) for cell in last if cell)
    names: list[str] = []
    for top, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        words = sum(not _is_data(cell) for cell in filled)
        if words == len(filled):
            if words > 1 and len(cells) >= width - 1:
                # Between spaces, one name may be several words.
                names = cells if delimiter != " " or len(cells) <= width else []
            elif names and labels and words == 1 and not _HOP.fullmatch(filled[0]):
                return top, names  # A label whose numbers are missing.
        elif cells[0] != "#" and not all(re.fullmatch("[-=]{3,}", cell) for cell in cells):
            # A note may hold numbers, but it must not be a hop with a bad cell.
            unlike = len(cells) != width or (delimiter == " " and words > labels + 1)
            if names or _is_data(filled[0]) or words <= labels or not unlike:
                return top, names
            if delimiter != " " and (labels or len(filled) > 2 * words):
                return top, names
    raise ValueError("it holds no table of numbers; save one with a row for each hop")


def _is_header(rows: list[Row], names: list[str], header: bool | None) -> bool:
    """Whether the top row, which holds numbers, names the columns."""
    (number, cells), rest = rows[0], [cells for _, cells in rows[1:]]
    if header is False or not rest or (len(names) >= len(cells) and _alike(names[1:])):
        return False
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rest)
    corner, *others = cells[margin:] or [""]
    numbering = _counts([corner, *others]) or (not _NUMBER.fullmatch(corner) and _counts(others))
    if header:
        return numbering or len(names) < len(cells)
    indexed = not corner and _is_index([row[margin] for row in rest])
    if "Unnamed: 0" in cells or (numbering and (indexed or _HOP.fullmatch(corner))):
        return True
    if numbering:
        raise ValueError(
            f"line {number} may be channel numbers; pass header=True to leave it out, "
            "or header=False if it holds gains"
        )
    return False


def _first_column(names: list[str], rows: list[Row], labels: bool | None) -> tuple[int, str]:
    """Return the first column that holds gains, and the name of the labels before it."""
    corner = ""
    for first in range(len(rows[0][1])):
        name = names[first] if first < len(names) else ""
        column = [cells[first] for _, cells in rows]
        if not name and not any(column):  # A margin.
            continue
        if labels is False:
            return first, corner
        for (number, _), cell in zip(rows, column, strict=True):
            if _SUMMARY.fullmatch(cell):
                raise ValueError(f"line {number}, {cell!r}, is no hop; delete it from the file")
        unnamed = bool(names) and not name
        if not any(map(_is_data, column)) and any(column):
            following = [cells[first + 1] for _, cells in rows if len(cells) > first + 1]
            if labels and not _counts(following):  # Else the label is two cells, as in "hop 1".
                return first + 1, corner or name
        elif labels:
            return first + 1, corner or name
        elif not (
            _HOP.fullmatch(name) or _CHANNEL.fullmatch(name) or unnamed and _is_index(column)
        ):
            if unnamed or (
                _counts(column) and not (names and _alike(names[first:]) and len(name) > 1)
            ):
                raise ValueError(
                    f"column {first + 1} may number the rows; pass labels=True to leave it out, "
                    "or labels=False if it holds gains"
                )
            return first, corner
        corner = corner or name
    return len(rows[0][1]), corner


def _numbers(cells: list[str], decimal: str | None, delimiter: str) -> NDArray[Any]:
    """Convert cells to numbers. A bad one becomes NaN, as its channel may yet be left out."""
    valid = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    numbers = [cell for cell, good in zip(cells, valid, strict=True) if good]
    decimal = decimal or _decimal_mark(numbers, delimiter)
    other = "," if decimal == "." else "."
    grouped = re.compile(_THOUSANDS % other + rf"(?:[{decimal}]\d*)?")
    kind = complex if any(cell.rstrip(")")[-1] in "ijIJ" for cell in numbers) else float
    spelling = str.maketrans(decimal + "iIdD", ".jjee", other + " ()")

    def convert(cell: str) -> Any:
        if (other in cell and not grouped.fullmatch(cell)) or (kind is float and "(" in cell):
            return np.nan
        try:
            return kind(cell.translate(spelling))
        except ValueError:
            return np.nan

    missing = {"-inf": -np.inf}  # In dB, a dead channel.
    pairs = zip(cells, valid, strict=True)
    return np.array([convert(c) if good else missing.get(c.lower(), np.nan) for c, good in pairs])


def _decimal_mark(numbers: list[str], delimiter: str) -> str:
    """Return the decimal mark, unless it might be separating thousands."""
    marked = {mark: [cell for cell in numbers if mark in cell] for mark in ".,"}
    if both := [cell for cell in marked["."] if "," in cell]:  # As in 1,234.5.
        return max(".,", key=both[0].rfind)
    mark = "," if marked[","] else "."
    # Semicolons come with decimal commas, so there it is a point that is suspect.
    suspect = (mark == ",") != (delimiter == ";")
    if mark == "." and len(marked["."]) == len(numbers):
        suspect = False
    grouped = re.compile(_THOUSANDS % mark).fullmatch
    if marked[mark] and (all(marked.values()) or (suspect and all(map(grouped, marked[mark])))):
        raise ValueError(
            f"in {marked[mark][0][:40]!r}, {mark!r} may mark decimals or thousands; "
            "pass decimal=',' or decimal='.'"
        )
    return mark
