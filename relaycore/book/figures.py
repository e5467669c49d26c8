"""The drawing that the chapters repeat, and the files that the site offers with a figure."""

import csv
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from relaycore.curves import Sweep
from relaycore.plotting import draw_paths
from relaycore.rates import sum_rate

#: The columns of a figure's CSV. Readers rely on them: add new ones at the end, and change none.
COLUMNS = (
    *("curve", "snr_db", "rate", "rate_low", "rate_high"),
    *("relaying", "budget", "hops", "channels", "taps", "tap_grid", "reuse", "draws", "seed"),
)


def draw_chains(labels: ArrayLike, pairings: Mapping[str, Any], columns: int = 2) -> None:
    """Draw one chain under each of several named pairings."""
    hops, channels = np.shape(labels)
    lines = -(-len(pairings) // columns)
    _, axes = plt.subplots(lines, columns, figsize=(6.8, lines * (0.7 + 0.4 * channels)))
    nodes = ["source", *["relay"] * (hops - 1), "dest."]
    for ax, (name, paths) in zip(np.ravel(axes), pairings.items(), strict=True):
        draw_paths(labels, paths, nodes=nodes, ax=ax).set_title(name, fontsize=11)


def draw_rates(snr: ArrayLike, pairings: Mapping[str, Any], columns: int = 2) -> None:
    """Draw one chain under each of several named pairings, with its DF and AF rates."""
    titled = {}
    for name, paths in pairings.items():
        df, af = (sum_rate(snr, rule, paths=paths) for rule in ("df", "af"))
        titled[f"{name}   DF {df:.3f}, AF {af:.3f}"] = paths
    draw_chains(snr, titled, columns)


def mark_gain(ax: Axes, result: Sweep, better: str, worse: str, snr_db: float) -> None:
    """Draw the horizontal arrow that a gain in dB measures."""
    rate = np.interp(snr_db, result.snr_db, result[better])
    end = snr_db + result.gain_db(better, worse, snr_db)
    arrow = {"arrowstyle": "<->", "color": "black", "shrinkA": 0, "shrinkB": 0, "lw": 1.5}
    ax.annotate("", (snr_db, rate), (end, rate), arrowprops=arrow)
    ax.text(end + 0.8, rate, f"{end - snr_db:.1f} dB", va="top")


def offer(name: str, runs: Iterable[tuple[Sweep, Mapping[str, Any]]]) -> None:
    """Show the current figure. In a build, also write it as SVG, and its points as CSV.

    Args:
        name: The stem of the two files, which go to the folder that ``BOOK_FIGURES`` names.
        runs: Each sweep in the figure, with the arguments that ``sweep`` was given.
    """
    if folder := os.environ.get("BOOK_FIGURES"):
        stem = Path(folder) / name
        stem.parent.mkdir(parents=True, exist_ok=True)
        with plt.rc_context({"svg.hashsalt": name}):
            plt.savefig(stem.with_suffix(".svg"), metadata={"Date": None})
        with stem.with_suffix(".csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore")
            writer.writeheader()
            for result, settings in runs:
                writer.writerows(_points(result, settings))
    plt.show()


def _points(result: Sweep, settings: Mapping[str, Any]) -> Sequence[dict[str, Any]]:
    if "profile" in settings:  # Equal taps, evenly spaced.
        delays = settings["profile"][0]
        grid = round(1 / (delays[1] * settings["spacing"])) if len(delays) > 1 else None
        settings = {**settings, "taps": len(delays), "tap_grid": grid}
    else:
        settings = {**settings, "tap_grid": settings["channels"]}
    curves = [*result.schemes, *(f"{s}/bound" for s in result.schemes if s.endswith("high-snr"))]
    return [
        {**settings, "curve": curve, "snr_db": f"{snr:g}", "rate": f"{rate:.6g}"}
        | {"rate_low": f"{rate - margin:.6g}", "rate_high": f"{rate + margin:.6g}"}
        for curve in curves
        for snr, rate, margin in zip(result.snr_db, *result.rate(curve), strict=True)
    ]
