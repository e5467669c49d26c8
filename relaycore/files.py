"""``read_gains``: from a file as people save it to linear gains, with no guessing."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaycore import _checks
from relaycore._checks import Floats
from relaycore._text import Table, read_table

MAX_TEXT, MAX_BINARY = 2**26, 2**30  # Bytes.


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
        Linear gains, shape ``(..., M, N)``: one row a hop.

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
            table = read_table(content, header, labels, decimal, skip_lines)
        elif header or labels or skip_lines:
            raise ValueError("header, labels and skip_lines are for text only; slice the result")
        else:
            table = Table(_array(file, kind, variable, cell), "index {}".format)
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
        values = attempt(loadmat, variable_names=[variable])[variable]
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
    table: Table,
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
