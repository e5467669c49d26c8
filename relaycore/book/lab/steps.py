"""The nine steps: the cases on which each is tried, and the right answer with its working."""

from typing import Any

import numpy as np

from relaycore import water_fill
from relaycore.book.lab import cases
from relaycore.book.lab.marking import Numbers, Step, Working
from relaycore.book.lab.taps import RandomTaps

REUSE = 3


def _hop_gains(taps: Numbers, channels: int) -> tuple[Any, Working]:
    angles = -2 * np.pi * np.arange(len(taps)) / channels
    h = np.exp(1j * np.outer(np.arange(channels), angles)) @ taps
    working = {
        "the angle of each tap's exponential on channel 1, in radians": angles,
        "h on each channel, from channel 0": h.round(10),
    }
    return (abs(h) ** 2).round(10), working


def _chain_rate(snr: Numbers) -> tuple[Any, Working]:
    bottlenecks = snr.min(axis=0)
    bits = np.log2(1 + bottlenecks)
    working = {
        "the bottleneck of each column": bottlenecks,
        "each path's bits, log2(1 + bottleneck)": bits,
        f"their mean, before it is divided by {REUSE}": bits.mean(),
    }
    return bits.mean() / REUSE, working


def _sort_hops(gains: Numbers) -> tuple[Any, Working]:
    ranked = np.sort(gains)[:, ::-1]
    return ranked, {"the strongest of each row, which must all share a column": ranked[:, 0]}


def _path_gains(gains: Numbers) -> tuple[Any, Working]:
    costs = np.sum(1 / gains, axis=0)
    return 1 / costs, {"the power that an SNR of 1 costs in each column, over all its hops": costs}


def _water_fill(gains: Numbers, budget: float) -> tuple[Any, Working]:
    power = water_fill(gains, budget)
    working = {
        "the floors": 1 / gains,
        "the number of paths under water in the end": np.count_nonzero(power),
        "the level": np.min(power + 1 / gains),
    }
    return power, working


def _uniform_rate(gains: Numbers, snr_db: float) -> tuple[Any, Working]:
    power = 10 ** (snr_db / 10)
    working = {"the power on every channel": power, "the SNRs, left unsorted": gains * power}
    return _chain_rate(gains * power)[0], working


def _budget(gains: Numbers, snr_db: float) -> float:
    return gains.size * 10 ** (snr_db / 10)


def _optimal_rate(gains: Numbers, snr_db: float) -> tuple[Any, Working]:
    equivalent = _path_gains(gains)[0]
    power = water_fill(equivalent, _budget(gains, snr_db))
    snr = np.array([equivalent * power])
    working = {
        "the budget, for every channel of every hop": _budget(gains, snr_db),
        "the paths' gains, left unsorted": equivalent,
        "their powers": power,
        "their SNRs, as a table of one row": snr,
    }
    return _chain_rate(snr)[0], working


def gain_db(snrs: Any, better: Any, worse: Any, at: float) -> tuple[Any, Working]:
    rate = np.interp(at, snrs, better)
    needed = np.interp(rate, worse, snrs)
    working = {"the better rate at that SNR": rate, "the SNR at which the worse has it": needed}
    return needed - at, working


def _paths_in_one_order(table: Numbers) -> list[list[float]]:
    return sorted(table.T.tolist())


_TABLES = [(chain,) for chain in cases.CHAINS]
_SNRS = [(cases.rounded(chain * 10 ** (db / 10)),) for chain, db in cases.CHAINS_AT_SNRS]
_POURS = [
    (cases.rounded(_path_gains(chain)[0]), round(_budget(chain, snr_db)))
    for chain, snr_db in cases.CHAINS_AT_SNRS
]
#: The first cases of each step are its simplest, and the example that the notebook works.
STEPS: dict[int, Step | RandomTaps] = {
    1: Step("hop_gains", _hop_gains, [([2], 2), ([1, 0.5], 4), *cases.TAPS_AND_CHANNELS]),
    2: RandomTaps(),
    3: Step("chain_rate", _chain_rate, [([[1]],), ([[7, 1], [3, 15]],), ([[3, 0, 1]],), *_SNRS]),
    4: Step(
        "sort_hops",
        _sort_hops,
        [([[7, 1], [3, 15]],), ([[2, 5, 2], [1, 1, 4]],), *_TABLES],
        tidy=_paths_in_one_order,
    ),
    5: Step("path_gains", _path_gains, [([[1], [4]],), *_TABLES]),
    6: Step(
        "water_fill",
        _water_fill,
        [([1, 0.5], 4), ([1, 0.5, 0.125], 3), ([0.25, 2, 1], 2), *cases.STAIRS, *_POURS],
    ),
    7: Step(
        "uniform_rate",
        _uniform_rate,
        [([[1]], 20), ([[0.7, 0.1], [0.3, 1.5]], 10), *cases.CHAINS_AT_SNRS],
        needs=(3,),
    ),
    8: Step(
        "optimal_rate",
        _optimal_rate,
        [([[2, 1], [2, 1]], 0), *cases.CHAINS_AT_SNRS],
        needs=(3, 5, 6),
    ),
    9: Step(
        "gain_db",
        gain_db,
        [
            ([0, 3, 6, 9], [0.4, 0.7, 1.0, 1.4], [0.2, 0.3, 0.6, 0.9], 3),
            ([4, 8, 12, 16, 20], [0.5, 0.9, 1.5, 2.2, 3], [0.3, 0.6, 1.1, 1.6, 2.4], 12),
            *cases.CURVES,
        ],
    ),
}
