"""``sweep``: the mean rate of several schemes at several SNRs, over many networks."""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future
from copy import deepcopy
from inspect import signature
from itertools import chain
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._groups import Grouping
from relaycore._types import Floats, Seed
from relaycore.channels import rayleigh_gains
from relaycore.curves import Sweep
from relaycore.power.af_search import MAX_BOXES
from relaycore.power.methods import block_size
from relaycore.schemes import Experiment, Outcome, Schemes, by_label, takes_rng
from relaycore.solver import OPEN, warn_of_gaps

_DRAWS = 2000
#: Draws come in about this many blocks or more, where they are to be counted or shared out.
_BLOCKS = 40
#: Once an executor holds this many jobs, no more networks are drawn. That limits memory.
_SUBMITTED = 64


def sweep(
    snr_db: ArrayLike,
    *,
    hops: int | None = None,
    channels: int | None = None,
    gains: ArrayLike | None = None,
    relaying: str = "df",
    budget: str = "total",
    schemes: Schemes | None = None,
    draws: int | None = None,
    reuse: float | None = None,
    seed: Seed = None,
    keep: bool = False,
    progress: bool = False,
    executor: Executor | None = None,
    max_boxes: int = MAX_BOXES,
    vectorized: bool = False,
    **channel: Any,
) -> Sweep:
    """Average the rate per channel over many networks, the same for every scheme and SNR.

    Give ``hops``, ``channels`` and ``taps`` or ``profile`` for random networks, or ``gains``
    for your own. With ``snr = 10 ** (snr_db / 10)``, a point of a curve is the mean rate of
    :func:`solve` with ``total_power = M * N * snr`` or ``node_power = N * snr``, divided by N.

    A scheme of your own is a function ``f(gains, budget)``. It gets a copy of one network, shape
    ``(M, N)``, and that total or node power. It returns ``(paths, power)``, as in a
    :class:`Solution`, or a ``Solution``. The sweep computes their rate itself. If ``solve`` would
    refuse them, a ``ValueError`` names the scheme, and the draw, counted from 0.

    A function that needs random numbers is written ``f(gains, budget, rng)``, with no default for
    ``rng``. It gets a NumPy ``Generator`` that depends only on ``seed`` and the draw, so it is the
    same at every SNR and with any executor. If ``vectorized``, there is one for each block.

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
        schemes: A list of names such as ``"sorted/uniform"``, each a ``pairing`` and an
            ``allocation`` of :func:`solve`; or a mapping from labels to names and functions.
            By default the paper's four. Their AF power is ``"high-snr"``, so for the AF
            optimum ask for ``"sorted/optimal"``.
        draws: Number of random networks, at least 2; by default 2,000.
        reuse: The spatial reuse factor F_s; by default ``min(M, 3)``. Give it when you compare
            chains of different lengths.
        seed: An integer or a NumPy ``Generator``. By default a new integer, which
            ``Sweep.settings`` records.
        keep: Whether to keep each network's rate, for :meth:`Sweep.rates`,
            :meth:`Sweep.outage` and :meth:`Sweep.quantile`. Otherwise memory does not grow
            with ``draws``.
        progress: Whether to show a bar, with the time left, on standard error.
        executor: A ``concurrent.futures`` executor. It gets the networks in some 40 blocks or
            more, but not all at once. The numbers are the same as without, to rounding, unless
            your function keeps a state, such as a generator of its own. A process pool needs a
            function that it can import.
        max_boxes: As in :func:`solve`.
        vectorized: Whether each function takes a block of networks, shape ``(draws, M, N)``,
            and the budget of one network. It returns powers of that shape, and paths of that
            shape or ``(M, N)``. Blocks vary in length. This is far faster, with the same checks.
        **channel: ``taps`` or ``profile``, and any other option of :func:`rayleigh_gains`.

    Warns:
        UserWarning: As :func:`solve` does, once for the whole sweep.

    Examples:
        >>> result = sweep([0, 12], hops=4, channels=16, taps=4, draws=400, seed=1)
        >>> result["none/uniform"].round(1)
        array([0.1, 0.6])

        >>> from relaycore import solve, sorted_paths
        >>> def mine(gains, budget):  # Pair by rank, but see the gains only in whole numbers.
        ...     return solve(gains, pairing=sorted_paths(gains.round()), total_power=budget)
        >>> schemes = {"mine": mine, "best": "sorted/optimal"}
        >>> result = sweep(range(6, 19, 3), hops=4, channels=16, taps=4, draws=50, seed=1,
        ...                schemes=schemes)
        >>> print(f"{result.gain_db('best', 'mine', 12):.1f} dB")
        0.8 dB
    """
    grid = _snr_grid(snr_db)
    budget = _checks.option(budget, "budget", ("total", "node"))
    shared = budget == "total"
    relaying = _checks.option(relaying, "relaying", ("df", "af"))
    max_boxes = _checks.count(max_boxes, "max_boxes")
    labelled = by_label(schemes, relaying)
    names = {label: scheme for label, scheme in labelled.items() if isinstance(scheme, str)}
    seed = int(np.random.default_rng().integers(2**53)) if seed is None else seed
    source = deepcopy({**channel, "seed": seed})  # Drawing will move a Generator on.
    random = [label for label, scheme in labelled.items() if takes_rng(scheme)]
    entropy = {label: np.random.default_rng(deepcopy(seed)).integers(2**63) for label in random}
    if gains is None:
        hops, channels = _checks.count(hops, "hops"), _checks.count(channels, "channels")
        draws = _checks.count(_DRAWS if draws is None else draws, "draws", 2)
    else:
        stated = {"hops": hops, "channels": channels, "draws": draws}
        values = _given(gains, stated, channel)
        draws, hops, channels = values.shape
        source = {"gains": values} | (source if entropy else {})
    optimised = any("uniform" not in name for name in names.values())
    _checks.hop_count(hops, priced=optimised and not shared)
    default_reuse, reuse = reuse is None, _checks.reuse_factor(reuse, hops)
    settings = {
        **{"snr_db": grid, "schemes": labelled, "relaying": relaying, "budget": budget},
        **{"hops": hops, "channels": channels, "reuse": reuse, "draws": draws},
        **source,
        **{"max_boxes": max_boxes, "keep": keep, "vectorized": vectorized},
    }
    budgets = 10 ** (grid / 10) * channels
    if shared:
        budgets *= hops
    experiment = Experiment(labelled, relaying, shared, budgets, max_boxes, vectorized, entropy)

    size = block_size(hops, channels)
    piece = ceil(draws / _BLOCKS)
    if entropy or (len(names) < len(labelled) and not vectorized):
        size = min(size, piece)
    elif len(names) < len(labelled):  # A function's answers must fit in the cache with the gains.
        size = ceil(size / 3)
    if gains is None:
        blocks = _drawn(draws, hops, channels, size, seed, channel)
    else:
        _checks.upright(values)
        blocks = (values[start : start + size] for start in range(0, draws, size))
    outcomes = _run(experiment, zip(range(0, draws, size), blocks, strict=True), executor, piece)
    if progress:
        outcomes = _with_bar(outcomes, draws)

    grouping = Grouping(len(experiment.curves), draws, len(grid), independent=gains is None)
    open_gaps, kept = [], []
    for outcome in outcomes:
        rates = outcome.nats / (reuse * np.log(2) * channels)
        grouping.add(rates)
        open_gaps += outcome.gaps[outcome.gaps > OPEN].tolist()
        if keep:
            kept.append(rates)
    warn_of_gaps(open_gaps, draws, max_boxes)
    each_rate = np.concatenate(kept, axis=1) if keep else None
    curves = experiment.curves, grouping.tallies
    return Sweep(grid, tuple(labelled), *curves, reuse, names, each_rate, settings, default_reuse)


