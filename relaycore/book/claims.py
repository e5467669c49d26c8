"""The one rule by which the scorecard grades the paper's simulations."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from math import inf

import numpy as np

from relaycore.curves import Estimate, Sweep, estimate
from relaycore.notebook import Verdict, verdict

GRID_TAPS = (4, 8, 16)
GRID_SNRS_DB = (0, 12, 24)

# Each of the paper's words, as the open range in which a measurement must lie.
Range = tuple[float, float]
MORE: Range = (1e-6, inf)  # A tie, give or take the solver's gap, is not more.
INSENSITIVE: Range = (-0.5, 0.5)
NEAR: Range = (-inf, 1)
VANISHES: Range = (-inf, 0.1)
MULTIPLE: Range = (2, inf)

# Positions among the paper's four schemes, as ``sweep`` lists them.
_STEPS = {
    "pairing alone": (1, 3),
    "power alone": (2, 3),
    "power after pairing": (0, 1),
    "both": (0, 3),
}


def about(*figures: float) -> Range:
    """Return the range for a gain in dB that the paper quotes, as one figure or as two ends."""
    return min(figures) - 0.5, max(figures) + 0.5


def gain(result: Sweep, step: str, snr_db: float) -> float:
    """Return what one step gains, in dB, in a sweep of the paper's four schemes."""
    better, worse = (result.schemes[index] for index in _STEPS[step])
    return result.gain_db(better, worse, snr_db)


def most(result: Sweep, snr_db: float) -> float:
    """Return the lead of pairing over power or over half the joint gain, whichever is less."""
    rival = max(gain(result, "power alone", snr_db), gain(result, "both", snr_db) / 2)
    return gain(result, "pairing alone", snr_db) - rival


def snrs_to_sweep(hops: int, snr_db: float) -> range:
    """Return SNRs wide enough to read a gain at ``snr_db`` and anywhere on the grid."""
    ends = (*GRID_SNRS_DB, snr_db)
    return range(int(np.floor(min(ends))), int(max(ends) + 10 * np.log10(hops)) + 6, 4)


def judge(
    claim: str,
    within: Range,
    statistic: Callable[..., float],
    cases: Callable[[int], Mapping[str, Sequence[Sweep]]],
    *,
    taps: int,
    snr_db: float,
    fixed: str = "",
    unit: str = " dB",
) -> Verdict:
    """Measure a claim all over the grid, and display its verdict.

    Args:
        claim: The claim, in our words.
        within: The range in which the statistic must lie, for every case.
        statistic: Maps an SNR in dB and the sweeps of one case to a number.
        cases: Maps a number of taps to the sweeps of each named case, such as DF and AF.
        taps: The number of taps in the main setting.
        snr_db: The SNR of the main setting.
        fixed: ``"taps"`` or ``"snr"``, if the wording of the claim names or varies it.
        unit: What to write after a measurement.
    """
    all_taps = sorted({taps, *(() if fixed == "taps" else GRID_TAPS)})
    all_snrs = sorted({snr_db, *(() if fixed == "snr" else GRID_SNRS_DB)})
    low, high = within
    missed: dict[str, list[tuple[int, float]]] = {}
    for count, snr in product(all_taps, all_snrs):
        for name, sweeps in cases(count).items():
            if not low < statistic(snr, *sweeps) < high:
                missed.setdefault(name, []).append((count, snr))
    main: dict[str, Estimate] = {
        name: estimate(lambda *results: statistic(snr_db, *results), *sweeps)
        for name, sweeps in cases(taps).items()
    }
    measured = ", ".join(f"{name}: {x:z.2f}{unit}".removeprefix(": ") for name, x in main.items())
    if any((taps, snr_db) in settings for settings in missed.values()):
        return verdict(claim, "not reproduced", measured)
    for name in filter(missed.get, main):
        measured += f"; {name or 'it'} misses at {_describe(missed[name], all_taps, all_snrs)}"
    return verdict(claim, "conditional" if missed else "reproduced", measured)


def _describe(missed: list[tuple[int, float]], taps: list[int], snrs: list[float]) -> str:
    """Name the missed settings, a whole row or column of the grid at a time."""
    whole_taps = [count for count in taps if all((count, snr) in missed for snr in snrs)]
    whole_snrs = [snr for snr in snrs if all((count, snr) in missed for count in taps)]
    single = [(n, snr) for n, snr in missed if n not in whole_taps and snr not in whole_snrs]
    return " and at ".join(
        [f"{count} taps" for count in whole_taps]
        + [f"{snr:g} dB" for snr in whole_snrs]
        + [f"{snr:g} dB with {count} taps" for count, snr in single]
    )
