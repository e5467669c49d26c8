"""``read_gains``: from a file as people save it to linear gains, with no guessing."""

import csv
import os
import re
from collections.abc import Callable, Iterable
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks
from relaycore._checks import Floats

MAX_TEXT, MAX_BINARY = 2**26, 2**30  # Bytes.

_Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its cells.

_REAL = r"(?:\d++(?:[.,]\d++)*+\.?|[.,]\d++)(?:[ed][+-]?\d++)?"
_NUMBER = re.compile(rf"\(?[+-]?{_REAL}(?: ?[+-] ?{_REAL}[ij]|[ij])?\)?", re.I | re.A)
_NO_VALUE = re.compile(r"#+|#\S+[!?]|#?n/?[av]|[+-]?(nan|inf|infinity)|null|none|err\S*|\W+", re.I)
_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:[%s]\d{3})+"
_HOP = re.compile(r"(hop|link|node)s?|index|idx|id|unnamed: 0", re.I)
_CHANNEL = re.compile(r"(channel|ch|subcarrier|bin|tone|freq[a-z]*)s?([ _]\(?\w?hz\)?)?", re.I)
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg):?", re.I)
_PLAIN = str.maketrans("\u2212\xa0\u202f\ufeff\x1a", "-    ")


class _Table(NamedTuple):
    """Numbers, with NaN for each bad cell, and what the text around them suggests."""

    values: NDArray[Any]
    place: Callable[[list[int]], str]  # Says where an entry is in the file.
    mentions_db: bool = False
    sideways: bool = False  # Whether the headings call the rows channels.


def read_gains(
    path: str | os.PathLike[str],
    *,
    db: bool | None = None,
    noise: float = 1.0,
    variable: str | None = None,
    cell: int | None = None,
    hop_axis: int | None = None,
    channel_axis: int | None = None,
    skip_channels: Iterable[int] = (),
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    skip_lines: int = 0,
) -> Floats:
    """Read linear gains from a text table, a ``.npy`` file or a MATLAB file up to ``-v7``.

    Text may be separated by commas, semicolons, tabs or spaces, in any common encoding, with
    decimal commas, quotes, a title, ``#`` comments, a header and labels. Complex entries, such
    as ``1+2i``, are responses h, and give ``|h|**2``. A MATLAB cell array of equal matrices
    becomes a batch. Text over 64 MiB and arrays over 1 GiB are refused; below that, time and
    memory grow in step with the size.

    Args:
        path: The file.
        db: Whether the values are in dB. It must be given if the text mentions dB.
        noise: The noise power, which divides the values. It is linear even if they are in dB.
        variable: The MATLAB variable, if the file has several.
        cell: The one cell to read from a MATLAB cell array, counted from 0.
        hop_axis: The file's axis along which the hop changes: 0 if each row is a hop, as is
            usual, and 1 if each column is.
        channel_axis: Likewise for the channels, in a file with more than two axes.
        skip_channels: Channels to leave out, counted from 0, such as guard subcarriers.
        header: Whether the table's first row names the columns.
        labels: Whether its first column names the rows.
        decimal: ``"."`` or ``","``. The other may then separate thousands.
        skip_lines: Lines to pass over at the top, such as notes that hold numbers.

    Returns:
        Linear gains, shape ``(..., M, N)``, with one row a hop.

    Raises:
        ValueError: For a bad cell, and wherever a guess could change the answer. The message
            gives the file, the place, the cause and the keyword that settles it.
    """
    file = Path(path)
    try:
        if (_checks.finite(noise, "noise") <= 0).any():
            raise ValueError("noise must be a positive power; if it is in dB, pass 10**(x / 10)")
        with file.open("rb") as stream:
            kind = _kind(stream.read(128), file)
            stream.seek(0)
            content = stream.read(MAX_TEXT + 1) if kind == "text" else b""
        if len(content) > MAX_TEXT or file.stat().st_size > MAX_BINARY:
            raise ValueError("the limit is 64 MiB of text or 1 GiB of arrays; split the file")
        if kind != "mat" and (variable, cell) != (None, None):
            raise ValueError("variable and cell are for MATLAB files only; drop them")
        if kind == "text":
            table = _read_table(content, header, labels, decimal, skip_lines)
        elif header or labels or skip_lines:
            raise ValueError("header, labels and skip_lines are for text only; slice the result")
        else:
            table = _Table(_array(file, kind, variable, cell), "index {}".format)
        shape = table.values.shape
        if table.mentions_db and db is None:
            raise ValueError("its headings mention dB; pass db=True, or db=False if it is linear")
        if hop_axis is None and channel_axis is None:
            if table.sideways:
                raise ValueError("its rows seem to be channels; pass hop_axis=1, or 0 if not")
            if kind == "mat" and np.prod(shape[:-2]) > 1:  # MATLAB has no usual order.
                raise ValueError(f"it has shape {shape}; pass hop_axis and channel_axis")
        axes = _axes(shape, hop_axis, channel_axis)
        return _gains(table, axes, skip_channels, db, _checks.number(noise, "noise"))
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def _kind(start: bytes, file: Path) -> str:
    """Tell the format from the first bytes."""
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError(
            "this is a workbook or an archive; save the sheet as CSV (File > Save As), unpack "
            "the archive, or save one array of an .npz with numpy.save"
        )
    if start.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError("this is HDF5 or MATLAB v7.3; in MATLAB, save('new.mat', 'H', '-v7')")
    if start.startswith(b"\x93NUMPY") or file.suffix.lower() == ".npy":
        return "npy"
    is_mat = start.startswith(b"MATLAB 5.0") or (file.suffix.lower() == ".mat" and b"\0" in start)
    return "mat" if is_mat else "text"


