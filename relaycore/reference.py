"""Slow, plain answers to check the fast ones against. ``CvxpyModel`` needs CVXPY."""

import warnings
from contextlib import suppress
from itertools import permutations, product
from math import factorial, lgamma, log

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats, Indices, Seed
from relaycore.rates import sum_rate
from relaycore.solver import solve

__all__ = ["CvxpyModel", "all_pairings", "exhaustive_pairing", "slsqp_power"]

_MAX_PAIRINGS = 1_000_000


class CvxpyModel:
    """One of the four convex power problems, compiled once for networks of one size.

    Args:
        hops: The number of hops, M.
        channels: The number of channels, N.
        relaying: ``"df"`` for the DF rate (19), ``"af"`` for the AF bound (33).
        budget: ``"total"`` for constraint (4), ``"node"`` for (5).

    Examples:
        >>> rate, power = CvxpyModel(2, 2, "df", "node").solve([[4, 1], [4, 1]], 2)
        >>> print(f"{rate:.3f}", power[0].round(3))
        1.700 [1.375 0.625]
    """

    def __init__(self, hops: int, channels: int, relaying: str, budget: str) -> None:
        try:
            import cvxpy as cp
        except ImportError as error:
            raise ImportError("CvxpyModel needs CVXPY: pip install cvxpy") from error

        shape = _checks.count(hops, "hops"), _checks.count(channels, "channels")
        self._shared = _checks.option(budget, "budget", ("total", "node")) == "total"
        # Path n has SNR unit[n] * end[n], and share is a fraction of the budget. The units
        # keep every variable near 1, which the solver needs at very low and very high SNR.
        self._ratio = cp.Parameter(shape, nonneg=True)
        self._offset = cp.Parameter(channels, nonneg=True)
        self._slope = cp.Parameter(channels, nonneg=True)
        end = cp.Variable(channels, nonneg=True)
        constraints: list[cp.Constraint] = []
        if _checks.option(relaying, "relaying", ("df", "af")) == "df":
            self._share = cp.multiply(self._ratio, cp.vstack([end] * hops))
            spent = self._ratio @ end
        else:
            # end <= 1 / sum(ratio / share), as the cones ratio * end**2 <= part * share.
            self._share, part = cp.Variable(shape, nonneg=True), cp.Variable(shape)
            constraints.append(cp.sum(part, axis=0) <= end)
            for m in range(hops):
                side = cp.vstack([2 * cp.multiply(self._ratio[m], end), part[m] - self._share[m]])
                constraints.append(cp.SOC(part[m] + self._share[m], side))
            spent = cp.sum(self._share, axis=1)
        self._root = 1.0 if relaying.lower() == "df" else 0.5
        constraints.append((cp.sum(spent) if self._shared else spent) <= channels)
        objective = cp.sum(cp.log(self._offset + cp.multiply(self._slope, end)))
        self._problem = cp.Problem(cp.Maximize(objective), constraints)

    def solve(
        self, gains: ArrayLike, power: ArrayLike, *, reuse: float | None = None
    ) -> tuple[float, Floats]:
        """Return the optimal value in bit/s/Hz and the ``(M, N)`` powers that reach it.

        Column ``n`` of ``gains`` is path ``n``: sort the rows first for the sorted pairing.
        ``power`` is the total budget, or the nodes' budgets.
        """
        values = _checks.network(gains, "gains")
        if values.shape != self._ratio.shape:
            raise ValueError(f"gains must have shape {self._ratio.shape}, not {values.shape}")
        total = _checks.number(power, "power") if self._shared else None
        limit, _ = _checks.budget(values, total, None if self._shared else power)
        hops, channels = values.shape
        snr = values * limit / channels
        unit = snr.min(0)
        ratio = np.divide(unit, snr, out=np.ones_like(snr), where=unit > 0)
        self._ratio.value = ratio**self._root
        self._offset.value, self._slope.value = 1 / (1 + unit), unit / (1 + unit)
        self._optimise()
        nats = self._problem.value + np.log1p(unit).sum()
        rate = nats / (_checks.reuse_factor(reuse, hops) * log(2))
        return float(rate), np.maximum(self._share.value, 0) * limit / channels

    def _optimise(self) -> None:
        """Run Clarabel. It stalls on about one problem in a hundred; shorter steps cure that."""
        from cvxpy import SolverError

        for step in (0.99, 0.9, 0.8, 0.7, 0.6, 0.5):
            with warnings.catch_warnings(), suppress(SolverError):
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                self._problem.solve(solver="CLARABEL", warm_start=False, max_step_fraction=step)
                if self._problem.status == "optimal":
                    return
        raise RuntimeError("CVXPY did not converge on this network; relaycore.solve may")


