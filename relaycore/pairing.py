"""The sorted pairing of Propositions 3 and 5."""

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._types import Floats, Indices

PAIRINGS = ("sorted", "none")


def sorted_paths(snr: ArrayLike) -> Indices:
    """Pair the strongest channels of all hops, then the second strongest, and so on.

    Given SNRs, this is the best pairing under fixed power (Proposition 3). Given gains,
    it is the best pairing when power is optimised afterwards (Proposition 5).

    Args:
        snr: Linear SNRs or gains, shape ``(..., M, N)``.

    Returns:
        An array of the same shape, whose ``[..., m, i]`` is the channel of path ``i`` on
        hop ``m``, from 0. Tied channels keep their order.

    Examples:
        >>> sorted_paths([[1, 5, 3], [9, 2, 4]])
        array([[1, 2, 0],
               [0, 2, 1]])
    """
    return _strongest_first(_checks.network(snr, "snr"))


def named_paths(gains: Floats, pairing: str) -> Indices:
    """Return the paths of one of ``PAIRINGS``."""
    if pairing == "sorted":
        return _strongest_first(gains)
    return np.broadcast_to(np.arange(gains.shape[-1]), gains.shape).copy()


def gains_along_paths(gains: Floats, pairing: str) -> Floats:
    """Return the gains that those paths meet, which is quicker than finding the paths."""
    if pairing == "sorted":
        return np.sort(gains)[..., ::-1]
    return gains


def _strongest_first(values: Floats) -> Indices:
    # A stable sort is several times slower, so only rows with a tie get one.
    keys = -values
    order = np.argsort(keys)
    keys.sort()
    ranked = keys.reshape(-1)  # One long comparison is faster than one a row.
    if (ranked[1:] == ranked[:-1]).any():
        rows = (keys[..., 1:] == keys[..., :-1]).any(-1)
        order[rows] = np.argsort(-values[rows], kind="stable")
    return order
