"""The lab's Fig. 4: the library's, to aim at, and the student's own."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from relaycore import sweep
from relaycore._markdown import markdown_table
from relaycore.book.lab.cases import READ_AT, SNRS_DB
from relaycore.book.lab.steps import REUSE, gain_db
from relaycore.plotting import new_axes

Curves = Mapping[str, Sequence[float]]
PARAMETERS = ("HOPS", "TAPS", "DRAWS", "SEED")
BASELINE = "Unpaired, uniform power"
#: The lab's name for each of the library's schemes.
SCHEMES = {
    "Sorted, optimal power": "sorted/optimal",
    "Sorted, uniform power": "sorted/uniform",
    "Unpaired, optimal power": "none/optimal",
    "Unpaired, uniform power": "none/uniform",
}


@cache
def library_curves(hops: int, taps: int) -> Curves:
    """Return the four curves, from 2,000 chains."""
    result = sweep(SNRS_DB, hops=hops, channels=64, taps=taps, draws=2000, reuse=REUSE, seed=1)
    return {name: result[scheme].tolist() for name, scheme in SCHEMES.items()}


def gain_of(scheme: str, curves: Curves) -> float:
    """Return a scheme's gain in dB over the baseline, as step 9 reads it."""
    return gain_db(SNRS_DB, curves[scheme], curves[BASELINE], READ_AT)[0]


def new_figure() -> Axes:
    return new_axes("Average SNR (dB)", "Rate per channel (bit/s/Hz)", xticks=SNRS_DB)


def draw_backdrop(ax: Axes, curves: Curves) -> None:
    lines = ax.plot(SNRS_DB, np.transpose(list(curves.values())), color="0.8", ls="-", lw=4)
    lines[0].set_label("The book's curves")
    ax.legend()


def draw_curves(ax: Axes, curves: Curves, gain: float) -> None:
    """Draw the curves, and an arrow as long as the gain from the sorted one with uniform power."""
    for index, (name, rates) in enumerate(curves.items()):
        marker, dash = "os^D"[index % 4], ("-", "--")[index % 2]
        ax.plot(SNRS_DB, rates, color=f"C{index}", marker=marker, ls=dash, ms=5, label=name)
    rate = float(np.interp(READ_AT, SNRS_DB, curves["Sorted, uniform power"]))
    arrow = {"arrowstyle": "<->", "color": "black", "shrinkA": 0, "shrinkB": 0, "lw": 1.5}
    ax.annotate("", (READ_AT, rate), (READ_AT + gain, rate), arrowprops=arrow)
    ax.text(READ_AT + gain + 0.8, rate, f"{gain:z.1f} dB", va="top")
    ax.legend()


def conclusion(curves: Curves, gain: float, parameters: Mapping[str, Any]) -> str:
    """Give the student's gain with its setting, and the numbers that the lab's questions need."""
    setting = ", ".join(f"`{name} = {parameters[name]}`" for name in PARAMETERS)
    rows = [
        (name, f"{np.interp(READ_AT, SNRS_DB, rates):.3f}", f"{gain_of(name, curves):z.2f}")
        for name, rates in curves.items()
    ]
    return (
        f"**In your simulation, sorting gains {gain:z.2f} dB** at {READ_AT} dB with uniform power. "
        f"That is worth {10 ** (gain / 10):.1f} times the power. It is for DF relays and 64 "
        f"channels, with {setting}.\n\n"
    ) + markdown_table(["Scheme", f"Rate at {READ_AT} dB", "Gain in dB over the last row"], rows)
