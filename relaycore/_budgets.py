"""Checks a power budget, gives it the shape of its networks, and holds powers to it."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._types import Floats

#: Given powers may miss a limit by this fraction of the budget, as a numerical solver's do.
_SLACK = 1e-6
_LAST_BITS = 4e-16  # About two rounding errors of a float.
_TINY = 1e-300  # Near the smallest float that keeps all its digits.


def limits(
    gains: Floats, total_power: ArrayLike | None, node_power: ArrayLike | None
) -> tuple[Floats, bool]:
    """Return the power each hop may draw on, shape (..., M, 1), and whether the hops share it."""
    if (total_power is None) == (node_power is None):
        raise ValueError(
            "give exactly one budget, total_power (shared by all nodes) or node_power (for each "
            f"node); got {'neither' if total_power is None else 'both'}"
        )
    limit = np.empty(gains.shape[:-1])
    if total_power is not None:
        limit[:] = per_network(total_power, "total_power", gains.shape[:-2])[..., None]
    if node_power is not None:
        limit[:] = _per_node(node_power, limit.shape)
    _checks.physical(gains, limit[..., None])
    return limit[..., None], total_power is not None


def broadcast(
    gains: Floats, total_power: ArrayLike | None, node_power: ArrayLike | None
) -> tuple[Floats, Floats, bool]:
    """Return ``gains`` and its ``limits``, with the networks repeated if there are more budgets."""
    with suppress(ValueError):
        return gains, *limits(gains, total_power, node_power)
    with suppress(ValueError):  # If the shapes clash, the last line says how.
        batch = np.shape(total_power) if total_power is not None else ()
        batch = np.shape(node_power)[:-1] if node_power is not None else batch
        gains = np.broadcast_to(gains, np.broadcast_shapes(gains.shape, (*batch, 1, 1)))
    return gains, *limits(gains, total_power, node_power)


def feasible(power: Floats, limit: Floats | float, shared: bool) -> Floats:
    """Return given powers, shape (..., M, N), if they keep to a ``limit`` as from ``limits``."""
    if not power.min(initial=0) >= 0:
        _checks.finite(power, "power")
        if (negative := power < -_SLACK * limit).any():
            index = np.argwhere(negative)[0].tolist()
            raise ValueError(f"the power at index {index} is negative, {power[negative][0]:g}")
        power = np.maximum(power, 0)
    # On short rows, einsum is faster than sum.
    spent = np.einsum("...mn->..." if shared else "...n->...", power)
    spent = spent[..., None, None] if shared else spent[..., None]
    if (over := spent > limit * (1 + _SLACK)).any():
        *network, node, _ = np.argwhere(over)[0].tolist()
        spender = "the chain" if shared else f"node {node}"
        place = f"in network {', '.join(map(str, network))}, " if network else ""
        used, budget = (each[over][0] for each in np.broadcast_arrays(spent, limit))
        raise ValueError(
            f"{place}{spender} spends {used:.8g}, which is {used - budget:.3g} over its budget "
            f"of {budget:.8g}"
        )
    return power


def trim(power: Floats, limit: Floats | np.float64, axis: int | tuple[int, ...]) -> Floats:
    """Shave ``power`` in place, so that not even rounding carries its sum past ``limit``."""
    while True:
        spent = power.sum(axis, keepdims=True)
        over = spent > limit
        if not over.any():
            return power
        factor = np.divide(limit, spent, out=np.ones_like(spent), where=over)
        factor *= 1 - _LAST_BITS * over
        factor[over & (spent < _TINY)] = 0  # So small a product could round back up for ever.
        power *= factor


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
        f"but has shape {limit.shape}"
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
