"""``sweep``: the mean rate of several schemes at several SNRs, over many networks."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._groups import Grouping
from relaycore._types import Floats, Seed
from relaycore.channels import rayleigh_gains
from relaycore.curves import Sweep
from relaycore.power import waterfill
from relaycore.power.methods import Method, allocate, block_size, choose_method, uniform_share
from relaycore.rates import _nats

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
    grid = _snr_grid(snr_db)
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
        blocks = _in_blocks(values)
    _checks.hop_count(hops, priced=not shared and any("uniform" not in name for name in names))
    if gains is not None:
        _checks.upright(values)
    factor = _checks.reuse_factor(reuse, hops)
    budgets = 10 ** (grid / 10) * channels
    if shared:
        budgets *= hops

    curves = tuple(name + end for name in names for end in ("", "/bound"))
    grouping = Grouping(len(curves), draws, len(grid), independent=gains is None)
    for block in blocks:
        _checks.physical(block, budgets.max())
        nats = _all_schemes(block, budgets, names, relaying, shared)
        grouping.add(nats / (factor * np.log(2) * channels))
        if progress:
            _report(grouping.added, draws)
    roughness = _roughness(names, relaying, channels, draws)
    return Sweep(grid, names, curves, grouping.tallies, factor, roughness)


def _all_schemes(
    block: Floats, budgets: Floats, names: Sequence[str], relaying: str, shared: bool
) -> Floats:
    """Return each scheme's rate and then its bound, as ``nats[curve, draw, budget]``."""
    paired = {}
    for pairing in {name.split("/")[0] for name in names}:
        gains = block
        if pairing == "sorted":
            gains = np.sort(block)[..., ::-1]
        paired[pairing] = gains.transpose(1, 2, 0).copy()  # The layout of relaycore.power.
    curves = []
    for name in names:
        pairing, allocation = name.split("/")
        results = _one_scheme(paired[pairing], budgets, relaying, allocation, shared)
        rates, bounds = zip(*results, strict=True)
        curves += [rates, bounds]
    return np.array(curves).swapaxes(1, 2)


def _one_scheme(
    gains: Floats, budgets: Floats, relaying: str, allocation: str, shared: bool
) -> Iterator[tuple[Floats, Floats]]:
    """Yield the rates and the bounds that ``solve`` would find, for each budget in turn.

    The two closed forms do once whatever work does not depend on the budget.
    """
    method = choose_method(len(gains), relaying, allocation, shared)
    if method is Method.UNIFORM:
        yield from _uniform_rates(gains, budgets, relaying, shared)
    elif method is Method.WATER_FILLING:
        yield from waterfill.rates_for_budgets(gains, budgets, relaying)
    else:
        for budget in budgets:
            snr = gains * budget
            share, bound = allocate(snr, relaying, allocation, shared)
            rate = _nats(snr * share, relaying)
            yield rate, np.maximum(bound, rate)


def _uniform_rates(
    gains: Floats, budgets: Floats, relaying: str, shared: bool
) -> Iterator[tuple[Floats, Floats]]:
    hops, channels, _ = gains.shape
    share = uniform_share(hops, channels, shared)
    if relaying == "df":
        gains = gains.min(0, keepdims=True)  # The same hop limits a path at every budget.
    for budget in budgets:
        rate = _nats(gains * (budget * share), relaying)
        yield rate, rate


def _roughness(names: Sequence[str], relaying: str, channels: int, draws: int) -> dict[str, float]:
    """Say which curves have kinks, and how large: the error in dB for each dB interpolated.

    An optimised AF rate has a kink wherever a path comes on. More channels and more draws
    average them out. The formula is fitted to the worst errors seen on chains of 2 to 12 hops.
    On a handful of networks every curve has sharp bends, so none counts as smooth.
    """
    bends = 0.0
    if draws < 10:
        bends = 0.2 / draws
    kinks = max(bends, 0.6 / channels**0.5 / draws**0.25)
    optimised_af = {name: kinks for name in names if relaying == "af" and "uniform" not in name}
    return dict.fromkeys(names, bends) | optimised_af


def _report(done: int, draws: int) -> None:
    print(f"\r{done} of {draws} draws", end="", file=sys.stderr)
    if done == draws:
        print(file=sys.stderr)


def _snr_grid(snr_db: ArrayLike) -> Floats:
    grid = np.array(_checks.finite(snr_db, "snr_db"), ndmin=1)
    if grid.ndim != 1 or not grid.size or np.abs(grid).max() > 300:
        raise ValueError("snr_db must be one number or a list of numbers, in dB, within ±300")
    return grid


def _random(
    draws: int, hops: int, channels: int, seed: Seed, channel: dict[str, Any]
) -> Iterator[Floats]:
    """Yield blocks of random networks."""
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
    rng, size = np.random.default_rng(seed), block_size(hops, channels)
    yield rayleigh_gains(min(size, draws), hops, channels, seed=rng, **channel)
    for start in range(size, draws, size):
        with warnings.catch_warnings(action="ignore"):  # The first block has given them.
            block = rayleigh_gains(min(size, draws - start), hops, channels, seed=rng, **channel)
        yield block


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


def _in_blocks(gains: Floats) -> Iterator[Floats]:
    draws, hops, channels = gains.shape
    size = block_size(hops, channels)
    for start in range(0, draws, size):
        yield gains[start : start + size]


def _scheme_names(schemes: Sequence[str] | None, relaying: str) -> tuple[str, ...]:
    if schemes is None:
        best = {"df": "optimal", "af": "high-snr"}[relaying]
        return f"sorted/{best}", "sorted/uniform", f"none/{best}", "none/uniform"
    if isinstance(schemes, str):
        schemes = [schemes]
    known = [f"{p}/{a}" for p in ("sorted", "none") for a in ("uniform", "optimal", "high-snr")]
    names = tuple(dict.fromkeys(_checks.option(name, "scheme", known) for name in schemes))
    if not names:
        raise ValueError("schemes is empty; name one or more, such as 'sorted/uniform'")
    for name in names:
        _checks.method(relaying, name.split("/")[1])
    return names
