"""Running sums over groups of draws, from which a sweep gets its means and their intervals."""

from dataclasses import dataclass

import numpy as np

from relaycore._types import Floats, Indices

GROUPS = 40


@dataclass(frozen=True)
class Tally:
    """The rates of all draws so far, summed within each group. No draw is stored."""

    sums: Floats  # (curves, groups, SNRs)
    counts: Floats  # (groups,)

    def add(self, rates: Floats, group: Indices) -> None:
        """Add ``rates[curve, draw, snr]`` to the sums of each draw's ``group``."""
        member = 1.0 * (group == np.arange(len(self.counts))[:, None])
        self.sums[:] += member @ rates
        self.counts[:] += member.sum(1)

    def without(self, group: int) -> "Tally":
        """Return the sums of all the other groups, merged into one."""
        others = np.arange(len(self.counts)) != group
        sums = self.sums[:, others].sum(1, keepdims=True)
        return Tally(sums, self.counts[others].sum(keepdims=True))


def group_of(draw: Indices, draws: int, way: str) -> Indices:
    """Return the group of each draw, out of ``draws``, in one of the ways of ``Grouping``."""
    if way == "dealt":
        return draw % GROUPS
    return draw.astype(np.int64) * min(GROUPS, draws) // draws


class Grouping:
    """Two ways to put draws in groups. Sweeps can be compared in any way that they all have.

    * ``"dealt"``: draw i goes to group i mod 40, however many draws there are. This suits
      independent draws only.
    * ``"runs"``: consecutive draws share a group, so neighbours in time may be alike.
    """

    def __init__(self, curves: int, draws: int, snrs: int, *, independent: bool) -> None:
        self.draws = draws
        self.added = 0
        self.groups = min(GROUPS, draws)
        self.tallies = {"runs": self._empty(curves, snrs)}
        if independent:
            self.tallies["dealt"] = self._empty(curves, snrs)

    def add(self, rates: Floats) -> None:
        """Add the next draws, as ``rates[curve, draw, snr]``."""
        draw = np.arange(self.added, self.added + rates.shape[1])
        for way, tally in self.tallies.items():
            tally.add(rates, group_of(draw, self.draws, way))
        self.added += len(draw)

    def _empty(self, curves: int, snrs: int) -> Tally:
        return Tally(np.zeros((curves, self.groups, snrs)), np.zeros(self.groups))
