"""What a sweep returns: mean rates, their confidence intervals, and gains in dB."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats

GROUPS = 40  # Each draw adds to the running sums of one group; no draw is stored.


class Estimate(NamedTuple):
    """A Monte Carlo value and the half-width of its 95% confidence interval.

    Printed to a fixed number of places, the half-width is rounded up.

    Examples:
        >>> print(f"{Estimate(3.912, 0.031):.2f}")
        3.91 ± 0.04
        >>> print(f"{Estimate([1.0, 2.5], [0.11, 0.2]):.1f}")
        [1.0 ± 0.2, 2.5 ± 0.2]
    """

    value: Any
    margin: Any

    def __format__(self, spec: str) -> str:
        if np.ndim(self.value):
            pairs = zip(*np.broadcast_arrays(self.value, self.margin), strict=True)
            return f"[{', '.join(format(Estimate(*pair), spec) for pair in pairs)}]"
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
    ``result["sorted/optimal/bound"]`` is the mean of its upper bound. ``dict(result)``
    holds the schemes' rates, so ``pandas.DataFrame(dict(result), index=result.snr_db)`` is
    a table of them.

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

    def __contains__(self, curve: object) -> bool:
        return isinstance(curve, str) and curve.lower() in self._sums

    def __iter__(self) -> Iterator[str]:
        return iter(self.schemes)

    def keys(self) -> tuple[str, ...]:
        """Return the names of the schemes."""
        return self.schemes

    def __repr__(self) -> str:
        rows = [("SNR, dB", self.snr_db), *((name, self[name]) for name in self.schemes)]
        lines = [f"{name:>17}" + "".join(f"{x:9.3g}" for x in row) for name, row in rows]
        return "\n".join([f"Mean rate per channel over {self._counts.sum():.0f} draws", *lines])

    def rate(self, curve: str) -> Estimate:
        """Return a curve with its confidence band."""
        return estimate(lambda result: result[curve], self)

    def gain_db(self, better: str, worse: str, snr_db: ArrayLike) -> Any:
        """Return the extra SNR, in dB, that ``worse`` needs to match ``better`` at ``snr_db``.

        This is the horizontal distance between the curves, interpolated by cubic splines.
        A list of SNRs gives an array. Pass it to :func:`estimate` for an interval.
        """
        grid, at = self.snr_db, _checks.finite(snr_db, "snr_db")
        rows = np.array([grid, self[better], self[worse]])
        if len(grid) < 3 or rows[1:].min() <= 0 or (rows[:, 1:] <= rows[:, :-1]).any():
            raise ValueError("a gain in dB needs rising rates at three or more increasing SNRs")
        ahead, behind = np.log(rows[1:])
        target = _spline(grid, ahead, at)
        slack = 1e-7  # Curves that tie may cross by the solver's gap.
        outside = (at < grid[0]) | (at > grid[-1])
        outside |= (target < behind[0] - slack) | (target > behind[-1] + slack)
        if outside.any():
            raise ValueError(
                f"{worse!r} does not meet the rate of {better!r} at {at[outside][0]:g} dB between "
                f"{grid[0]:g} and {grid[-1]:g} dB; sweep a wider range of SNRs"
            )
        gain = _spline(behind, grid, target) - at
        return gain if at.ndim else float(gain)

    @cached_property
    def _jackknife(self) -> list["Sweep"]:
        """This sweep without its first group of draws, without its second, and so on."""
        kept = 1 - np.eye(len(self._counts))[:, None]
        sums = {name: kept @ values for name, values in self._sums.items()}
        return [
            Sweep(self.snr_db, self.schemes, {name: sums[name][group] for name in sums}, count)
            for group, count in enumerate(kept @ self._counts)
        ]


def _spline(x: Floats, y: Floats, at: Floats) -> Floats:
    """Evaluate SciPy's default ``CubicSpline``, which is slow to set up for so few points.

    With "not-a-knot" ends it is one cubic, plus (x - knot)**3 past each inner knot.
    """
    points = (np.concatenate([x, at.ravel()])[:, None] - x[0]) / (x[-1] - x[0])
    knots = points[2 : len(x) - 2, 0]
    powers = points ** np.arange(min(len(x), 4))
    basis = np.concatenate([powers, np.maximum(points - knots, 0) ** 3], axis=1)
    return (basis[len(x) :] @ np.linalg.solve(basis[: len(x)], y)).reshape(at.shape)


def estimate(statistic: Callable[..., ArrayLike], *sweeps: Sweep) -> Estimate:
    """Return ``statistic(*sweeps)`` with a 95% confidence interval.

    The interval is a jackknife: the statistic is recomputed with each of 40 groups of draws
    left out in turn. It therefore allows for the draws that curves and sweeps share.

    Examples:
        >>> from relaycore import sweep
        >>> result = sweep([12, 15, 18], hops=4, channels=16, taps=4, draws=400, seed=1)
        >>> gain = estimate(lambda r: r.gain_db("sorted/uniform", "none/uniform", 12), result)
        >>> print(f"{gain:.1f} dB")
        2.9 ± 0.2 dB
    """
    from scipy.special import stdtrit

    sizes = {len(result._counts) for result in sweeps}
    if len(sizes) != 1:
        raise ValueError(f"give one or more sweeps, of equal size or of {GROUPS} draws or more")
    groups = sizes.pop()
    if groups == 1:
        raise ValueError("one network has no confidence interval; read result[scheme] instead")
    partial = [statistic(*each) for each in zip(*(r._jackknife for r in sweeps), strict=True)]
    margin = stdtrit(groups - 1, 0.975) * np.sqrt((groups - 1) * np.var(np.array(partial), axis=0))
    return Estimate(np.asarray(statistic(*sweeps))[()], margin)
