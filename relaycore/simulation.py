"""``sweep``: the mean rate of several schemes at several SNRs, over many networks."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats, Indices, Seed
from relaycore.channels import rayleigh_gains
from relaycore.curves import GROUPS, Sweep
from relaycore.power.waterfill import equivalent, fill_each
from relaycore.rates import _end_to_end
from relaycore.solver import _allocate, _block_size

_DRAWS = 2000


def sweep(
    snr_db: ArrayLike,
    *,
    hops: int | None = None,
    channels: int | None = None,
    gains: ArrayLike | None = None,
    relaying: str = "df",
    budget: str = "total",
    schemes: Sequence[str] | None = None,
    draws: int | None = None,
    reuse: float | None = None,
    seed: Seed = None,
    progress: bool = False,
    **channel: Any,
) -> Sweep:
    """Average the rate per channel over many networks, the same for every scheme and SNR.

    Give ``hops``, ``channels`` and ``taps`` or ``profile`` for random networks, or ``gains``
    for your own. Memory does not grow with ``draws``.

    Args:
        snr_db: Average SNRs: the SNR of a hop of unit length under uniform power.
        hops: The number of hops, M.
        channels: The number of channels, N.
        gains: Measured linear gains, shape ``(draws, M, N)`` or ``(M, N)``. They are used as
            they are, so ``snr_db`` is the power on a channel, in dB; divide them by their
            mean to make it the average SNR. Intervals treat 40 runs of consecutive networks
            as independent.
        relaying: ``"df"`` or ``"af"``.
        budget: ``"total"``, or ``"node"`` for equal budgets at the nodes.
        schemes: Names such as ``"sorted/uniform"``: a ``pairing`` and an ``allocation`` of
            :func:`solve`. By default the paper's four, whose AF power is ``"high-snr"``.
        draws: Number of random networks, at least 2; by default 2,000.
        reuse: The spatial reuse factor F_s; by default ``min(M, 3)``.
        seed: An integer or a NumPy ``Generator``.
        progress: Whether to count the finished draws on standard error.
        **channel: ``taps`` or ``profile``, and any other option of :func:`rayleigh_gains`.

    Examples:
        >>> result = sweep([0, 12], hops=4, channels=16, taps=4, draws=400, seed=1)
        >>> result["none/uniform"].round(1)
        array([0.1, 0.6])
    """
    grid = np.array(_checks.finite(snr_db, "snr_db"), ndmin=1)
    if grid.ndim != 1 or not grid.size or np.abs(grid).max() > 300:
        raise ValueError("snr_db must be one number or a list of numbers, in dB, within ±300")
    shared = _checks.option(budget, "budget", ("total", "node")) == "total"
    relaying = _checks.option(relaying, "relaying", ("df", "af"))
    names = _scheme_names(schemes, relaying)
    if gains is None:
        hops, channels = _checks.count(hops, "hops"), _checks.count(channels, "channels")
        draws = _checks.count(_DRAWS if draws is None else draws, "draws", 2)
        blocks = _random(draws, hops, channels, seed, channel)
    else:
        stated = {"hops": hops, "channels": channels, "draws": draws}
        values = _measured(gains, stated, channel)
        draws, hops, channels = values.shape
        blocks = _in_runs(values)
    _checks.hop_count(hops, priced=not shared and any("uniform" not in name for name in names))
    if gains is not None:
        _checks.upright(values)
    bits = 1 / (_checks.reuse_factor(reuse, hops) * np.log(2) * channels)
    budgets = 10 ** (grid / 10) * channels * (hops if shared else 1)

    counts = np.zeros(min(GROUPS, draws))
    sums = np.zeros((len(names), 2, len(counts), len(grid)))
    for block, group in blocks:
        _checks.physical(block, budgets.max())
        member = 1.0 * (group == np.arange(len(counts))[:, None])
        counts += member.sum(1)
        paired = {
            pairing: (np.sort(block)[..., ::-1] if pairing == "sorted" else block)
            .transpose(1, 2, 0)
            .copy()
            for pairing in {name.split("/")[0] for name in names}
        }
        for name, total in zip(names, sums, strict=True):
            pairing, allocation = name.split("/")
            rates = np.array(list(_rates(paired[pairing], budgets, relaying, allocation, shared)))
            total += bits * member @ rates.transpose(1, 2, 0)
        if progress:
            done = int(counts.sum())
            print(f"\r{done} of {draws} draws", end="\n" * (done == draws), file=sys.stderr)
    curves = [name + end for name in names for end in ("", "/bound")]
    return Sweep(grid, names, dict(zip(curves, np.concatenate(sums), strict=True)), counts)


def _rates(
    gains: Floats, budgets: Floats, relaying: str, allocation: str, shared: bool
) -> Iterator[tuple[Floats, Floats]]:
    """Yield what ``solve`` finds for each budget: the rates and their bounds, in nats.

    ``gains`` is laid out as in ``relaycore.power``. What no budget changes is computed once.
    """
    hops, channels, _ = gains.shape

    def rate(snr: Floats) -> Floats:
        return np.log1p(_end_to_end(snr, relaying, axis=0)).sum(0)

    if allocation == "uniform":
        limiting = gains.min(0, keepdims=True) if relaying == "df" else gains
        for power in budgets / (hops * channels if shared else channels):
            yield (found := rate(limiting * power)), found
    elif shared and (relaying == "df" or allocation == "high-snr"):
        snr = gains * budgets.max()
        gain, split = equivalent(snr, relaying)
        snr *= split
        for share, _ in fill_each(gain, budgets / budgets.max()):
            bound = np.log1p(gain * share).sum(0)
            yield bound if relaying == "df" else np.minimum(rate(snr * share), bound), bound
    else:
        for budget in budgets:
            snr = gains * budget
            share, bound = _allocate(snr, relaying, allocation, shared)
            yield (found := rate(snr * share)), np.maximum(bound, found)


def _random(
    draws: int, hops: int, channels: int, seed: Seed, channel: dict[str, Any]
) -> Iterator[tuple[Floats, Indices]]:
    """Yield blocks of random networks, and the group of each. Draw i is in group i mod 40."""
    for name in channel:
        if name in ("total_power", "node_power"):
            raise ValueError(
                f"sweep takes no {name}, as snr_db sets the power; "
                f"pass budget={name.removesuffix('_power')!r} for that kind of budget"
            )
        if name not in signature(rayleigh_gains).parameters:
            raise TypeError(
                f"{name!r} is an option of neither sweep nor rayleigh_gains; "
                "pairing and allocation go in schemes, as in schemes=['sorted/uniform']"
            )
    rng, size = np.random.default_rng(seed), _block_size(hops, channels)
    for start in range(0, draws, size):
        group = np.arange(start, min(start + size, draws)) % GROUPS
        if start:
            with warnings.catch_warnings(action="ignore"):  # The first block has given them.
                block = rayleigh_gains(len(group), hops, channels, seed=rng, **channel)
        else:
            block = rayleigh_gains(len(group), hops, channels, seed=rng, **channel)
        yield block, group


def _measured(gains: ArrayLike, stated: dict[str, Any], channel: dict[str, Any]) -> Floats:
    """Return the caller's networks with shape (draws, M, N), if the other options agree."""
    values = _checks.network(gains, "gains")
    values = values.reshape(-1, *values.shape[-2:])
    if not len(values):
        raise ValueError("gains holds no network")
    if channel:
        raise ValueError(f"a sweep on given gains takes no {' or '.join(channel)}; drop it")
    for name, size in zip(("draws", "hops", "channels"), values.shape, strict=True):
        if stated[name] not in (None, size):
            raise ValueError(f"{name} is {stated[name]}, but gains has {size}; drop {name}")
    return values


def _in_runs(gains: Floats) -> Iterator[tuple[Floats, Indices]]:
    """Yield blocks of given networks. Neighbours in time may be alike, so they share a group."""
    draws, hops, channels = gains.shape
    group = np.floor(np.arange(draws, dtype=float) * min(GROUPS, draws) / draws).astype(np.intp)
    size = _block_size(hops, channels)
    for start in range(0, draws, size):
        yield gains[start : start + size], group[start : start + size]


def _scheme_names(schemes: Sequence[str] | None, relaying: str) -> tuple[str, ...]:
    if schemes is None:
        best = "optimal" if relaying == "df" else "high-snr"
        return f"sorted/{best}", "sorted/uniform", f"none/{best}", "none/uniform"
    known = [f"{p}/{a}" for p in ("sorted", "none") for a in ("uniform", "optimal", "high-snr")]
    listed = [schemes] if isinstance(schemes, str) else schemes
    names = tuple(dict.fromkeys(_checks.option(name, "scheme", known) for name in listed))
    if not names:
        raise ValueError("schemes is empty; name one or more, such as 'sorted/uniform'")
    for name in names:
        _checks.method(relaying, name.split("/")[1])
    return names
