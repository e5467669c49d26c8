"""The table of numbers that the steps of ``read_gains`` hand to one another."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

ROWS, COLUMNS = 0, 1


class Doubt(NamedTuple):
    """A reason to think that a reading is wrong."""

    message: str
    fatal: bool = False  # Otherwise the reading may be right, and gets a warning.
    first_of: int | None = None  # ROWS or COLUMNS, if leaving out the first one ends the doubt.


class Axis(NamedTuple):
    """The hops or the channels: which of the file's axes they are, and which to leave out."""

    noun: str
    number: int
    skipped: frozenset[int]


@dataclass
class Table:
    """The numbers in a file, with NaN for each bad cell, and what was written around them."""

    values: NDArray[Any]
    place: Callable[[list[int]], str] = "index {}".format  # Where an entry is in the file.
    names: dict[int, list[str]] = field(default_factory=dict)  # Of the ROWS and the COLUMNS.
    corner: str = ""  # The heading over the labels.
    titles: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    is_long: bool = False  # The file had a line for each gain, so the axes are known.
    is_picked: bool = False  # The caller named the columns.

    def kept_names(self, axis: Axis) -> list[str]:
        """Return the names of the hops, or of the channels, that are not left out."""
        names = self.names.get(axis.number, [])
        return [name for index, name in enumerate(names) if index not in axis.skipped]

    def how_to_pick(self) -> str:
        """Say how to choose among the columns, and make no choice."""
        if any(self.names.get(COLUMNS, [])) and not self.is_long:
            return "name the columns that hold gains, and no others, in columns=['...']"
        return "pick the gains with NumPy, as in loadtxt(path, usecols=[...]) or array[:, [...]]"
