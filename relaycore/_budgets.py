"""Checks a power budget, and gives it the shape of the networks that it is for."""

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._types import Floats


def limits(
    gains: Floats, total_power: ArrayLike | None, node_power: ArrayLike | None
) -> tuple[Floats, bool]:
    """Return the power each hop may draw on, shape (..., M, 1), and whether the hops share it."""
    one_budget = (
        "give exactly one budget, total_power (shared by all nodes) or node_power (for each node)"
    )
    if total_power is not None and node_power is not None:
        raise ValueError(f"{one_budget}; got both")
    limit = np.empty(gains.shape[:-1])
    if total_power is not None:
        limit[:] = per_network(total_power, "total_power", gains.shape[:-2])[..., None]
    elif node_power is not None:
        limit[:] = _per_node(node_power, limit.shape)
    else:
        raise ValueError(f"{one_budget}; got neither")
    _checks.physical(gains, limit[..., None])
    return limit[..., None], total_power is not None


def per_network(values: ArrayLike, name: str, batch: tuple[int, ...]) -> Floats:
    """Return a budget that broadcasts to ``batch``. MATLAB's rows and columns are lists."""
    limit = _checks.linear(values, name)
    if _fits(limit.shape, batch):
        return np.asarray(limit)
    is_unambiguous = len(batch) < 2 or limit.size == 1
    if is_unambiguous and _fits(limit.squeeze().shape, batch):
        return limit.squeeze()
    raise ValueError(
        f"{name} must be one number, or one for each network in the batch of shape {batch}, "
        f"but has shape {limit.shape}; to try several budgets on one network, repeat its gains"
    )


def _per_node(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Return budgets that broadcast to ``shape``, which is (..., M)."""
    limit = _checks.linear(values, "node_power")
    hops = shape[-1]
    if limit.size == 1:
        return limit.reshape(())
    if limit.shape == (hops, 1):
        if _fits(limit.shape, shape):
            raise ValueError(
                f"node_power of shape {limit.shape} could be a budget for each node or for each "
                f"network; pass shape ({hops},) for the first, or {(hops, hops)} for the second"
            )
        return limit[:, 0]
    if limit.shape == (1, hops) or _fits(limit.shape, shape):
        return limit
    message = (
        f"node_power must be one number or M = {hops} numbers, one for each row of gains, "
        f"but has shape {limit.shape}; if rows are channels, transpose gains"
    )
    if len(shape) > 1:
        message += f"; for a budget in each network, pass shape {shape}"
    raise ValueError(message)


def _fits(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    """Whether an array of this shape broadcasts to ``target``."""
    pairs = zip(shape[::-1], target[::-1], strict=False)
    return len(shape) <= len(target) and all(size in (1, full) for size, full in pairs)