def all_pairings(hops: int, channels: int) -> Indices:
    """Return all (N!)^(M-1) pairings as ``paths``, shape ``(count, M, N)``.

    Path ``i`` always starts on channel ``i``. More than a million pairings are refused.

    Examples:
        >>> all_pairings(3, 3).shape
        (36, 3, 3)
    """
    hops, channels = _checks.count(hops, "hops"), _checks.count(channels, "channels")
    digits = (hops - 1) * lgamma(channels + 1) / log(10)
    if digits > log(_MAX_PAIRINGS, 10):
        exact = digits < 18
        count = f"{factorial(channels) ** (hops - 1):,}" if exact else f"about 10^{digits:.0f}"
        raise ValueError(
            f"M = {hops}, N = {channels} has {count} pairings, and the limit is "
            f"{_MAX_PAIRINGS:,}; use fewer hops or channels, or sorted_paths"
        )
    rows = [permutations(range(channels)) for _ in range(hops - 1)]
    return np.array(list(product([tuple(range(channels))], *rows)), dtype=np.intp)


def exhaustive_pairing(
    gains: ArrayLike,
    *,
    relaying: str = "df",
    total_power: ArrayLike | None = None,
    node_power: ArrayLike | None = None,
    allocation: str = "optimal",
    reuse: float | None = None,
) -> tuple[Floats, Indices]:
    """Try every pairing, and return the best rate and its ``paths``.

    With a budget, the arguments are those of :func:`relaycore.solve`, and power is allocated
    afresh for each pairing. With none, ``gains`` are taken as fixed SNRs. Sizes that
    :func:`all_pairings` refuses are refused here too.

    Examples:
        >>> rate, paths = exhaustive_pairing([[7, 1], [1, 7]])
        >>> print(rate, paths.tolist())
        2.0 [[0, 1], [1, 0]]
    """
    values = _checks.network(gains, "gains")
    *batch, hops, channels = values.shape
    pairings = all_pairings(hops, channels)
    best, choice = np.full(batch, -np.inf), np.zeros(batch, np.intp)
    if total_power is not None or node_power is not None:
        limit, shared = _checks.budget(values, total_power, node_power)
        # Each network's budget serves all of its pairings, which lie along a new axis.
        total_power, node_power = (limit[..., 0, :], None) if shared else (None, limit.mT)
    size = max(1, 2**20 // max(values.size, 1))
    for start in range(0, len(pairings), size):
        paired = values[..., np.arange(hops)[:, None], pairings[start : start + size]]
        if total_power is None and node_power is None:
            rates = sum_rate(paired, relaying, reuse=reuse)
        else:
            rates = solve(
                paired,
                relaying=relaying,
                total_power=total_power,
                node_power=node_power,
                pairing="none",
                allocation=allocation,
                reuse=reuse,
            ).rate
        choice = np.where(rates.max(-1) > best, start + rates.argmax(-1), choice)
        best = np.maximum(best, rates.max(-1))
    return best, pairings[choice]


def slsqp_power(
    gains: ArrayLike,
    *,
    total_power: float | None = None,
    node_power: ArrayLike | None = None,
    starts: int = 8,
    reuse: float | None = None,
    seed: Seed = 0,
) -> tuple[float, Floats]:
    """Maximise the true AF rate (32) by SciPy's SLSQP, with gradients, from several starts.

    Column ``n`` of the ``(M, N)`` gains is path ``n``. The starts are uniform power and then
    random powers on the strongest few paths. Returns the best rate found, in bit/s/Hz, and
    its powers. This is a local search: it proves nothing.

    Examples:
        >>> rate, power = slsqp_power([[1, 1], [1, 1]], node_power=1)
        >>> print(f"{rate:.4f}", np.sort(power[0]).round(3))
        0.2075 [0. 1.]
    """
    from scipy.optimize import minimize

    values = _checks.network(gains, "gains")
    if values.ndim != 2:
        raise ValueError(f"gains must be one network of shape (M, N), not {values.shape}")
    limit, shared = _checks.budget(values, total_power, node_power)
    snr, (hops, channels) = values * limit, values.shape
    rows = np.ones((1, snr.size)) if shared else np.kron(np.eye(hops), np.ones(channels))
    budget = {"type": "eq", "fun": lambda x: rows @ x - 1, "jac": lambda x: rows}

    def loss(x: Floats) -> tuple[float, Floats]:
        hop = np.maximum(snr * x.reshape(snr.shape), 1e-15)
        kept = (hop / (1 + hop)).prod(0)
        slope = kept / (1 - kept) * snr / (hop * (1 + hop))
        return np.log1p(-kept).sum(), -slope.ravel()

    def feasible(x: Floats) -> Floats:
        return x / ((rows @ x) @ rows)

    rng = np.random.default_rng(seed)
    rank = np.argsort(np.argsort(-snr.min(0)))
    found = []
    for start in range(_checks.count(starts, "starts")):
        on = rank < rng.integers(1, channels + 1)
        guess = rng.uniform(0.2, 1, snr.shape) * (on + 1e-3) if start else np.ones(snr.shape)
        result = minimize(
            loss,
            feasible(guess.ravel()),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * snr.size,
            constraints=budget,
            options={"maxiter": 500, "ftol": 1e-10},
        )
        found.append(feasible(np.maximum(result.x, 1e-300)).reshape(snr.shape) * limit)
    rates = sum_rate(values * np.array(found), "af", reuse=reuse)
    return float(rates.max()), found[rates.argmax()]
