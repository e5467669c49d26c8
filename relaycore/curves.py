"""What a sweep returns: mean rates, their confidence intervals, and gains in dB."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import factorial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._groups import GROUPS, Tally
from relaycore._types import Floats

_DB_PER_E_FOLD = 10 / np.log(10)
_ALLOWED_ERROR_DB = 0.1
_TIE = 1e-6  # Curves that tie may cross by the solver's gap.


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
        places = re.search(r"\.(\d+)f$", spec)
        if places:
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
    _curves: tuple[str, ...]
    _tallies: dict[str, Tally]
    _reuse: float
    _roughness: dict[str, float]  # See ``_spline_error``. Curves that are not listed are smooth.

    def __getitem__(self, curve: str) -> Floats:
        row = self._curves.index(_checks.option(curve, "curve", self._curves))
        return self._tallies["runs"].sums[row].sum(0) / self._counts.sum()

    def __contains__(self, curve: object) -> bool:
        return isinstance(curve, str) and curve.lower() in self._curves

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

        Warns:
            UserWarning: If the sweep's SNRs are too far apart to give the gain within 0.1 dB.
                Steps of 3 dB nearly always do, except on fewer than ten draws, or for optimised AF
                power on few. The error is estimated, and not bounded.
        """
        from scipy.interpolate import CubicSpline, PchipInterpolator

        grid, at = self.snr_db, _checks.finite(snr_db, "snr_db")
        rows = np.array([grid, self[better], self[worse]])
        if len(grid) < 3 or rows[1:].min() <= 0 or (np.diff(rows) <= 0).any():
            raise ValueError("a gain in dB needs rising rates at three or more increasing SNRs")
        curves = self._log_effective_snr(rows[1:])
        met = _meetings(CubicSpline(grid, curves, axis=1), at)
        if np.isnan(met).any():
            raise ValueError(
                f"{worse!r} does not meet the rate of {better!r} at {at[np.isnan(met)][0]:g} dB "
                f"between {grid[0]:g} and {grid[-1]:g} dB; sweep a wider range of SNRs"
            )
        error = _spline_error(grid, at, self._roughness.get(better.lower(), 0))
        error += _spline_error(grid, met, self._roughness.get(worse.lower(), 0))
        second_opinion = _meetings(PchipInterpolator(grid, curves, axis=1), at)
        error += 2 * abs(met - second_opinion)  # Where two ways to interpolate differ, doubt both.
        coarse = ~(error <= _ALLOWED_ERROR_DB)
        if coarse.any():
            _checks.warn(
                f"the grid of SNRs is too coarse to give the gain at {at[coarse][0]:g} dB within "
                f"{_ALLOWED_ERROR_DB} dB; sweep in smaller steps near it"
            )
        if at.ndim == 0:
            return float(met - at)
        return met - at

    @property
    def _counts(self) -> Floats:
        """The number of draws in each group."""
        return self._tallies["runs"].counts

    def _log_effective_snr(self, rate: Floats) -> Floats:
        """Return ln(gamma), where rate = log2(1 + gamma) / F_s.

        Against the SNR in dB this is nearly a straight line, so it interpolates well.
        """
        nats = rate * self._reuse * np.log(2)
        return nats + np.log(-np.expm1(-nats))

    def _without(self, group: int, way: str) -> "Sweep":
        """Return this sweep with one group of its draws left out."""
        return replace(self, _tallies={"runs": self._tallies[way].without(group)})


def _meetings(spline: Any, at: Floats) -> Floats:
    return np.reshape([_meeting(spline, x) for x in at.flat], at.shape)


def _meeting(spline: Any, at: float) -> float:
    """Return where the spline's second curve reaches the height of its first at ``at``, or NaN."""
    from scipy.optimize import brentq

    grid = spline.x
    height = spline(at)[0]
    heights = spline(grid)[1]
    if not (grid[0] <= at <= grid[-1] and heights[0] - _TIE <= height <= heights[-1] + _TIE):
        return np.nan
    height = np.clip(height, heights[0], heights[-1])
    right = max(np.searchsorted(heights, height), 1)
    return brentq(lambda x: spline(x)[1] - height, grid[right - 1], grid[right])


def _spline_error(grid: Floats, at: Floats, roughness: float) -> Floats:
    """Estimate the error, in dB, of interpolating a curve at ``at``. It is not a proven bound.

    On a smooth curve, a polynomial through k points errs by the product of the distances to
    them, times the k-th derivative over k!. With distances in factors of e, we allow that
    derivative to be a sixth of the first. On a curve with kinks the error is ``roughness`` times
    the distance to the nearest point.
    """
    distances = np.sort(abs(at[..., None] - grid))[..., :4]
    k = distances.shape[-1]
    smooth = _DB_PER_E_FOLD * (distances / _DB_PER_E_FOLD).prod(-1) / factorial(k) / 6
    return np.maximum(smooth, roughness * distances[..., 0])


def estimate(statistic: Callable[..., ArrayLike], *sweeps: Sweep) -> Estimate:
    """Return ``statistic(*sweeps)`` with a 95% confidence interval.

    The interval is a jackknife: the statistic is recomputed with each of 40 groups of draws
    left out in turn. It therefore allows for the draws that curves and sweeps share. A sweep
    on given ``gains`` shares its draws with another only if both have the same number of them.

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
    way = "runs"
    if all("dealt" in result._tallies for result in sweeps):
        way = "dealt"
    value = np.asarray(statistic(*sweeps))[()]
    with warnings.catch_warnings(action="ignore"):  # The line above has given them once.
        partial = [
            np.asarray(statistic(*(result._without(group, way) for result in sweeps)))
            for group in range(groups)
        ]
    standard_error = np.sqrt((groups - 1) * np.var(partial, axis=0))
    t_quantile = stdtrit(groups - 1, 0.975)
    return Estimate(value, t_quantile * standard_error)
