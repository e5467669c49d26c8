"""Monte Carlo sweeps over SNR, their confidence intervals, and gains in dB."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats, Seed
from relaycore.channels import rayleigh_gains
from relaycore.solver import solve

_GROUPS = 40  # Draw i adds to the running sums of group i mod 40; no draw is stored.
_BLOCK = 2**17  # Gains held in memory at one time.


class Estimate(NamedTuple):
    """A Monte Carlo value and the half-width of its 95% confidence interval.

    Printed to a fixed number of places, the half-width is rounded up.

    Examples:
        >>> print(f"{Estimate(3.912, 0.031):.2f}")
        3.91 ± 0.04
    """

    value: Any
    margin: Any

    def __format__(self, spec: str) -> str:
        spec = spec or ".3g"
        margin = self.margin
        if places := re.search(r"\.(\d+)f$", spec):
            unit = 10.0 ** -int(places[1])
            margin = max(np.ceil(margin / unit - 1e-9), 0) * unit
        return f"{self.value:{spec}} ± {abs(margin):{spec.lstrip('+z')}}"

    @property
    def low(self) -> Any:
        """The lower end of the interval."""
        return self.value - self.margin

    @property
    def high(self) -> Any:
        """The upper end of the interval."""
        return self.value + self.margin


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """Mean rates per channel, in bit/s/Hz, as :func:`sweep` returns them.

    ``result["sorted/optimal"]`` is that scheme's mean rate at each SNR, and
    ``result["sorted/optimal/bound"]`` is the mean of its upper bound.

    Attributes:
        snr_db: The average SNRs.
        schemes: The schemes, each named ``"pairing/allocation"``.
    """

    snr_db: Floats
    schemes: tuple[str, ...]
    _sums: dict[str, Floats]
    _counts: Floats

    def __getitem__(self, curve: str) -> Floats:
        return self._sums[_checks.option(curve, "curve", self._sums)].sum(0) / self._counts.sum()

    def __repr__(self) -> str:
        rows = [("SNR, dB", self.snr_db), *((name, self[name]) for name in self.schemes)]
        lines = [f"{name:>17}" + "".join(f"{x:9.3g}" for x in row) for name, row in rows]
        return "\n".join([f"Mean rate per channel over {self._counts.sum():.0f} draws", *lines])

    def rate(self, curve: str) -> Estimate:
        """Return a curve with its confidence band."""
        return estimate(lambda result: result[curve], self)

    def gain_db(self, better: str, worse: str, snr_db: float) -> float:
        """Return the extra SNR, in dB, that ``worse`` needs to match ``better`` at ``snr_db``.

        This is the horizontal distance between the curves, interpolated by cubic splines.
        Pass it to :func:`estimate` for an interval.
        """
        from scipy.interpolate import CubicSpline

        grid, rates = self.snr_db, np.array([self[better], self[worse]])
        if len(grid) < 3 or rates.min() <= 0 or np.diff([grid, *rates]).min() <= 0:
            raise ValueError("a gain in dB needs rising rates at three or more increasing SNRs")
        ahead, behind = np.log(rates)
        target = CubicSpline(grid, ahead)(snr_db)
        slack = 1e-7  # Curves that tie may cross by the solver's gap.
        if not (
            grid[0] <= snr_db <= grid[-1] and behind[0] - slack <= target <= behind[-1] + slack
        ):
            raise ValueError(
                f"{worse!r} does not meet the rate of {better!r} at {snr_db} dB between "
                f"{grid[0]:g} and {grid[-1]:g} dB; sweep a wider range of SNRs"
            )
        return float(CubicSpline(behind, grid)(target) - snr_db)

    def _without(self, group: int) -> "Sweep":
        keep = np.arange(len(self._counts)) != group
        sums = {name: values[keep] for name, values in self._sums.items()}
        return Sweep(self.snr_db, self.schemes, sums, self._counts[keep])


def estimate(statistic: Callable[..., ArrayLike], *sweeps: Sweep) -> Estimate:
    """Return ``statistic(*sweeps)`` with a 95% confidence interval.

    The interval is a jackknife: the statistic is recomputed with each of 40 groups of draws
    left out in turn. It therefore allows for the draws that curves and sweeps share.

    Examples:
        >>> result = sweep([12, 15, 18], hops=4, channels=16, taps=4, draws=400, seed=1)
        >>> gain = estimate(lambda r: r.gain_db("sorted/uniform", "none/uniform", 12), result)
        >>> print(f"{gain:.1f} dB")
        2.9 ± 0.2 dB
    """
    from scipy.special import stdtrit

    sizes = {len(result._counts) for result in sweeps}
    if len(sizes) != 1:
        raise ValueError(f"give one or more sweeps, of equal size or of {_GROUPS} draws or more")
    groups = sizes.pop()
    partial = [statistic(*(result._without(g) for result in sweeps)) for g in range(groups)]
    margin = stdtrit(groups - 1, 0.975) * np.sqrt((groups - 1) * np.var(np.array(partial), axis=0))
    return Estimate(np.asarray(statistic(*sweeps))[()], margin)


def sweep(
    snr_db: ArrayLike,
    *,
    hops: int,
    channels: int,
    relaying: str = "df",
    budget: str = "total",
    schemes: Sequence[str] | None = None,
    draws: int = 2000,
    reuse: float | None = None,
    seed: Seed = None,
    progress: bool = False,
    **channel: Any,
) -> Sweep:
    """Average the rate per channel over random networks, the same for every scheme and SNR.

    Memory does not grow with ``draws``.

    Args:
        snr_db: Average SNRs: the SNR of a hop of unit length under uniform power.
        hops: The number of hops, M.
        channels: The number of channels, N.
        relaying: ``"df"`` or ``"af"``.
        budget: ``"total"``, or ``"node"`` for equal budgets at the nodes.
        schemes: Names such as ``"sorted/uniform"``: a ``pairing`` and an ``allocation`` of
            :func:`solve`. By default the paper's four, whose AF power is ``"high-snr"``.
        draws: Number of networks, at least 2.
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
    hops, channels = _checks.count(hops, "hops"), _checks.count(channels, "channels")
    draws = _checks.count(draws, "draws", 2)
    shared = _checks.option(budget, "budget", ("total", "node")) == "total"
    names = _scheme_names(schemes, _checks.option(relaying, "relaying", ("df", "af")))
    groups, rng = min(_GROUPS, draws), np.random.default_rng(seed)
    counts = np.zeros(groups)
    sums = {name + end: np.zeros((groups, len(grid))) for name in names for end in ("", "/bound")}
    size = max(1, _BLOCK // (hops * channels))
    for start in range(0, draws, size):
        group = np.arange(start, min(start + size, draws)) % groups
        gains = rayleigh_gains(len(group), hops, channels, seed=rng, **channel)
        counts += np.bincount(group, minlength=groups)
        for name in names:
            pairing, allocation = name.split("/")
            # Sorting once here spares solve() from sorting again at every SNR.
            paired = np.sort(gains)[..., ::-1] if pairing == "sorted" else gains
            for point, power in enumerate(channels * 10 ** (grid / 10)):
                solution = solve(
                    paired,
                    relaying=relaying,
                    total_power=hops * power if shared else None,
                    node_power=None if shared else power,
                    pairing="none",
                    allocation=allocation,
                    reuse=reuse,
                )
                for end, rate in (("", solution.rate), ("/bound", solution.upper_bound)):
                    sums[name + end][:, point] += np.bincount(group, rate / channels, groups)
        if progress:
            done = start + len(group)
            print(f"\r{done} of {draws} draws", end="\n" * (done == draws), file=sys.stderr)
    return Sweep(grid, names, sums, counts)


def _scheme_names(schemes: Sequence[str] | None, relaying: str) -> tuple[str, ...]:
    if schemes is None:
        best = "optimal" if relaying == "df" else "high-snr"
        return f"sorted/{best}", "sorted/uniform", f"none/{best}", "none/uniform"
    known = [f"{p}/{a}" for p in ("sorted", "none") for a in ("uniform", "optimal", "high-snr")]
    listed = [schemes] if isinstance(schemes, str) else schemes
    return tuple(dict.fromkeys(_checks.option(name, "scheme", known) for name in listed))