def _array(file: Path, kind: str, variable: str | None, cell: int | None) -> NDArray[Any]:
    """Load a NumPy array, never a pickle, or one MATLAB variable."""
    from scipy.io import loadmat, whosmat

    def attempt(load: Callable[..., Any], **options: Any) -> Any:
        try:
            with file.open("rb") as stream:
                return load(stream, **options)
        except Exception as error:  # A damaged file fails in many ways.
            raise ValueError(f"it is no .{kind} file of numbers; save it again ({error})") from None

    if kind == "npy":
        values = attempt(np.lib.format.read_array, allow_pickle=False)
    else:
        shapes = {name: shape for name, shape, _ in attempt(whosmat) if name[:2] != "__"}
        if variable is None and len(shapes) == 1:
            (variable,) = shapes
        if variable not in shapes:
            raise ValueError(f"its variables and their shapes are {shapes}; pass one as variable=")
        if np.prod(shapes[variable], dtype=float) * 8 > MAX_BINARY:
            raise ValueError(f"{variable} unpacks to more than the limit of 1 GiB; split it")
        # Older SciPy lacks this option, and newer SciPy warns without it.
        options = {"spmatrix": False} if "spmatrix" in signature(loadmat).parameters else {}
        values = attempt(loadmat, variable_names=[variable], **options)[variable]
        values = values.toarray() if hasattr(values, "toarray") else values
        if values.dtype == object and values.size:
            values = _cells([np.asarray(each) for each in values.ravel("F")], cell)
        elif cell is not None:
            raise ValueError(f"{variable} is not a cell array; drop cell")
    if values.dtype.kind not in "fiuc":
        raise ValueError("it holds a structure, text or flags; save a plain array of numbers")
    return values


def _cells(cells: list[NDArray[Any]], cell: int | None) -> NDArray[Any]:
    """Return one cell of a MATLAB cell array, or all of them as a batch."""
    if cell is not None:
        if _checks.count(cell, "cell", 0) >= len(cells):
            raise ValueError(f"cell counts from 0, so it must be below {len(cells)}")
        return cells[int(cell)]
    for index, each in enumerate(cells):
        if each.shape != cells[0].shape:
            raise ValueError(
                f"cell 0 has shape {cells[0].shape}, but cell {index} has {each.shape}; "
                f"read one at a time, with cell=0 to cell={len(cells) - 1}"
            )
    return np.array(cells, None if all(c.dtype.kind in "fiuc" for c in cells) else object)


def _axes(shape: tuple[int, ...], hop: int | None, channel: int | None) -> tuple[int, int]:
    """Return the axes of the hops and of the channels."""
    rank = len(shape)
    if rank < 2 or 0 in shape:
        raise ValueError(f"it has shape {shape}; save an array with a row for each hop")
    if not {hop, channel} <= {None, *range(-rank, rank)}:
        raise ValueError(f"it has shape {shape}, so hop_axis and channel_axis are 0 to {rank - 1}")
    if hop is None:
        hop = 1 - channel % 2 if rank == 2 and channel is not None else -2
    if channel is None:
        if rank > 2 and hop % rank != rank - 2:
            raise ValueError(f"it has shape {shape}; pass channel_axis as well as hop_axis")
        channel = 1 - hop % 2 if rank == 2 else -1
    if hop % rank == channel % rank:
        raise ValueError("hop_axis and channel_axis must differ; pass both")
    return hop % rank, channel % rank


@np.errstate(over="ignore", invalid="ignore")
def _gains(
    table: _Table,
    axes: tuple[int, int],
    skip: Iterable[int],
    db: bool | None,
    noise: float,
) -> Floats:
    """Leave out channels, check what is left, and convert it to linear gains."""
    values, channels = table.values, range(table.values.shape[axes[1]])
    skipped = np.ravel(list(skip) if isinstance(skip, Iterable) else skip)
    if skipped.dtype == bool or not set(skipped.tolist()) < set(channels):
        raise ValueError(f"skip_channels must list some, but not all, of 0 to {channels[-1]}")
    kept = np.setdiff1d(channels, skipped)
    values = values.take(kept, axes[1])

    def refuse(faulty: NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            index = [int(i) for i in np.unravel_index(faulty.argmax(), faulty.shape)]
            index[axes[1]] = channel = int(kept[index[axes[1]]])
            raise ValueError(f"{table.place(index)} {cause.format(channel)}")

    if values.dtype.kind == "c":
        if db:
            raise ValueError("it holds complex responses, which cannot be in dB; drop db")
        values = values.real.astype(float) ** 2 + values.imag.astype(float) ** 2
    gains = (10 ** (values.astype(float) / 10) if db else values.astype(float)) / noise
    refuse(
        ~np.isfinite(gains),
        "gives no finite number; correct it (a dead channel has gain 0), or leave it out with "
        "skip_channels=[{}]",
    )
    refuse(gains < 0, "is negative, but gains are not; if the values are in dB, pass db=True")
    return np.ascontiguousarray(np.moveaxis(gains, axes, (-2, -1))) + 0.0


def _read_table(
    content: bytes, header: bool | None, labels: bool | None, decimal: str | None, skip_lines: int
) -> _Table:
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
    if names and len(names) == len(rows[0][1]) - 1:
        # R leaves out the corner; else this was a title.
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
    return _Table(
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


def _top(rows: list[_Row], delimiter: str) -> tuple[int, list[str]]:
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


def _is_header(rows: list[_Row], names: list[str], header: bool | None) -> bool:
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


def _first_column(names: list[str], rows: list[_Row], labels: bool | None) -> tuple[int, str]:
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
