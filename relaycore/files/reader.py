"""``read_gains``: load a file, hold it to what the caller has stated, and convert it."""

import os
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from relaycore import _checks
from relaycore._types import Floats
from relaycore.files import checks, units
from relaycore.files.array_files import MAX_BINARY, read_array
from relaycore.files.table import COLUMNS, Axis, Diagnostic, Table, kept
from relaycore.files.text_table import read_text

MAX_TEXT = 2**26  # Bytes.
_TOUCHSTONE = re.compile(rb"^ *# *[kmg]?hz +[syzgh] +(ma|db|ri)( +r +[\d.]+)?\s*$", re.I | re.M)


def read_gains(
    path: str | os.PathLike[str],
    *,
    shape: tuple[int, int] | None = None,
    quantity: str | None = None,
    db: bool | None = None,
    noise: float = 1.0,
    missing: float | str | Iterable[float | str] = (),
    variable: str | None = None,
    cell: int | None = None,
    hop_axis: int | None = None,
    channel_axis: int | None = None,
    columns: Sequence[str] | None = None,
    skip_hops: Iterable[int] = (),
    skip_channels: Iterable[int] = (),
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    skip_lines: int = 0,
) -> Floats:
    """Read linear gains from a text table, a ``.npy`` or ``.npz`` file, or a MATLAB file.

    **Every number below the header and to the right of the labels is a gain, with a row for each
    hop.** Labels are words, an unnamed index, or a column with a heading such as ``hop``, ``id``,
    ``channel`` or ``Freq (Hz)``. A table headed ``hop,channel,gain`` has a line for each gain.
    Real values are linear powers, and complex ones are responses h. Hops that are called hops and
    numbered are put in that order. Columns of words at the right are notes.

    It says what it took: in a warning of three lines if that may be right, or else in an error.

    - Until you state ``shape``, it reports headings that repeat or are not of one family (ch1,
      ch2), and what it left out that may be gains. With more than two axes, state which are which.
    - Until you state ``quantity`` and ``db``, it reports real values in a file with words that it
      does not know. It knows only single letters, the labels' headings, "gain", "SNR" and "dB".
    - It warns of a keyword that cannot apply, or refuses it if it asks to leave something out.

    Args:
        path: The file: up to 64 MiB of text, or 1 GiB of arrays, with MATLAB's up to ``-v7``.
            Text may be separated by commas, semicolons, tabs or spaces, in any common encoding,
            and usually takes 10 to 40 times its size in memory. An instrument's own format is not
            read: scikit-rf reads Touchstone, and CSIKit and csiread read Wi-Fi cards' captures.
        shape: ``(hops, channels)``, which the result's last two axes must be. It only checks:
            it never drops, transposes or reshapes.
        quantity: ``"power"`` for gains or SNRs; ``"amplitude"`` for h or ``|h|``, which is
            squared; ``"loss"``, which is inverted, and needs ``db``; or ``"iq"`` for columns
            that hold the real and the imaginary part of h by turns.
        db: Whether the values are in dB, which are the same for a power and an amplitude.
        noise: The noise power, which divides the gains. It is linear even if they are in dB.
        missing: The code, or codes, for no reading, such as ``127`` or ``["NA", -999]``. Each
            becomes a dead channel, of gain 0. ``numpy.nan`` stands for NaN and for empty cells.
        variable: The array to read, if the file has several, or a field, such as ``"S.H"``.
        cell: The one cell to read from a MATLAB cell array, counted from 0. By default, a cell
            array of equal matrices becomes a batch, without any empty cells at its end.
        hop_axis: The file's axis along which the hop changes: 0 if each row is a hop, as is
            usual, and 1 if each column is.
        channel_axis: Likewise for the channels, in a file with more than two axes.
        columns: The headings of the only columns to read, in order, such as ``["S21(DB)"]``.
        skip_hops: Hops to leave out, counted from 0 as in the file, such as a row of means.
        skip_channels: Channels to leave out, counted from 0, such as guard subcarriers.
        header: Whether the table's first row names the columns.
        labels: Whether its first column names the rows.
        decimal: ``"."`` or ``","``. The other may then separate thousands.
        skip_lines: Lines to pass over at the top, such as notes that hold numbers.

    Returns:
        Linear gains, shape ``(..., M, N)``, with one row a hop.

    Raises:
        ValueError: For a bad cell, another shape, mixed units, or a reading that cannot be
            right. The message gives the file, the place and the cause.
    """
    file = Path(path)
    try:
        noise = _noise(noise)
        if shape is not None:
            shape = _checks.two_counts(shape, "(hops, channels), such as (3, 64)")
        if quantity is not None:
            quantity = _checks.option(quantity, "quantity", units.QUANTITIES)
        kind = _kind(file)
        numbers, words = _codes(missing)
        picked = None if columns is None else np.ravel(columns).tolist()
        text = dict(header=header, labels=labels, columns=picked, skip_lines=skip_lines)
        ignored = _check_keywords(kind, db, decimal, variable, cell, text)
        if kind == "text":
            skip_lines = _checks.count(skip_lines, "skip_lines", 0)
            table = read_text(file.read_bytes(), header, labels, picked, decimal, skip_lines, words)
        else:
            table = read_array(file, kind, variable, cell)
        units.mark_missing(table, numbers)
        if quantity == "iq":
            units.join_i_and_q(table)

        unstated = hop_axis is None and channel_axis is None
        if table.is_long and (hop_axis in (1, -1) or channel_axis in (0, -2)):
            ignored.append("hop_axis" if hop_axis in (1, -1) else "channel_axis")
            hop_axis = channel_axis = None  # The header says which are the hops.
        hop_axis, channel_axis = _axes(table, hop_axis, channel_axis)
        hops = _axis(table, "hop", hop_axis, skip_hops)
        axes = hops, _axis(table, "channel", channel_axis, skip_channels)
        can_be_swapped = unstated and kept(table.values, axes).size > 1
        found = _check_axes(table, kind, shape) if can_be_swapped else []
        found += units.check_units(table, axes, db, quantity)
        warning = checks.report(table, axes, shape, found)
        gains = units.linear_gains(table, axes, db, quantity, noise)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    name = str(file) if len(str(file)) <= 33 else f"...{str(file)[-30:]}"
    if ignored:
        _checks.warn(f"{name}: ignored {' and '.join(ignored)}, which cannot apply")
    if warning:
        _checks.warn(f"{name}: {warning}")

    order = table.hop_order(hops)
    del table  # So that there are never more than two copies of a large file's numbers.
    gains = np.moveaxis(kept(gains, axes), (hop_axis, channel_axis), (-2, -1))
    return np.ascontiguousarray(gains[order] if order else gains)


