"""What only the notebooks of earlier releases use. Readers have downloaded those, so it stays.

Each name is imported by the module in which those notebooks look for it, so this one must import
none of those. ``tests/chapters/test_released_notebooks.py`` runs them all.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaycore.channels import _scatter, _taps, rayleigh_gains
from relaycore.rates import sum_rate

#: For ``relaycore.book.claims``: the range of a loss in dB that counts as near optimal.
NEAR = (-inf, 1)
_SUBCARRIERS_PER_MHZ = 60  # 15 kHz apart, on nine tenths of the band
_MOST_HOPS = 10
_USUAL_GAINS = 1200  # Four hops at 5 MHz
_FEWEST_DRAWS = 40


def draw_rates(
    draw_chains: Callable[..., None], snr: ArrayLike, pairings: Mapping[str, Any], columns: int = 2
) -> None:
    """For ``relaycore.book.figures``: draw a chain under named pairings, with its two rates."""
    titled = {}
    for name, paths in pairings.items():
        df = sum_rate(snr, "df", paths=paths)
        af = sum_rate(snr, "af", paths=paths)
        titled[f"{name}   DF {df:.3f}, AF {af:.3f}"] = paths
    draw_chains(snr, titled, columns)


def offer(name: str, runs: object) -> None:
    """For ``relaycore.book.figures``: show the current figure. Only a build used the arguments."""
    import matplotlib.pyplot as plt  # Here, as the other names need no Matplotlib.

    plt.show()


def grade(here: object, everywhere: object = True, condition: str = "") -> str:
    """Word the verdict on a numerical claim.

    Args:
        here: Whether it holds in the book's main setting.
        everywhere: Whether it also holds in the other settings that were tried.
        condition: What those settings differ in.
    """
    if not here:
        return "not reproduced"
    if not everywhere:
        return f"conditional on {condition}"
    return "reproduced"


def responses(
    draws: int,
    hops: int,
    channels: int,
    *,
    rng: np.random.Generator,
    taps: int | None = None,
    profile: str | tuple[ArrayLike, ArrayLike] | None = None,
) -> NDArray[np.complex128]:
    """For ``relaycore.book.draws``: the responses whose squared sizes are ``rayleigh_gains``."""
    flat = _scatter(draws * hops, channels, *_taps(channels, taps, profile, None), rng)
    return flat.reshape(draws, hops, channels)


@dataclass(frozen=True, kw_only=True)
class Hop:
    """For ``relaycore.book.links``: one hop of a link, as Chapter 15 describes it."""

    snr_db: float
    k_factor: float = 0
    staleness: float = 0

    def __post_init__(self) -> None:
        from relaycore.book.parameters import Number  # Here, so that ``grade`` loads no ``book``.

        _hold(self, snr_db=Number(-10, 50), k_factor=Number(0, 1000), staleness=Number(0, 100))


@dataclass(frozen=True, kw_only=True)
class Link:
    """For ``relaycore.book.links``: a chain of such hops."""

    relay: str
    hops: Sequence[Hop]
    profile: Any = "EVA"
    bandwidth_mhz: float = 5
    antennas: int = 1
    power: str = "uniform"

    def __post_init__(self) -> None:
        from relaycore.book.parameters import Number, OneOf, Whole

        listed = isinstance(self.hops, Sequence) and all(isinstance(x, Hop) for x in self.hops)
        if not (listed and 2 <= len(self.hops) <= _MOST_HOPS):
            raise ValueError(
                f"hops must be a list of 2 to {_MOST_HOPS} hops, "
                "such as [Hop(snr_db=12), Hop(snr_db=9)]"
            )
        _hold(
            self,
            relay=OneOf("af", "df", "re-encode"),
            bandwidth_mhz=Number(0.2, 40),
            antennas=Whole(1, 8),
            power=OneOf("uniform", "optimised"),
        )
        rayleigh_gains(0, 1, 1, profile=self.profile)  # Refuses a bad profile.

    @property
    def channels(self) -> int:
        """The number of subcarriers in the band."""
        return round(_SUBCARRIERS_PER_MHZ * self.bandwidth_mhz)

    def draws(self, usual: int) -> int:
        """Return how many networks to simulate: ``usual``, or fewer if each is slow."""
        work = len(self.hops) * self.channels / _USUAL_GAINS
        if self.power == "optimised":
            work *= 4
        return max(_FEWEST_DRAWS, round(usual / max(work, 1)))


def _hold(record: Hop | Link, **allowed: Any) -> None:
    """Hold each named field to its range, and store it in its plain form."""
    for name, values in allowed.items():
        given = getattr(record, name)
        try:
            object.__setattr__(record, name, values.accept(given))
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be {values}, not {given!r}") from None
