"""Time ``relaycore.solve`` and ``sweep`` against their peers in one run, on one thread.

Give the folder of another checkout, such as an earlier release, to time that instead.
"""

import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from time import process_time
from types import ModuleType
from typing import Any

for variable in ("OMP", "OPENBLAS", "MKL", "RAYON"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"  # Must be set before NumPy loads.

import numpy as np  # noqa: E402

from relaycore import rayleigh_gains, solve, sum_rate, sweep  # noqa: E402
from relaycore.reference import CvxpyModel, slsqp_power  # noqa: E402

HOPS, SNR, BATCH, SINGLES = 4, 10**1.2, 4000, 50
METHODS = [("df", "optimal"), ("af", "high-snr"), ("af", "optimal")]
BUDGETS = ["total_power", "node_power"]


def seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Return the least processor time of each piece of work. They take turns."""
    times = np.empty((repeats, len(works)))
    for turn, index in np.ndindex(times.shape):
        start = process_time()
        works[index]()
        times[turn, index] = process_time() - start
    return times.min(0).tolist()


def one_by_one(work: Callable[[np.ndarray], object], gains: np.ndarray) -> Callable[[], object]:
    """Return the work of handling each network in a call of its own."""
    return lambda: [work(network) for network in gains]


def compare(channels: int, relaying: str, allocation: str, snr_db: int = 12) -> str:
    """Return two rows of the table of ratios: for a batch, and for single networks."""
    gains = rayleigh_gains(BATCH, HOPS, channels, taps=8, seed=0)
    power = channels * 10 ** (snr_db / 10)
    run = partial(solve, relaying=relaying, allocation=allocation, node_power=power)
    solution = run(gains)
    paired = np.take_along_axis(gains, solution.paths, -1)
    if (relaying, allocation) == ("af", "optimal"):
        name, draws, repeats, value = "SLSQP", 160 // channels, 2, solution.rate
        peer = partial(slsqp_power, node_power=power)
    else:
        name, draws, repeats, value = "CVXPY", SINGLES, 5, solution.upper_bound
        peer = partial(CvxpyModel(HOPS, channels, relaying, "node").solve, power=power)
    lead = max(peer(paired[i])[0] / value[i] - 1 for i in range(draws))  # Also compiles.
    works = partial(run, gains), one_by_one(run, gains[:draws]), one_by_one(peer, paired[:draws])
    batch, single, theirs = np.divide(seconds(*works, repeats=repeats), (BATCH, draws, draws))
    return "\n".join(
        f"{relaying} {allocation:9}{channels:4}{snr_db:5}{calls:>8}{ours * 1e6:10.1f}{name:>8}"
        f"{theirs * 1e6:12.0f}{theirs / ours:8.0f}x{lead:12.0e}"
        for calls, ours in (("batch", batch), ("single", single))
    )


def own_scheme() -> str:
    """Return the time of a sweep of a trivial function, over that of a hand-written loop."""
    snrs_db, draws = range(0, 25, 3), 200
    in_line = np.tile(np.arange(16), (HOPS, 1))

    def mine(gains: np.ndarray, budget: float) -> tuple[np.ndarray, np.ndarray]:
        return in_line, np.full(gains.shape, budget / gains.size)

    def by_hand() -> np.ndarray:
        total = np.zeros(len(snrs_db))
        for gains in rayleigh_gains(draws, HOPS, 16, taps=4, seed=0):
            for point, snr_db in enumerate(snrs_db):
                paths, power = mine(gains, gains.size * 10 ** (snr_db / 10))
                total[point] += sum_rate(gains * power, paths=paths)
        return total / draws / 16

    chain: dict[str, Any] = {"hops": HOPS, "channels": 16, "taps": 4, "draws": draws, "seed": 0}
    swept = partial(sweep, snrs_db, schemes={"mine": mine}, **chain)
    np.testing.assert_allclose(swept()["mine"], by_hand())
    ours, theirs = seconds(swept, by_hand)
    return f"A sweep of a trivial function takes {ours / theirs:.2f} times as long as a loop"


def vectorized_scheme(pairing: str, snrs_db: range) -> str:
    """Return the time of a trivial vectorized function, over that of the scheme that it copies.

    The second figure is for the function's calls alone, which no sweep can avoid.
    """
    in_line = np.tile(np.arange(16), (HOPS, 1))

    def mine(gains: np.ndarray, budget: float) -> tuple[np.ndarray, np.ndarray]:
        paths = np.argsort(-gains) if pairing == "sorted" else in_line
        return paths, np.full(gains.shape, budget / in_line.size)

    name = f"{pairing}/uniform"
    chain: dict[str, Any] = {"hops": HOPS, "channels": 16, "taps": 4, "draws": 20_000, "seed": 0}
    swept = partial(sweep, snrs_db, schemes={"mine": mine}, vectorized=True, **chain)
    named = partial(sweep, snrs_db, schemes=[name], **chain)
    np.testing.assert_allclose(swept()["mine"], named()[name])
    blocks = np.split(rayleigh_gains(**chain), 10)

    def calls() -> None:
        for block, _ in product(blocks, snrs_db):
            mine(block, 1)

    ours, alone, theirs = seconds(swept, calls, named, repeats=15)
    return (
        f"Vectorized, at {len(snrs_db)} SNRs: {ours / theirs:.2f} times as long as {name}; "
        f"the function alone, {alone / theirs:.2f}"
    )


def library_from(folder: Path) -> ModuleType:
    """Return ``relaycore`` from another checkout. The one imported above keeps working."""
    if not (folder / "relaycore" / "solver.py").exists():
        sys.exit(f"{folder} is not a checkout of relaycore")
    for name in [name for name in sys.modules if name.split(".")[0] == "relaycore"]:
        del sys.modules[name]
    sys.path.insert(0, str(folder))
    return import_module("relaycore")


def against(other: ModuleType, channels: int, budget: str, **method: str) -> str:
    """Return the time here over that of another checkout, for the whole range of SNRs."""
    gains = rayleigh_gains(500, HOPS, channels, taps=8, seed=0)
    channels_to_feed = {"total_power": HOPS * channels, "node_power": channels}[budget]
    batch, single = np.zeros(2), np.zeros(2)
    for snr_db in range(-20, 25, 4):
        options: dict[str, Any] = {budget: channels_to_feed * 10 ** (snr_db / 10), **method}
        runs = [partial(each, **options) for each in (solve, other.solve)]
        batch += seconds(*(partial(run, gains) for run in runs))
        single += seconds(*(one_by_one(run, gains[:5]) for run in runs))
    chain: dict[str, Any] = {"hops": HOPS, "channels": channels, "taps": 8, "draws": 500, "seed": 0}
    chain |= {"relaying": method["relaying"], "budget": budget.removesuffix("_power")}
    chain["schemes"] = [f"sorted/{method['allocation']}", "none/uniform"]
    swept = seconds(*(partial(each, range(-20, 25, 4), **chain) for each in (sweep, other.sweep)))
    ratios = "".join(f"{ours / theirs:8.2f}" for ours, theirs in (batch, single, swept))
    return f"{' '.join(method.values()):12}{budget:>12}{channels:4}{ratios}"


def scaling(channels: int) -> str:
    """Return time / (N log2 N) per draw for each method, with the same total work at each N."""
    gains = np.random.default_rng(0).exponential(size=(2**17 // channels, HOPS, channels))
    run = partial(solve, gains, node_power=channels * SNR)
    times = seconds(*(partial(run, relaying=r, allocation=a) for r, a in METHODS), repeats=3)
    return f"{channels:6}" + "".join(f"{t * 1e9 / 2**17 / np.log2(channels):14.1f}" for t in times)


def main() -> None:
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    print(f"\nPer draw: M = {HOPS}, per-node budgets, batches of {BATCH}")
    print("method         N   dB   calls  ours, us    peer  theirs, us    ratio  peer's lead")
    for method, size in product(METHODS[:2], (16, 64)):
        print(compare(size, *method), flush=True)
    for snr_db in (12, -10):  # At N = 64 SLSQP needs about half a minute a draw.
        print(compare(16, "af", "optimal", snr_db), flush=True)
    print("\nns per N log2 N: a column that does not rise grows no faster than N log N")
    print("     N" + "".join(f"{' '.join(method):>14}" for method in METHODS))
    for size in (32, 128, 512, 2048, 8192, 32768):
        print(scaling(size), flush=True)
    print(f"\n{own_scheme()}")
    for pairing, snrs_db in product(("none", "sorted"), (range(12, 13), range(0, 25, 3))):
        print(vectorized_scheme(pairing, snrs_db))


def main_against(folder: Path) -> None:
    other = library_from(folder)
    print(f"Time here over time in {folder}: M = {HOPS}, -20 to 24 dB")
    print("method            budget   N   batch  single   sweep")
    for (relaying, allocation), budget, size in product(METHODS, BUDGETS, (16, 64)):
        print(against(other, size, budget, relaying=relaying, allocation=allocation), flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main_against(Path(sys.argv[1]))
    else:
        main()
