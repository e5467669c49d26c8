"""Inputs that span the experiment: 1 to 8 hops, 1 to 64 taps, up to 64 channels, 0 to 24 dB.

Each list runs from small to large, so the first case that fails is a small one. The numbers have
two digits, so a case can be typed in again exactly as it is shown.
"""

from math import factorial

import numpy as np

from relaycore.book.lab.marking import Numbers

SNRS_DB = np.arange(0, 25, 3)
READ_AT = 12  # dB
DEEP_FADE = 1e-4  # About the weakest gain among the hops of 2,000 chains.
SHAPES = [(1, 2), (2, 3), (3, 2), (2, 5), (8, 2), (2, 8), (4, 16), (1, 64), (4, 64), (8, 64)]

rounded = np.vectorize(lambda number: float(f"{number:.2g}"))
_rng = np.random.default_rng(0)


def _chains(hops: int, channels: int) -> list[Numbers]:
    """A chain that fades, one whose hops have one tap each, and that with a hop in a deep fade."""
    fading = _rng.exponential(size=(hops, channels))
    flat = np.repeat(fading[:, :1], channels, axis=1)
    faded = np.vstack([flat[1:], np.full(channels, DEEP_FADE)])
    return [rounded(fading), rounded(flat), rounded(faded)]


def _taps(count: int) -> Numbers:
    real, imaginary = rounded(_rng.normal(0, (2 * count) ** -0.5, (2, count)))
    return real + 1j * imaginary


def _curves(gain: float) -> tuple[Numbers, Numbers, Numbers, int]:
    better, worse = (np.log2(1 + 10 ** ((SNRS_DB - loss) / 10)) / 3 for loss in (3, 3 + gain))
    return SNRS_DB, better.round(3), worse.round(3), READ_AT


CHAINS = [chain for shape in SHAPES for chain in _chains(*shape)]
CHAINS_AT_SNRS = [(chain, snr_db) for chain in CHAINS for snr_db in (SNRS_DB[0], SNRS_DB[-1])]
TAPS_AND_CHANNELS = [(_taps(L), N) for L, N in [(1, 3), (2, 3), (3, 5), (8, 8), (8, 64), (64, 64)]]
CURVES = [_curves(gain) for gain in (0, 1.7, 3.8, 7, 11)]
#: Gains and a budget for which leaving out the dry paths leaves just one more dry, time after time.
#: The last takes 7 such rounds. The experiment's own chains were seen to take 5.
STAIRS = [(rounded([10 / factorial(k) for k in range(1, n + 1)]), 0.05) for n in range(3, 9)]
