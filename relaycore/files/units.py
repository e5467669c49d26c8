"""From what was measured to linear power gains."""

import re

import numpy as np

from relaycore._types import Flags, Floats
from relaycore.files import names
from relaycore.files.table import COLUMNS, Axis, Doubt, Table

QUANTITIES = ("power", "amplitude", "loss", "iq")

_DB = re.compile(r"(?i:decibel|dezibel|db[mw]?(?![a-z]))|dB")
_LOSS = re.compile(r"loss(es)?(?![a-z])|attenuation|(?<![a-z])pl(?![a-z])", re.I)
_AMPLITUDE = re.compile(
    r"\|\w[\w()]{0,9}\||(?<![a-z])(mag(nitudes?)?|ampl?(itudes?)?|abs)(?![a-z])", re.I
)
_SQUARED = re.compile(r"\^ ?2|\*\* ?2|²|squared", re.I)
_POWER = re.compile(r"gain|snr|power", re.I)
_DB_READINGS = (
    "pass db=True for gains or SNRs in dB, db=True and quantity='loss' for losses in dB, "
    "or db=False if it is linear"
)


def unit_doubts(table: Table, db: bool | None, quantity: str | None) -> list[Doubt]:
    """Return the doubts that ``db`` and ``quantity`` would settle."""
    doubts = []
    if db is None:
        doubts += _db_doubts(table, quantity)
    if quantity is None and table.values.dtype.kind != "c":
        words = f"{table.words}\n{table.skipped_words}"
        # Words about power as well, or signs that a loss does not have, leave it open.
        certain = not (_POWER.search(words) or table.skipped_words or (table.values < 0).any())
        if _LOSS.search(words):
            doubt = "it mentions a loss; pass quantity='loss' if a larger value is a weaker channel"
            doubts.append(Doubt(f"{doubt}, or quantity='power' if it is a stronger one", certain))
        elif not db and _AMPLITUDE.search(words) and not _SQUARED.search(words):
            doubt = "it mentions an amplitude; pass quantity='amplitude' if the values are |h|"
            doubts.append(Doubt(f"{doubt}, or quantity='power' if they are |h|**2", certain))
    return doubts


def _db_doubts(table: Table, quantity: str | None) -> list[Doubt]:
    if _DB.search(table.words):
        return [Doubt(f"its headings mention dB; {_DB_READINGS}", fatal=True)]
    if quantity == "loss":
        return [Doubt("say whether the losses are in dB, with db=True or db=False", fatal=True)]
    if _DB.search(table.skipped_words):
        return [Doubt(f"the skipped lines mention dB; {_DB_READINGS}")]
    if (table.values == -np.inf).any():
        return [Doubt(f"it holds -inf, as a dead channel is written in dB; {_DB_READINGS}")]
    return []


def join_i_and_q(table: Table) -> None:
    """Make each pair of columns, I and then Q, one column of complex responses."""
    values, found = table.values, table.names(COLUMNS)
    if values.dtype.kind == "c" or values.shape[-1] % 2:
        raise ValueError(
            "quantity='iq' needs real numbers in pairs of columns, I and then Q, but it has "
            f"shape {values.shape}, of {values.dtype}"
        )
    named = any(found) and not all(name.isdigit() for name in found)
    if named and not names.in_pairs(found):
        raise ValueError(
            f"quantity='iq' needs columns that are I and Q by turns, but they are {found[:8]}; "
            "reorder them, and delete any others"
        )
    table.values = np.ascontiguousarray(values, float).view(complex)
    if values.ndim > 2 and values.shape[-1] == 2:  # I and Q have an axis of their own.
        table.values = table.values[..., 0]
        return
    place = table.place

    def place_of_pair(index: list[int]) -> str:
        *row, pair = index
        q_is_at_fault = np.isfinite(table.values[*index].real)
        return place([*row, 2 * pair + int(q_is_at_fault)])

    table.place = place_of_pair
    if values.ndim == 2:
        headings = table.headings[COLUMNS]
        pairs = {index // 2: heading for index, heading in headings.items() if index % 2 == 0}
        table.headings = (table.headings[0], pairs)


@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def linear_gains(
    table: Table, axes: tuple[Axis, Axis], db: bool | None, quantity: str | None, noise: float
) -> Floats:
    """Convert the table's values, in place where it can. Skipped entries are not checked."""
    if table.values.dtype.kind == "c":
        gains = _squared_responses(table, db, quantity)
    elif db:
        gains = table.values.astype(float, copy=False)
        if quantity == "loss":
            _refuse_gains_as_losses(gains)
            gains *= -1
        gains /= 10  # An amplitude in dB is 20 log |h|, which is the power in dB as well.
        np.power(10.0, gains, out=gains)
    else:
        gains = table.values.astype(float, copy=False)
        _refuse(table, axes, gains < 0, _NEGATIVE)
        if quantity == "amplitude":
            gains *= gains
        if quantity == "loss":
            np.reciprocal(gains, out=gains)
    gains /= noise
    gains += 0.0  # Turns -0.0 into 0.0.
    _refuse(table, axes, ~np.isfinite(gains), _NOT_FINITE)
    return gains


_NEGATIVE = (
    "is negative, but gains are not. If the values are in dB, pass db=True; if the columns are "
    "I and Q by turns, pass quantity='iq'; if some are phases or other data, leave those out"
)
_NOT_FINITE = (
    "gives no finite number; correct it (a dead channel has gain 0), or leave it out with {}"
)


def _squared_responses(table: Table, db: bool | None, quantity: str | None) -> Floats:
    if db:
        raise ValueError("it holds complex responses, which cannot be in dB; drop db")
    if quantity in ("power", "loss"):
        raise ValueError(
            f"it holds complex responses h, which are no {quantity}; pass quantity='amplitude'"
        )
    return table.values.real.astype(float) ** 2 + table.values.imag.astype(float) ** 2


def _refuse_gains_as_losses(db: Floats) -> None:
    if (db < 0).any() and not (db > 0).any():
        raise ValueError(
            "a loss in dB is positive, but none of these is; "
            "if -80 is a weaker channel than -70, pass quantity='power'"
        )


def _refuse(table: Table, axes: tuple[Axis, Axis], faulty: Flags, cause: str) -> None:
    """Raise an error at the first faulty entry that is not skipped."""
    for axis in axes:
        np.moveaxis(faulty, axis.number, 0)[sorted(axis.skipped)] = False
    if faulty.any():
        index = [int(i) for i in np.unravel_index(faulty.argmax(), faulty.shape)]
        channels = axes[1]
        keyword = channels.skipping([index[channels.number]])
        raise ValueError(f"{table.place(index)} {cause.format(keyword)}")
