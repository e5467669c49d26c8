"""Count the gaps that the AF search leaves open on unpaired LTE channels, and time it.

Give the folder of another checkout, such as an earlier release, to run that beside it.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from itertools import permutations, product
from pathlib import Path
from time import process_time
from typing import Any

from speed import library_from  # First, since it keeps NumPy to one thread.

# isort: split
import numpy as np

from relaycore import rayleigh_gains, solve

HOPS, CHANNELS, SNRS_DB = (2, 4, 8), (12, 72, 300), range(-10, 21, 5)
DRAWS, SEED = 20, 2026  # The search was tuned on other seeds.

Problem = tuple[np.ndarray, dict[str, Any]]  # Gains, and a budget.


def lte_chains(profile: str, channels: int, rng: np.random.Generator) -> Iterator[Problem]:
    """Yield new networks for each number of hops, SNR and kind of budget."""
    for hops, snr_db, budget in product(HOPS, SNRS_DB, ("total_power", "node_power")):
        gains = rayleigh_gains(DRAWS, hops, channels, profile=profile, seed=rng)
        nodes = hops if budget == "total_power" else 1
        yield gains, {budget: nodes * channels * 10 ** (snr_db / 10)}


def small_chains(rng: np.random.Generator) -> Iterator[Problem]:
    """Yield all 36 pairings of 3 x 3 networks with gains within 20 dB of 1, as in Chapter 4."""
    gains = 10 ** rng.uniform(-2, 2, (200, 3, 3))
    orders = np.array(list(product([(0, 1, 2)], permutations(range(3)), permutations(range(3)))))
    yield np.take_along_axis(gains[:, None], orders[None], -1), {"node_power": [5, 10, 15]}


def survey(name: str, problems: Iterator[Problem], solvers: list[Callable[..., Any]]) -> None:
    """Print a row for each solver. They take turns, and no rate may pass another's bound."""
    seconds = np.zeros(len(solvers))
    gaps = []
    for gains, budget in problems:
        solved = []
        for index, solver in enumerate(solvers):
            start = process_time()
            solved.append(solver(gains, relaying="af", pairing="none", **budget))
            seconds[index] += process_time() - start
        for one, other in permutations(solved, 2):
            if (one.rate > other.upper_bound * (1 + 1e-12)).any():
                sys.exit(f"{name}: a rate is above the other checkout's upper bound")
        gaps.append([each.gap.ravel() for each in solved])
    for who, gap, time in zip(("here", "other"), np.hstack(gaps), seconds, strict=False):
        print(
            f"{name:10}{who:>6}{gap.size:10}{(gap > 1e-4).sum():11}{(gap > 1e-6).sum():11}"
            f"{gap.max():9.0e}{1e3 * time / gap.size:12.2f}{time / seconds[-1]:7.2f}",
            flush=True,
        )


def main(folders: list[str]) -> None:
    solvers: list[Callable[..., Any]] = [solve]
    if folders:
        solvers.append(library_from(Path(folders[0])).solve)
    warnings.filterwarnings("ignore", ".*stopped short")  # The table counts these.
    rng = np.random.default_rng(SEED)
    print(f"{HOPS} hops, {SNRS_DB[0]} to {SNRS_DB[-1]} dB, both kinds of budget")
    print("channels          networks  over 1e-4  over 1e-6   widest  ms/network  ratio")
    survey("3 x 3", small_chains(rng), solvers)
    for channels, profile in product(CHANNELS, ("EPA", "EVA", "ETU")):
        survey(f"{profile} {channels}", lte_chains(profile, channels, rng), solvers)


if __name__ == "__main__":
    main(sys.argv[1:])