def _run(
    experiment: Experiment,
    blocks: Iterable[tuple[int, Floats]],
    executor: Executor | None,
    piece: int,
) -> Iterator[Outcome]:
    """Yield the outcome of each block in order. A block comes with its first draw's number.

    An executor gets each block in pieces. They are joined again, so that sums round as without it.
    """
    if executor is None:
        yield from (experiment.run(*block) for block in blocks)
        return
    if not hasattr(executor, "submit") or isinstance(executor, type):
        raise ValueError(
            f"executor must be one such as ProcessPoolExecutor(), not {_checks.shown(executor)}"
        )
    # Executor.map would draw every block before it returned the first outcome.
    submitted: deque[list[Future[Outcome]]] = deque()
    try:
        for first, block in blocks:
            submitted.append([])
            # NumPy sums a lone draw in another order, so a piece has two at least.
            for part in np.array_split(block, len(block) // max(piece, 2) or 1):
                submitted[-1].append(executor.submit(experiment.run, first, part))
                first += len(part)
            while sum(map(len, submitted)) >= _SUBMITTED:
                yield _joined(submitted[0])
                submitted.popleft()
        yield from map(_joined, submitted)
    finally:
        # After an error or Ctrl-C, cancel all but the last piece. Python 3.11.2's process pool
        # can hang as it shuts down, if the last job that it was given is a cancelled one.
        for future in list(chain(*submitted))[:-1]:
            future.cancel()


def _joined(pieces: Iterable[Future[Outcome]]) -> Outcome:
    nats, gaps = zip(*(future.result() for future in pieces), strict=True)
    return Outcome(np.concatenate(nats, axis=1), np.concatenate(gaps))


def _with_bar(outcomes: Iterable[Outcome], draws: int) -> Iterator[Outcome]:
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # No thread: a browser cannot start one, and it hampers a fork.

    layout = "{l_bar}{bar}| {n} of {total} draws, {remaining} left"
    with Bar(total=draws, bar_format=layout) as bar:
        for outcome in outcomes:
            bar.update(len(outcome.gaps))
            yield outcome


def _snr_grid(snr_db: ArrayLike) -> Floats:
    grid = np.array(_checks.finite(snr_db, "snr_db"), ndmin=1)
    if grid.ndim != 1 or not grid.size or np.abs(grid).max() > 300:
        raise ValueError("snr_db must be one number or a list of numbers, in dB, within ±300")
    return grid


def _drawn(
    draws: int, hops: int, channels: int, size: int, seed: Seed, channel: dict[str, Any]
) -> Iterator[Floats]:
    """Yield random networks in blocks of ``size``, which does not affect what is drawn."""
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
    rng = np.random.default_rng(seed)
    yield rayleigh_gains(min(size, draws), hops, channels, seed=rng, **channel)
    for start in range(size, draws, size):
        with warnings.catch_warnings(action="ignore"):  # The first block has given them.
            block = rayleigh_gains(min(size, draws - start), hops, channels, seed=rng, **channel)
        yield block


def _given(gains: ArrayLike, stated: dict[str, Any], channel: dict[str, Any]) -> Floats:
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
