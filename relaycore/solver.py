"""``solve``: check the input, pair the channels, allocate the power and report."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats, Indices
from relaycore.pairing import _strongest_first
from relaycore.power.af_search import share_exact
from relaycore.power.bottleneck import share_df
from relaycore.power.prices import share_nodes
from relaycore.power.waterfill import share_total
from relaycore.rates import _end_to_end

#: Draws are solved in blocks of about this many gains, which stay in the processor's cache.
_BLOCK = 2**17


@dataclass(frozen=True, repr=False, eq=False)
class Solution:
    """A pairing, its powers, and how good they are. Leading axes are those of ``gains``.

    Attributes:
        paths: ``paths[..., m, i]`` is the channel, from 0, that path ``i`` uses on hop ``m``.
        power: Shape ``(..., M, N)``, in the caller's channel order and never over budget.
        path_snr: The end-to-end SNR of each path, shape ``(..., N)``, linear.
        rate: The true sum rate (6) of this pairing and power, in bit/s/Hz.
        upper_bound: A proven bound on the best rate for this pairing: a dual value for
            ``"optimal"``, the maximum of (33) for ``"high-snr"``. For ``"uniform"``, where
            no power is chosen, it is ``rate``.
    """

    paths: Indices
    power: Floats
    path_snr: Floats
    rate: Floats
    upper_bound: Floats

    @property
    def gap(self) -> Floats:
        """The largest share of the optimum that can be missing, ``1 - rate / upper_bound``."""
        return (self.upper_bound - self.rate) / np.where(self.upper_bound, self.upper_bound, 1)

    def __repr__(self) -> str:
        *batch, hops, channels = self.power.shape
        lines = [f"Solution for M = {hops} hops, N = {channels} channels"]
        if batch:
            lines[0] += f", batch shape {tuple(batch)}"
        if self.rate.size:
            mean = "mean " if batch else ""
            lines.append(f"  {mean}rate {self.rate.mean():.4g} bit/s/Hz")
            lines[-1] += f" ({mean}upper bound {self.upper_bound.mean():.4g})"
        for i in range(0 if batch else min(channels, 8)):
            route = self.paths[:, i]
            powers = ", ".join(f"{p:.4g}" for p in self.power[np.arange(hops), route])
            lines.append(
                f"  path {i}: channels {' > '.join(map(str, route))}; "
                f"power {powers}; SNR {self.path_snr[i]:.4g}"
            )
        if not batch and channels > 8:
            lines.append(f"  ... and {channels - 8} more in .paths and .power")
        return "\n".join(lines)


def solve(
    gains: ArrayLike,
    *,
    relaying: str = "df",
    total_power: ArrayLike | None = None,
    node_power: ArrayLike | None = None,
    pairing: str = "sorted",
    allocation: str = "optimal",
    reuse: float | None = None,
) -> Solution:
    """Pair the channels of a relay chain and allocate its power.

    Args:
        gains: Linear gains ``|h|**2 / noise power``, shape ``(..., M, N)``: one row a hop,
            one column a channel, and any leading batch axes.
        relaying: ``"df"`` (decode and forward) or ``"af"`` (amplify and forward).
        total_power: One budget for all nodes, (4), in the unit of the noise power. An array
            broadcasts over the batch axes, to give each network its own.
        node_power: A budget for each node, (5): one number, M numbers, or shape ``(..., M)``
            to give each network its own. Optimising it costs up to ``M**2 N + M**3`` a step, and
            more than 4,096 hops are refused. Give exactly one of ``total_power`` and
            ``node_power``. Either may be a row or a column, as MATLAB saves them.
        pairing: ``"sorted"`` by gain, or ``"none"``: each path stays on one channel.
        allocation: ``"uniform"``; ``"optimal"``; or, for AF only, ``"high-snr"``, the
            paper's rule, which maximises bound (33). ``"optimal"`` DF and ``"high-snr"``
            are convex and are solved to a relative gap of 1e-8 or less. ``"optimal"`` AF
            is not convex: read ``Solution.gap`` for how much may be missing.
        reuse: The spatial reuse factor F_s; by default ``min(M, 3)``.

    Raises:
        ValueError: For bad input.
        RuntimeError: If an iteration does not converge.

    Warns:
        UserWarning: If 20 or more hops outnumber the channels, as in a transposed array.

    Examples:
        >>> solve([[1, 4], [4, 1]], node_power=2)
        Solution for M = 2 hops, N = 2 channels
          rate 1.7 bit/s/Hz (upper bound 1.7)
          path 0: channels 1 > 0; power 1.375, 1.375; SNR 5.5
          path 1: channels 0 > 1; power 0.625, 0.625; SNR 0.625
    """
    relaying = _checks.option(relaying, "relaying", ("df", "af"))
    pairing = _checks.option(pairing, "pairing", ("sorted", "none"))
    allocation = _checks.option(allocation, "allocation", ("uniform", "optimal", "high-snr"))
    _checks.method(relaying, allocation)
    values = _checks.network(gains, "gains")
    limit, shared = _checks.budget(values, total_power, node_power)
    *batch, hops, channels = shape = values.shape
    bits = 1 / (_checks.reuse_factor(reuse, hops) * np.log(2))
    _checks.hop_count(hops, priced=not shared and allocation != "uniform")
    _checks.upright(values)

    values, limits = values.reshape(-1, hops, channels), limit.reshape(-1, hops, 1)
    paths, power = np.empty(values.shape, np.intp), np.empty(values.shape)
    end, bound = np.empty((len(values), channels)), np.zeros(len(values))
    size = _block_size(hops, channels)
    for start in range(0, len(values), size):
        part = slice(start, start + size)
        block, limit, spent = values[part], limits[part], power[part]

        paths[part] = _strongest_first(block) if pairing == "sorted" else np.arange(channels)
        along_paths = _path_index(paths[part])
        paired = block.take(along_paths)

        if allocation == "uniform":
            spent[:] = limit / (hops * channels if shared else channels)
        else:
            budget = limit.transpose(1, 2, 0).copy()
            share, bound[part] = _allocate(paired * budget, relaying, allocation, shared)
            spent.reshape(-1)[along_paths] = share * budget
        _checks.trim(spent, limit[:, :1] if shared else limit, (-2, -1) if shared else -1)
        end[part] = _end_to_end(paired * spent.take(along_paths), relaying, axis=0).T

    rate = np.log1p(end).sum(-1)
    return Solution(
        paths=paths.reshape(shape),
        power=power.reshape(shape),
        path_snr=end.reshape(*batch, channels),
        rate=bits * rate.reshape(batch),
        # An optimum's rate and its dual value can cross by a rounding error.
        upper_bound=bits * np.maximum(bound, rate).reshape(batch),
    )


def _block_size(hops: int, channels: int) -> int:
    """Return how many networks to solve at one time."""
    size = _BLOCK // (hops * channels)
    return size if size >= 8 else 1  # A short last axis is slower than none.


def _path_index(paths: Indices) -> Indices:
    """Return flat indices into a block (draws, M, N) that lay it out as [hop, path, draw]."""
    draws, hops, channels = paths.shape
    row_starts = np.arange(0, paths.size, channels).reshape(draws, hops, 1)
    return np.ascontiguousarray((paths + row_starts).transpose(1, 2, 0))


def _allocate(snr: Floats, relaying: str, allocation: str, shared: bool) -> tuple[Floats, Floats]:
    """Return the shares and the bound, in the conventions of ``relaycore.power``."""
    one_hop = len(snr) == 1  # Then AF is DF, and the two budgets are the same.
    if relaying == "df" and not (shared or one_hop):
        return share_df(snr)
    share, bound, price = (share_total if shared or one_hop else share_nodes)(snr, relaying)
    if (relaying, allocation) == ("af", "optimal") and not one_hop:
        return share_exact(snr, share, bound, price)
    return share, bound
