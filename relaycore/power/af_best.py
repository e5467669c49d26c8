"""The true AF rate, part 2: the best allocation found so far, which bounds it from below."""

import numpy as np

from relaycore._types import Flags, Floats, Indices
from relaycore.rates import _nats

#: The search is over when no bound is above the best rate by more than this fraction of it.
#: ``solve`` promises only 1e-6, which leaves room for a search that stops at its cap just short.
GAP = 1e-9


class Best:
    """The best shares known for each network of a batch, and their rates."""

    def __init__(self, snr: Floats, shared: bool) -> None:
        self.snr, self.shared = snr, shared
        self.share, self.rate = np.zeros(snr.shape), np.zeros(snr.shape[-1])

    def consider(self, network: Indices, share: Floats) -> None:
        """Scale ``share[..., i]`` onto the budgets of ``network[i]``, and keep it if it is best."""
        used = by_budget(share.sum(1), self.shared)
        share = share / np.maximum(used, 1e-300)[:, None]
        rate = _nats(self.snr.take(network, -1) * share, "af")
        better = rate > self.rate[network]
        np.fmax.at(self.rate, network, rate)  # A network may be named more than once.
        winners = better & (rate == self.rate[network])
        self.share[..., network[winners]] = share[..., winners]

    def could_be_beaten(self, network: Indices, bound: Floats) -> Flags:
        """Say whether each ``bound`` leaves room for a better rate."""
        return bound > self.rate[network] * (1 + GAP)


def by_budget(values: Floats, shared: bool, axis: int = 0) -> Floats:
    """Turn a value for each hop into one for each budget: add them up if the hops share one."""
    if shared:
        return values.sum(axis, keepdims=True)
    return values
