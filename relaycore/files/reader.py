"""``read_gains``: load a file, hold it to what the caller has stated, and convert it."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from relaycore import _checks
from relaycore._types import Floats
from relaycore.files import doubts, units
from relaycore.files.arrays import MAX_BINARY, read_mat, read_npy
from relaycore.files.lines import Sheet
from relaycore.files.sheets import read_sheet
from relaycore.files.table import Axis, Doubt, Table

MAX_TEXT = 2**26  # Bytes.
_MOST_PLAIN_AXES = 4
_TOUCHSTONE = re.compile(rb"^\s*# *[kmg]?hz +[syzgh] +(ma|db|ri)\b", re.I | re.M)


def read_gains(
    path: str | os.PathLike[str],
    *,
    shape: tuple[int, int] | None = None,
    quantity: str | None = None,
    db: bool | None = None,
    noise: float = 1.0,
    variable: str | None = None,
    cell: int | None = None,
    hop_axis: int | None = None,
    channel_axis: int | None = None,
    skip_hops: Iterable[int] = (),
    skip_channels: Iterable[int] = (),
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    skip_lines: int = 0,
) -> Floats:
    """Read linear gains from a text table, a ``.npy`` file or a MATLAB file up to ``-v7``.

    1. State what you measured, with ``shape`` and ``quantity``. Another shape is an error.
    2. Rows are hops and columns are channels, unless ``hop_axis`` says otherwise.
    3. Titles, ``#`` comments, a header and labels are left out. Every other number is a gain.
    4. A table headed ``hop``, ``channel`` and one other name has a line for each gain.
    5. Values are powers, and complex ones are responses h. If dB are mentioned, give ``db``.
    6. Without ``shape``, it is silent only if the channels' names are of one family (ch1, ch2),
       no name repeats or stands out, the rows do not look like channels, and no line with
       numbers side by side was left out. Hops may each have a name of their own.
    7. Otherwise it says what it took: in a warning if that may be right, or else in an error.
    8. A keyword does what it says, and leaves out nothing more.

    Args:
        path: The file: up to 64 MiB of text, or 1 GiB of arrays. Text may be separated by
            commas, semicolons, tabs or spaces, in any common encoding. Its layout is judged
            from its first 10,000 rows and columns or first MiB, and its last row. An
            instrument's own format is not read: scikit-rf reads Touchstone, and CSIKit and
            csiread read the captures of Wi-Fi cards.
        shape: ``(hops, channels)``, which the result's last two axes must be. It only checks:
            it never drops, transposes or reshapes.
        quantity: ``"power"`` for gains or SNRs; ``"amplitude"`` for h or ``|h|``, which is
            squared; ``"loss"``, which is inverted, and needs ``db``; or ``"iq"`` for columns
            that hold the real and the imaginary part of h by turns.
        db: Whether the values are in dB, which are the same for a power and an amplitude.
        noise: The noise power, which divides the gains. It is linear even if they are in dB.
        variable: The MATLAB variable, if the file has several, or a field, such as ``"S.H"``.
        cell: The one cell to read from a MATLAB cell array, counted from 0. By default, a cell
            array of equal matrices becomes a batch.
        hop_axis: The file's axis along which the hop changes: 0 if each row is a hop, as is
            usual, and 1 if each column is.
        channel_axis: Likewise for the channels, in a file with more than two axes.
        skip_hops: Hops to leave out, counted from 0, such as a row of means.
        skip_channels: Channels to leave out, counted from 0, such as guard subcarriers.
        header: Whether the table's first row names the columns.
        labels: Whether its first column names the rows.
        decimal: ``"."`` or ``","``. The other may then separate thousands.
        skip_lines: Lines to pass over at the top, such as notes that hold numbers.

    Returns:
        Linear gains, shape ``(..., M, N)``, with one row a hop.

    Raises:
        ValueError: For a bad cell, another shape, or a reading that cannot be right. The message
            gives the file, the place, the cause and the keywords that settle it.

    Warns:
        UserWarning: For a reading that may be wrong, or more than four axes and no ``hop_axis``.
    """
    file = Path(path)
    try:
        noise = _noise(noise)
        shape = _stated_shape(shape)
        if quantity is not None:
            quantity = _checks.option(quantity, "quantity", units.QUANTITIES)
        for name, flag in {"db": db, "header": header, "labels": labels}.items():
            if flag not in (None, True, False):
                raise ValueError(f"{name} must be True or False, not {flag!r}")
        kind = _kind(file)
        table = _load(file, kind, variable, cell, header, labels, decimal, skip_lines)
        if quantity == "iq":
            units.join_i_and_q(table)

        unit_doubts = units.unit_doubts(table, db, quantity)
        axis_doubts = []
        if hop_axis is None and channel_axis is None:
            axis_doubts = _axis_doubts(table, kind, shape)
        hop_axis, channel_axis = _axes(table, hop_axis, channel_axis)
        hops = _axis(table, "hop", hop_axis, skip_hops)
        channels = _axis(table, "channel", channel_axis, skip_channels)
        warning = doubts.judge(table, hops, channels, shape, axis_doubts, unit_doubts)
        gains = units.linear_gains(table, (hops, channels), db, quantity, noise)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    if warning:
        _checks.warn(f"{file}: {warning}")

    del table  # So that there are never more than two copies of a large file's numbers.
    for axis in (hops, channels):
        if axis.skipped:
            gains = np.delete(gains, sorted(axis.skipped), axis.number)
    return np.ascontiguousarray(np.moveaxis(gains, (hop_axis, channel_axis), (-2, -1)))


def _noise(noise: float) -> float:
    if (_checks.finite(noise, "noise") <= 0).any():
        raise ValueError("noise must be a positive power; if it is in dB, pass 10**(x / 10)")
    return _checks.number(noise, "noise")


def _stated_shape(shape: tuple[int, int] | None) -> tuple[int, int] | None:
    if shape is None:
        return None
    if np.shape(shape) != (2,):
        raise ValueError(f"shape must be (hops, channels), such as (3, 64), not {shape!r}")
    return _checks.count(shape[0], "shape[0]"), _checks.count(shape[1], "shape[1]")


def _kind(file: Path) -> str:
    """Tell the format from the first bytes: "text", "npy" or "mat"."""
    with file.open("rb") as stream:
        start = stream.read(2**12)
    suffix = file.suffix.lower()
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError(
            "this is a workbook or an archive; save the sheet as CSV (File > Save As), unpack "
            "the archive, or save one array of an .npz with numpy.save"
        )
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
    if start.startswith(b"\x93NUMPY") or suffix == ".npy":
        return "npy"
    if start.startswith(b"MATLAB 5.0") or (suffix == ".mat" and b"\0" in start):
        return "mat"
    return "text"


def _load(
    file: Path,
    kind: str,
    variable: str | None,
    cell: int | None,
    header: bool | None,
    labels: bool | None,
    decimal: str | None,
    skip_lines: int,
) -> Table:
    """Return the numbers in the file, as they are written."""
    if file.stat().st_size > {"text": MAX_TEXT}.get(kind, MAX_BINARY):
        raise ValueError("the limit is 64 MiB of text or 1 GiB of arrays; split the file")
    if kind != "mat" and (variable, cell) != (None, None):
        raise ValueError("variable and cell are for MATLAB files only; drop them")
    if kind == "text":
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
        with file.open("rb") as stream:
            sheet = Sheet(
                stream.read(MAX_TEXT), _checks.count(skip_lines, "skip_lines", 0), decimal
            )
        return read_sheet(sheet, header, labels, decimal)
    if header or labels or skip_lines:
        raise ValueError(
            "header, labels and skip_lines are for text only; use skip_hops or skip_channels"
        )
    if kind == "npy":
        values = read_npy(file)
    else:
        values = read_mat(file, variable, cell)
    if values.ndim < 2 or values.size == 0:
        raise ValueError(f"it has shape {values.shape}; save an array with a row for each hop")
    return Table(values)


def _axis_doubts(table: Table, kind: str, stated: tuple[int, int] | None) -> list[Doubt]:
    """Doubt that the last two axes are the hops and the channels."""
    shape = table.values.shape
    if kind == "text":
        return doubts.sideways(table, stated)
    ask = f"it has shape {shape}; pass hop_axis and channel_axis, to say which axes these are"
    if kind == "mat" and np.prod(shape[:-2]) > 1:  # MATLAB has no usual order.
        return [Doubt(ask, fatal=True)]
    if len(shape) > _MOST_PLAIN_AXES:
        return [Doubt(ask)]
    return []


def _axes(table: Table, hop: int | None, channel: int | None) -> tuple[int, int]:
    """Return the axes of the hops and of the channels, counted from 0."""
    shape, rank = table.values.shape, table.values.ndim
    if not {hop, channel} <= {None, *range(-rank, rank)}:
        raise ValueError(f"it has shape {shape}, so hop_axis and channel_axis are 0 to {rank - 1}")
    if table.is_long:  # Its header has said which is which.
        return 0, 1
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
    listed = np.ravel(skip)
    skipped = set(listed.tolist())
    exist = listed.dtype.kind in "fiu" and all(0 <= i < size and i % 1 == 0 for i in skipped)
    if not exist or len(skipped) == size:
        raise ValueError(f"skip_{noun}s must list some, but not all, of 0 to {size - 1}")
    return Axis(noun, number, frozenset(map(int, skipped)))
