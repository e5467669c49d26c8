"""Which method solves which problem. ``solve`` and ``sweep`` both ask here."""

from enum import Enum, auto

import numpy as np

from relaycore._types import Floats
from relaycore.power.af_search import share_af
from relaycore.power.bottleneck import share_df
from relaycore.power.interior_point import share_nodes
from relaycore.power.waterfill import share_total

ALLOCATIONS = ("uniform", "optimal", "high-snr")
#: Draws are solved in blocks of about this many gains, which stay in the processor's cache.
_BLOCK = 2**17


class Method(Enum):
    """The ways to share out power."""

    UNIFORM = auto()
    WATER_FILLING = auto()  # Chapter 5
    BOTTLENECK = auto()  # Chapter 6
    INTERIOR_POINT = auto()  # Chapter 7
    BRANCH_AND_BOUND = auto()  # Chapter 10


def choose_method(hops: int, relaying: str, allocation: str, shared: bool) -> Method:
    """Return the method for these options of ``solve``. ``shared`` means a total budget."""
    if allocation == "uniform":
        return Method.UNIFORM
    if hops == 1:  # With no relay, AF is DF, and the two kinds of budget are the same.
        return Method.WATER_FILLING
    if relaying == "af" and allocation == "optimal":
        return Method.BRANCH_AND_BOUND
    if shared:
        return Method.WATER_FILLING
    if relaying == "df":
        return Method.BOTTLENECK
    return Method.INTERIOR_POINT


def allocate(
    snr: Floats, relaying: str, allocation: str, shared: bool, max_boxes: int
) -> tuple[Floats, Floats]:
    """Return the shares of the budget, and an upper bound on the best rate."""
    hops, channels, draws = snr.shape
    match choose_method(hops, relaying, allocation, shared):
        case Method.UNIFORM:  # Nothing is chosen, so there is nothing to bound.
            share = uniform_share(hops, channels, shared)
            return np.broadcast_to(share, snr.shape), np.zeros(draws)
        case Method.WATER_FILLING:
            return share_total(snr, relaying)
        case Method.BOTTLENECK:
            return share_df(snr)
        case Method.INTERIOR_POINT:
            return share_nodes(snr, relaying)
        case Method.BRANCH_AND_BOUND:
            return share_af(snr, shared, max_boxes)


def uniform_share(hops: int, channels: int, shared: bool) -> float:
    """Return the share of its budget that every channel gets under uniform power."""
    if shared:
        return 1 / (hops * channels)
    return 1 / channels


def block_size(hops: int, channels: int) -> int:
    """Return how many networks to solve at one time."""
    size = _BLOCK // (hops * channels)
    if size < 8:  # NumPy is slower with a short last axis than with none.
        return 1
    return size