def _codes(missing: Any) -> tuple[list[float], set[str]]:
    """Return the codes for no reading: the numbers, and the texts in lower case."""
    is_list = isinstance(missing, Iterable) and not isinstance(missing, str | np.ndarray)
    codes = list(missing if is_list else np.array(missing, object).flat)
    if not all(isinstance(code, str | Real) and not isinstance(code, bool) for code in codes):
        raise ValueError(f"missing must be a number, a text or a list of them, not {missing!r}")
    numbers, words = [], set()
    for code in codes:
        try:
            numbers.append(float(code))
        except ValueError:
            words.add(code.strip().lower())
    return numbers, words | ({"", "nan"} if np.isnan(numbers).any() else set())


def _noise(noise: float) -> float:
    if (_checks.finite(noise, "noise") <= 0).any():
        raise ValueError("noise must be a positive power; if it is in dB, pass 10**(x / 10)")
    return _checks.number(noise, "noise")


def _kind(file: Path) -> str:
    """Tell the format from the first bytes: "text", "npy", "npz" or "mat"."""
    with file.open("rb") as stream:
        start = stream.read(2**12)
    suffix = file.suffix.lower()
    kind = "text"
    if start.startswith(b"\x93NUMPY") or suffix == ".npy":
        kind = "npy"
    if start.startswith(b"MATLAB 5.0") or (suffix == ".mat" and b"\0" in start):
        kind = "mat"
    if start.startswith(b"PK\3\4") and b".npy" in start:
        kind = "npz"
    elif start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("this is a workbook or an archive; save the sheet as CSV, or unpack it")
    if start.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError(
            "this is HDF5 or MATLAB v7.3; in MATLAB, save('new.mat', 'H', '-v7'), "
            "or load it with h5py and save the array with numpy.save"
        )
    if re.fullmatch(r"\.s\d+p", suffix) or _TOUCHSTONE.search(start):
        raise ValueError(
            "this is a Touchstone file; with scikit-rf, skrf.Network(path).s[:, 1, 0] is one "
            "hop's response. Stack the hops as rows, and save them with numpy.save"
        )
    if file.stat().st_size > (MAX_TEXT if kind == "text" else MAX_BINARY):
        raise ValueError("the limit is 64 MiB of text or 1 GiB of arrays; split the file")
    return kind


