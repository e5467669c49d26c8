"""Time ``relaycore.solve`` against its peers in one run, on one thread."""

import os
import platform
from collections.abc import Callable
from functools import partial
from time import perf_counter

for variable in ("OMP", "OPENBLAS", "MKL", "RAYON"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"  # Must be set before NumPy loads.

import numpy as np  # noqa: E402

from relaycore import rayleigh_gains, solve  # noqa: E402
from relaycore.reference import CvxpyModel, slsqp_power  # noqa: E402

HOPS, SNR, BATCH = 4, 10**1.2, 4000
METHODS = [("df", "optimal"), ("af", "high-snr"), ("af", "optimal")]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the best of several timings."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)


def compare(channels: int, relaying: str, allocation: str) -> str:
    """Return one row of the table of ratios."""
    gains, power = rayleigh_gains(BATCH, HOPS, channels, taps=8, seed=0), channels * SNR
    run = partial(solve, gains, relaying=relaying, allocation=allocation, node_power=power)
    solution, ours = run(), seconds(run) / BATCH
    paired = np.take_along_axis(gains, solution.paths, -1)
    if (relaying, allocation) == ("af", "optimal"):
        name, draws, repeats, value = "SLSQP", 160 // channels, 1, solution.rate
        peer = partial(slsqp_power, node_power=power)
    else:
        name, draws, repeats, value = "CVXPY", 50, 3, solution.upper_bound
        peer = partial(CvxpyModel(HOPS, channels, relaying, "node").solve, power=power)
    lead = max(peer(paired[i])[0] / value[i] - 1 for i in range(draws))  # Also compiles.
    theirs = seconds(lambda: [peer(draw) for draw in paired[:draws]], repeats) / draws
    return (
        f"{relaying} {allocation:9}{channels:4}{ours * 1e6:10.1f}{name:>8}"
        f"{theirs * 1e6:12.0f}{theirs / ours:8.0f}x{lead:12.0e}"
    )


def scaling(channels: int) -> str:
    """Return time / (N log2 N) per draw for each method, with the same total work at each N."""
    gains = np.random.default_rng(0).exponential(size=(2**17 // channels, HOPS, channels))
    run = partial(solve, gains, node_power=channels * SNR)
    times = [seconds(partial(run, relaying=r, allocation=a)) for r, a in METHODS]
    return f"{channels:6}" + "".join(f"{t * 1e9 / 2**17 / np.log2(channels):14.1f}" for t in times)


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    print(f"\nPer draw: M = {HOPS}, per-node budgets, 12 dB, batches of {BATCH}")
    print("method         N  ours, us    peer  theirs, us    ratio  peer's lead")
    for method in METHODS:
        # At N = 64 SLSQP needs about half a minute a draw.
        for size in (16,) if method == ("af", "optimal") else (16, 64):
            print(compare(size, *method), flush=True)
    print("\nns per N log2 N: a column that does not rise grows no faster than N log N")
    print("     N" + "".join(f"{' '.join(method):>14}" for method in METHODS))
    for size in (32, 128, 512, 2048, 8192, 32768):
        print(scaling(size), flush=True)
