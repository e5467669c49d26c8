"""For the experiments that ``sweep`` cannot run: means with intervals."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from relaycore._groups import Grouping
from relaycore._released import responses as responses  # Earlier notebooks import it from here.
from relaycore.curves import Sweep


def mean_curves(snr_db: ArrayLike, rates: Mapping[str, ArrayLike], reuse: float = 3) -> Sweep:
    """Average each named array of rates, shape ``(SNRs, draws)``, as a sweep would.

    ``reuse`` is the factor F_s in the rates. It serves only to interpolate them well.
    """
    grid = np.array(snr_db, dtype=float, ndmin=1)
    curves = np.array([np.reshape(values, (len(grid), -1)).T for values in rates.values()])
    grouping = Grouping(*curves.shape, independent=True)
    grouping.add(curves)
    return Sweep(grid, tuple(rates), tuple(rates), grouping.tallies, reuse, {})
