"""One shared budget: water-filling over equivalent gains, (14)-(18)."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats
from relaycore.power._batch import hop_weights


def water_fill(gains: ArrayLike, power: ArrayLike) -> Floats:
    """Share ``power`` among parallel channels so as to maximise the sum of log(1 + a P).

    Args:
        gains: Linear gains, shape ``(..., N)``. A column, ``(N, 1)``, is therefore N
            networks of one channel each, and draws a warning.
        power: The budget, or one for each network.
            It is spent in full unless every gain is zero.

    Returns:
        The powers (14), with the shape of ``gains``.

    Examples:
        >>> water_fill([1, 1 / 2, 1 / 8], 3).round(6)
        array([2., 1., 0.])
    """
    values = _checks.linear(gains, "gains")
    if values.ndim == 0 or values.shape[-1] == 0:
        raise ValueError(f"gains must have shape (..., N) with N >= 1, not {values.shape}")
    limit = _checks.per_network(power, "power", values.shape[:-1])[..., None]
    _checks.physical(values, limit)
    if values.ndim == 2 and values.shape[1] == 1 and len(values) > 1:
        _checks.warn(
            f"gains is a column, so it is read as {len(values)} networks of one channel, each "
            "with the whole budget; to share the power among them, pass gains.ravel()"
        )
    share, _ = fill(np.moveaxis(values * limit, -1, 0))
    return _checks.trim(np.moveaxis(share, 0, -1) * limit, limit, -1)


def share_total(snr: Floats, relaying: str) -> tuple[Floats, Floats, Floats]:
    """Return the best shares for DF, or for bound (33), their dual value and the price."""
    gain, split = equivalent(snr, relaying)
    share, price = fill(gain)
    end_snr = gain * share
    dual = price + (np.log1p(end_snr) - end_snr / (1 + end_snr)).sum(0)
    return split * share, dual, price[None]


def equivalent(snr: Floats, relaying: str) -> tuple[Floats, Floats]:
    """Return each path's gain, (15) or (17), and its hops' parts of its power, (16) or (18)."""
    weakest, weight = hop_weights(snr, relaying)
    total = weight.sum(0)
    return weakest / (total if relaying == "df" else total**2), weight / total


def fill(gain: Floats) -> tuple[Floats, Floats]:
    """Pour one unit of power along axis 0. Return the shares and 1 / (water level)."""
    return next(fill_each(gain, [1.0]))


def fill_each(gain: Floats, amounts: Iterable[float]) -> Iterator[tuple[Floats, Floats]]:
    """Like :func:`fill` for each of several amounts, none above 1, with a single sort."""
    best = gain.max(0)
    # Floors are measured from the lowest one: at low SNR, level - 1/gain would cancel.
    # No floor above 1 can get wet, so higher ones are cut off at 2.
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        floor = np.fmin((1 - gain / best) / gain, 2)
    wet = np.arange(1.0, len(gain) + 1).reshape((-1,) + (1,) * best.ndim)
    in_order = (floor[1:] >= floor[:-1]).all()  # As after the sorted pairing.
    below = (floor if in_order else np.sort(floor, axis=0)).cumsum(0)
    for amount in amounts:
        depth = ((amount + below) / wet).min(0)
        yield np.maximum(depth * (best > 0) - floor, 0), best / (1 + best * depth)
