"""For the experiments that ``sweep`` cannot run: complex responses, and means with intervals."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaycore.channels import _scatter, _taps
from relaycore.curves import GROUPS, Sweep


def responses(
    draws: int,
    hops: int,
    channels: int,
    *,
    rng: np.random.Generator,
    taps: int | None = None,
    profile: str | None = None,
) -> NDArray[np.complex128]:
    """Draw the complex responses whose squared sizes ``rayleigh_gains`` returns."""
    return _scatter(draws * hops, channels, *_taps(channels, taps, profile, None), rng).reshape(
        draws, hops, channels
    )


def mean_curves(snr_db: ArrayLike, rates: Mapping[str, ArrayLike]) -> Sweep:
    """Average each named array of rates, shape ``(SNRs, draws)``, as a sweep would."""
    grid = np.array(snr_db, dtype=float, ndmin=1)
    arrays = {name: np.reshape(values, (len(grid), -1)) for name, values in rates.items()}
    draws = next(iter(arrays.values())).shape[1]
    member = np.arange(min(GROUPS, draws))[:, None] == np.arange(draws) % GROUPS
    sums = {name: member @ values.T for name, values in arrays.items()}
    return Sweep(grid, tuple(arrays), sums, member.sum(1, dtype=float))
