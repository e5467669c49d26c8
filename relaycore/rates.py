"""End-to-end SNRs (1)-(3) and the sum rate (6)."""

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._types import Floats


def path_snr(snr: ArrayLike, relaying: str = "df") -> Floats:
    """Return the end-to-end SNR of each path.

    Args:
        snr: Linear SNRs, shape ``(..., M, N)``. Column ``i`` holds the hops of path ``i``.
        relaying: ``"af"`` for (1), ``"af-bound"`` for its upper bound (2), ``"df"`` for (3).

    Returns:
        Linear SNRs, shape ``(..., N)``. A path with a dead hop has SNR 0.

    Examples:
        >>> path_snr([[3, 0], [4, 9]], "df")
        array([3., 0.])
        >>> path_snr([[3, 0], [4, 9]], "af")
        array([1.5, 0. ])
    """
    rule = _checks.option(relaying, "relaying", ("df", "af", "af-bound"))
    return _end_to_end(_checks.network(snr, "snr"), rule, axis=-2)


def sum_rate(
    snr: ArrayLike,
    relaying: str = "df",
    *,
    paths: ArrayLike | None = None,
    reuse: float | None = None,
) -> Floats:
    """Return the sum rate (6) in bit/s/Hz, shape ``(...)``.

    Args:
        snr: Linear SNRs, shape ``(..., M, N)``.
        relaying: As in :func:`path_snr`.
        paths: ``paths[..., m, i]`` is the channel of path ``i`` on hop ``m``, from 0.
            By default every path stays on one channel.
        reuse: The spatial reuse factor F_s; by default ``min(M, 3)``.

    Examples:
        >>> print(sum_rate([[7, 1], [1, 7]]))
        1.0
        >>> print(sum_rate([[7, 1], [1, 7]], paths=[[0, 1], [1, 0]]))
        2.0
    """
    rule = _checks.option(relaying, "relaying", ("df", "af", "af-bound"))
    values = _checks.network(snr, "snr")
    factor = _checks.reuse_factor(reuse, values.shape[-2])
    if paths is not None:
        values = np.take_along_axis(*_checks.pairing(values, paths), axis=-1)
    return np.log1p(_end_to_end(values, rule, axis=-2)).sum(-1) / (factor * np.log(2))


def _nats(snr: Floats, rule: str) -> Floats:
    """Return the sum rate in nats, without 1/F_s, of ``snr[hop, path, draw]``."""
    return np.log1p(_end_to_end(snr, rule, axis=0)).sum(0)


def _end_to_end(snr: Floats, rule: str, axis: int) -> Floats:
    """Apply (1), (2) or (3) along the hop axis, without checks."""
    if rule == "df":
        return snr.min(axis)
    with np.errstate(divide="ignore", over="ignore"):
        if rule == "af-bound":
            return 1 / (1 / snr).sum(axis)
        # Hop by hop, every term is positive. "Product minus one" would lose digits at high SNR.
        first, *others = np.rollaxis(snr, axis)
        noise = 1 / first
        for hop in others:
            noise += (1 + noise) / hop
        return 1 / noise
