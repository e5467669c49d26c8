"""From what was measured to linear power gains."""

import re

import numpy as np

from relaycore._types import Flags, Floats
from relaycore.files import headings
from relaycore.files.table import COLUMNS, Axis, Doubt, Table

QUANTITIES = ("power", "amplitude", "loss", "iq")

_DB = re.compile(r"dB|(?<![A-Za-z])(?i:db[mw]?)(?![A-Za-z])")
_STATE = (
    "state db=True or db=False, and the quantity: 'power' for gains or SNRs, 'amplitude' for |h|, "
    "'loss' for path losses, or 'iq' for I and Q by turns"
)


def unit_doubts(
    table: Table, axes: tuple[Axis, Axis], db: bool | None, quantity: str | None
) -> list[Doubt]:
    """Doubt real values if the file has words about them, until ``db`` and ``quantity`` are set."""
    if table.values.dtype.kind == "c" or (db is not None and quantity):
        return []
    texts = [*table.titles, *(name for axis in axes for name in table.kept_names(axis))]
    if db is None:
        if quantity == "loss":
            return [Doubt("say whether the losses are in dB, with db=True or db=False", True)]
        for text in filter(_DB.search, texts):
            return [Doubt(f"{text[:60]!r} mentions dB; {_STATE}", fatal=text[0] not in "#%!")]
        if (table.values == -np.inf).any():
            return [Doubt(f"it holds -inf, as a dead channel is written in dB; {_STATE}")]
    unread = [text for text in dict.fromkeys(texts + table.comments) if _says_more(text, db)]
    if not unread:
        return []
    scale = "in dB" if db else "on a linear scale"
    took = f"each value was taken as {quantity or 'power'} {scale}"
    quoted = ", ".join(repr(text[:60]) for text in unread[:3])
    return [Doubt(f"{took}, whatever is meant by {quoted}; to be sure, {_STATE}")]


def _says_more(text: str, db: bool | None) -> bool:
    """Whether a text has more than single letters and the file format's own words."""
    known = "gains?|snrs?|." if db is None else "gains?|snrs?|.|db[mw]?"
    return "|" in text or not all(
        re.fullmatch(known, word) or headings.marks_labels(word) for word in headings.words(text)
    )


def join_i_and_q(table: Table) -> None:
    """Make each pair of columns, I and then Q, one column of complex responses."""
    values, names = table.values, table.names.get(COLUMNS, [])
    if values.dtype.kind == "c" or values.shape[-1] % 2 or table.is_long:
        raise ValueError(
            "quantity='iq' needs real numbers in pairs of columns, I and then Q, but it has "
            f"shape {values.shape}, of {values.dtype}; {table.how_to_pick()}"
        )
    table.values = np.ascontiguousarray(values, float).view(complex)
    if values.ndim > 2 and values.shape[-1] == 2:  # I and Q have an axis of their own.
        table.values = table.values[..., 0]
        return
    pairs = list(zip(names[::2], names[1::2], strict=False))
    # In I1, Q1 or A(REAL), A(IMAG), the same words tell the two of each pair apart.
    marks = {tuple(w for w in headings.words(i) if w not in headings.words(q)) for i, q in pairs}
    if any(map(headings.stem, names)) and not table.is_picked and (len(marks) > 1 or () in marks):
        raise ValueError(
            f"quantity='iq' needs columns that are I and Q by turns, but they are {names[:8]}; "
            "list the pairs in that order in columns=['...']"
        )
    if names:
        table.names[COLUMNS] = [i and f"{i} + j {q}" for i, q in pairs]
    place = table.place
    table.place = lambda index: place([*index[:-1], 2 * index[-1]]) + ", with the Q after it,"


@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def linear_gains(
    table: Table, axes: tuple[Axis, Axis], db: bool | None, quantity: str | None, noise: float
) -> Floats:
    """Convert the table's values, in place where it can. Skipped entries are not checked."""
    if table.values.dtype.kind == "c":
        if db or quantity in ("power", "loss"):
            raise ValueError("complex responses h are no power, loss or dB; drop db and quantity")
        gains = table.values.real.astype(float) ** 2 + table.values.imag.astype(float) ** 2
    elif db:
        gains = table.values.astype(float, copy=False)
        if quantity == "loss" and (gains < 0).any() and not (gains > 0).any():
            raise ValueError(
                "a loss in dB is positive, but none of these is; "
                "if -80 is a weaker channel than -70, pass quantity='power'"
            )
        gains /= -10 if quantity == "loss" else 10  # In dB, an amplitude equals its power.
        np.power(10.0, gains, out=gains)
    else:
        gains = table.values.astype(float, copy=False)
        cause = f"is negative, so it is no linear gain -- if all hold one quantity, {_STATE}"
        _refuse(table, axes, gains < 0, cause)
        if quantity == "amplitude":
            gains *= gains
        if quantity == "loss":
            np.reciprocal(gains, out=gains)
    gains /= noise
    gains += 0.0  # Turns -0.0 into 0.0.
    cause = "gives no finite number; correct it (a dead channel has gain 0)"
    _refuse(table, axes, ~np.isfinite(gains), cause)
    return gains


def _refuse(table: Table, axes: tuple[Axis, Axis], faulty: Flags, cause: str) -> None:
    """Raise an error at the first faulty entry that is not skipped."""
    for axis in axes:
        np.moveaxis(faulty, axis.number, 0)[sorted(axis.skipped)] = False
    if faulty.any():
        index = [int(i) for i in np.unravel_index(faulty.argmax(), faulty.shape)]
        pick = f"if some columns hold other things, such as phases, {table.how_to_pick()}"
        raise ValueError(f"{table.place(index)} {cause} -- {pick}")
