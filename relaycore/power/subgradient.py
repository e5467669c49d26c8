"""The paper's subgradient algorithm for per-node DF power, (26)-(30), as printed and mended."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats


class SubgradientTrace(NamedTuple):
    """The course of the algorithm, in bit/s/Hz. Each field has shape ``(iterations, ...)``.

    Attributes:
        rate: The rate of each iteration's powers, scaled down where they are over budget.
        averaged_rate: The same for the average of all powers so far.
        upper_bound: The dual value at each iteration's multipliers.
    """

    rate: Floats
    averaged_rate: Floats
    upper_bound: Floats


def subgradient(
    gains: ArrayLike,
    node_power: ArrayLike,
    *,
    step: float,
    decay: float = 0.0,
    iterations: int = 2000,
    update: str = "mended",
    undecided: str = "silent",
    reuse: float | None = None,
) -> SubgradientTrace:
    """Run the paper's dual algorithm. It is here for study: :func:`solve` is much faster.

    Power is counted in units of a node's budget / N, so ``step`` has no unit. Both updates
    read the paper's misprints as intended, and cap each power at its node's budget, because
    (26) is infinite when a price reaches zero.

    Args:
        gains: Linear gains, shape ``(..., M, N)``. Column ``n`` is path ``n``.
        node_power: Each node's budget: one number, or M.
        step: The first step size, for both kinds of multiplier.
        decay: Step ``l``, counted from 1, has size ``step / l**decay``.
        iterations: How many steps to take.
        update: ``"printed"`` divides by the column sum, as (29) does. ``"mended"`` takes the
            nearest point of the simplex.
        undecided: What a node does on a path where its price and its weight are both zero, so
            that (26) reads 0/0 and the paper gives no rule. ``"silent"`` spends nothing, which
            cuts the path. ``"match"`` buys the least SNR of the path's other hops, and is the
            fair way to judge an update.
        reuse: The spatial reuse factor F_s; by default ``min(M, 3)``.

    Examples:
        >>> trace = subgradient([[4, 1], [4, 1]], 2, step=0.1)
        >>> print(f"{trace.rate[-1]:.3f} {trace.upper_bound[-1]:.3f}")
        1.700 1.700
    """
    values = _checks.network(gains, "gains")
    limit, _ = _checks.budget(values, None, node_power)
    printed = _checks.option(update, "update", ("printed", "mended")) == "printed"
    match = _checks.option(undecided, "undecided", ("silent", "match")) == "match"
    step, decay = _checks.number(step, "step"), _checks.number(decay, "decay")
    iterations = _checks.count(iterations, "iterations")
    *batch, hops, channels = values.shape
    factor = _checks.reuse_factor(reuse, hops)
    snr = values * limit / channels
    with np.errstate(divide="ignore", over="ignore"):
        floor = 1 / snr

    def feasible_rate(power: Floats) -> Floats:
        scaled = power / np.maximum(power.mean(-1, keepdims=True), 1)
        return np.log2(1 + (snr * scaled).min(-2)).sum(-1)

    weight = np.full(snr.shape, 1 / hops)
    price = (weight * snr / (1 + snr)).mean(-1, keepdims=True) / np.log(2)
    summed, history = np.zeros_like(snr), np.empty((3, iterations, *batch))
    for count in range(1, iterations + 1):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            level = weight / (price * np.log(2))
            power = np.fmin(np.fmax(level - floor, 0), channels)  # (26)
            if match and (free := np.isnan(level)).any():
                others = np.where(free, np.inf, snr * power).min(-2, keepdims=True)
                power = np.where(free, np.fmin(np.fmax(others * floor, 0), channels), power)
        hop_rate = np.log2(1 + snr * power)  # (28)
        summed += power
        dual = (weight * hop_rate + price * (1 - power)).sum((-2, -1))
        history[:, count - 1] = feasible_rate(power), feasible_rate(summed / count), dual
        size = step / count**decay
        price = np.maximum(price - size * (1 - power.mean(-1, keepdims=True)), 0)
        moved = weight - size * hop_rate
        weight = _divide(np.maximum(moved, 0), weight) if printed else _project(moved)
    return SubgradientTrace(*history / factor)


def _divide(moved: Floats, previous: Floats) -> Floats:
    """Apply (29). A column of zeros, for which it is undefined, keeps its old value."""
    total = moved.sum(-2, keepdims=True)
    return np.divide(moved, total, out=previous.copy(), where=total > 0)


def _project(moved: Floats) -> Floats:
    """Move each column to the nearest point that is non-negative and sums to 1."""
    sums = -np.sort(-moved, axis=-2).cumsum(-2)
    shift = ((sums - 1) / np.arange(1, moved.shape[-2] + 1)[:, None]).max(-2, keepdims=True)
    return np.maximum(moved - shift, 0)
