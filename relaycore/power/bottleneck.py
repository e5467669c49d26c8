"""DF with a budget for each node: two short cuts, and ``prices`` for the draws they leave.

Often one node limits every path. Water-filling its hop ignores the other budgets, so it is
the optimum if they can afford it. Otherwise its price starts Newton's method on the dual,
which usually ends in a few steps but has no guarantee. Either answer is kept only if its
duality gap is within the tolerance.

As in ``prices``, a path has SNR ``weakest * load`` and takes ``weight * load`` of each budget.
"""

import numpy as np

from relaycore._checks import Flags, Floats
from relaycore.power._batch import gram, hop_weights, invert, over_hops, over_paths
from relaycore.power.prices import GAP, share_nodes
from relaycore.power.waterfill import fill

NEWTON_STEPS = 12
_CLOSE = 0.05 * GAP


@np.errstate(all="ignore")  # A NaN cannot pass the certificate.
def share_df(snr: Floats) -> tuple[Floats, Floats]:
    """Return the best shares and their dual value."""
    weakest, weight = hop_weights(snr, "df")
    load, price = _one_node(weakest, weight)
    used = over_paths(weight, load)
    # With no more busy paths than nodes the dual is flat in places, and Newton's method fails.
    hopeful = (used.max(0) > 1 + _CLOSE) & ((load > 0).sum(0) >= len(snr))
    if (left := np.flatnonzero(hopeful)).size:
        start = (x.take(left, -1) for x in (weakest, weight, price))
        load[:, left], price[:, left] = _newton(*start)
        used = over_paths(weight, load)

    # The loads are the best response to the prices, so the Lagrangian is the dual value.
    bound = np.log1p(weakest * load).sum(0) + (price * (1 - used)).sum(0)
    load /= used.max(0)
    rate = np.log1p(weakest * load).sum(0)
    share = weight * load
    if (left := np.flatnonzero(~(bound - rate < 0.1 * GAP * rate) | (rate < 1e-290))).size:
        share[..., left], bound[left], _ = share_nodes(snr.take(left, -1), "df")
    return share, bound


def _one_node(weakest: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Water-fill the hop that equal loads would tax most. Return the loads and the prices."""
    hops, _, draws = weight.shape
    node, each = weight.sum(1).argmax(0), np.arange(draws)
    own = weight[node, :, each].T.copy()
    price = np.zeros((hops, draws))
    share, price[node, each] = fill(weakest / own)
    return share / own, price


def _newton(weakest: Floats, weight: Floats, price: Floats) -> tuple[Floats, Floats]:
    """Move the prices until each node with a price just spends its budget; else return NaN."""
    found_load, found_price = np.full_like(weakest, np.nan), np.full_like(price, np.nan)
    left, floor = np.arange(price.shape[-1]), 1 / weakest
    for steps in range(NEWTON_STEPS):
        level = 1 / over_hops(weight, price)
        load = np.maximum(level - floor, 0)
        excess = over_paths(weight, load) - 1
        free = (price > 0) | (excess > 0)  # A node with power to spare stays at price 0.
        excess *= free
        done = abs(excess).max(0) <= _CLOSE
        if done.any():
            found_load[:, left[done]], found_price[:, left[done]] = load[:, done], price[:, done]
            if done.all():
                break
            left, weight, floor, price, level, load, excess, free = (
                x.compress(~done, -1)
                for x in (left, weight, floor, price, level, load, excess, free)
            )
        slope = weight * (level * (load > 0))
        hessian = gram(slope, slope, np.zeros_like(price))
        # Far from the optimum, damp the flat directions, and allow for demand ~ 1 / price.
        np.einsum("mmb->mb", hessian)[:] *= 1 + 0.1 * np.minimum(abs(excess).max(0), 1)
        step = _step(hessian, excess * np.sqrt(1 + excess) if steps < 3 else excess, price, free)
        # No path's cost may fall by more than 70% at once.
        price = price + step / np.maximum(1, -(over_hops(weight, step) * level).min(0) / 0.7)
    return found_load, found_price


def _step(hessian: Floats, aim: Floats, price: Floats, free: Flags) -> Floats:
    """Return Newton's step in the ``free`` prices, none of which it takes below zero."""

    def solve(moving: Flags, target: Floats) -> Floats:
        matrix = hessian * (moving * moving[:, None])
        np.einsum("mmb->mb", matrix)[:] += ~moving
        return over_hops(invert(matrix), target * moving)

    step = solve(free, aim)
    if (below := price + step < 0).any():
        # Stop the price that reaches zero first, and let the others make up for it.
        reach = np.where(below, price / -step, 1)
        dropped = below & (reach == reach.min(0))
        forced = -price * dropped
        step = forced + solve(free & ~dropped, aim - over_hops(hessian, forced))
    return np.maximum(step, -price)