def _check_keywords(
    kind: str, db: object, decimal: object, variable: object, cell: object, text: dict[str, Any]
) -> list[str]:
    """Return the keywords that this kind of file has no use for, if they leave nothing out."""
    for name, flag in {"db": db, "header": text["header"], "labels": text["labels"]}.items():
        if flag not in (None, True, False):
            raise ValueError(f"{name} must be True or False, not {flag!r}")
    if kind == "text" and decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    for name, value in {**text, "cell": cell}.items():
        if value and kind != ("mat" if name == "cell" else "text"):
            raise ValueError(f"{name} cannot apply to this {kind} file; drop it")
    needless = {
        "decimal": decimal is not None and kind != "text",
        "variable": variable is not None and kind in ("text", "npy"),
        "cell": cell is not None and kind != "mat",
    }
    return [name for name in needless if needless[name]]


def _check_axes(table: Table, kind: str, stated: tuple[int, int] | None) -> list[Diagnostic]:
    """Check that the last two axes are the hops and the channels."""
    shape = table.values.shape
    if kind == "text":
        return checks.check_orientation(table, stated)
    if np.prod(shape[:-2]) == 1 or (stated == shape[-2:] and kind != "mat"):
        return []
    ask = f"it has shape {shape}; pass hop_axis and channel_axis"
    return [Diagnostic(ask, fatal=kind == "mat")]  # MATLAB has no usual order.


def _axes(table: Table, hop: int | None, channel: int | None) -> tuple[int, int]:
    """Return the axes of the hops and of the channels, counted from 0."""
    shape, rank = table.values.shape, table.values.ndim
    if not {hop, channel} <= {None, *range(-rank, rank)}:
        raise ValueError(f"it has shape {shape}, so hop_axis and channel_axis are 0 to {rank - 1}")
    if rank == 2 and hop is not None and channel is None:
        channel = 1 - hop % 2
    if rank == 2 and hop is None and channel is not None:
        hop = 1 - channel % 2
    if hop is None:
        hop = -2
    if channel is None:
        if hop % rank != rank - 2:
            raise ValueError(f"it has shape {shape}; pass channel_axis as well as hop_axis")
        channel = -1
    if hop % rank == channel % rank:
        raise ValueError("hop_axis and channel_axis must differ; pass both")
    return int(hop % rank), int(channel % rank)


def _axis(table: Table, noun: str, number: int, skip: Iterable[int]) -> Axis:
    """Check which hops, or which channels, are to be left out."""
    size = table.values.shape[number]
    if isinstance(skip, Iterable):
        skip = list(skip)
    numbers = np.ravel(skip)
    listed = set(numbers.tolist())
    exist = numbers.dtype.kind in "fiu" and all(0 <= i < size and i % 1 == 0 for i in listed)
    skipped = listed | set(range(size - table.notes, size) if number == COLUMNS else ())
    if not exist or len(skipped) == size:
        raise ValueError(f"skip_{noun}s must list some, but not all, of 0 to {size - 1}")
    return Axis(noun, number, listed, sorted(map(int, skipped)))
