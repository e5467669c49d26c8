"""The book's one figure style, its rate plots and its network diagrams.

Needs the ``plot`` extra. Curves differ in marker and dash as well as in colour.
"""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._checks import Floats, Indices
from relaycore.curves import Sweep

__all__ = ["draw_paths", "new_axes", "plot_rates", "use_style"]

# From seaborn's "colorblind" palette. Importing seaborn would cost each chapter a second.
_COLOURS = ["#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05", "#949494"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)), (0, (8, 3))]
_MARKERS = "os^Dv"
_LABELLED, _SHOWN = 16, 64  # The most channels that are labelled, and paths that are drawn.
_HALF = 0.15  # Half the width of a node.
_NODE: dict[str, Any] = {"fc": "0.93", "ec": "0.4"}
_POWER = {"optimal": "optimal", "high-snr": "high-SNR", "uniform": "uniform"}


def use_style() -> None:
    """Set Matplotlib's defaults to the book's style."""
    plt.style.use(["seaborn-v0_8-whitegrid", "seaborn-v0_8-notebook"])
    plt.rc("font", family="DejaVu Sans", size=12)
    plt.rc("figure", figsize=(6.4, 4.0), dpi=130)
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("axes", prop_cycle=cycler(color=_COLOURS, linestyle=_DASHES))
    plt.rc("axes", labelsize=12, linewidth=1.25)
    plt.rc("xtick", labelsize=11)
    plt.rc("ytick", labelsize=11)
    plt.rc("grid", color="0.9")
    plt.rc("lines", linewidth=1.5, markersize=6, markeredgewidth=1)
    plt.rc("patch", edgecolor="white", force_edgecolor=True, linewidth=1)
    plt.rc("legend", frameon=True, fontsize=9.5, handlelength=3)
    plt.rc("image", cmap="magma")


def new_axes(xlabel: str, ylabel: str, **settings: Any) -> Axes:
    """Start a figure with labelled axes. ``settings`` go to ``Axes.set``."""
    _, ax = plt.subplots()
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    return ax


def plot_rates(
    sweeps: Sweep | Sequence[Sweep],
    x: ArrayLike | None = None,
    xlabel: str = "Average SNR (dB)",
    *,
    snr_db: float | None = None,
    ax: Axes | None = None,
    **settings: Any,
) -> Axes:
    """Plot each scheme's rate with its 95% band, and bound (33) with each high-SNR scheme.

    Args:
        sweeps: One sweep, to plot against its SNRs; or one sweep for each value of ``x``.
        x: The parameter in which several sweeps differ.
        xlabel: Its name.
        snr_db: The SNR at which several sweeps are read; by default the first SNR of the
            first sweep. Every sweep must include it.
        ax: Where to draw, with the legend inside; by default in a new figure.
        **settings: Passed to ``Axes.set``.
    """
    many = not isinstance(sweeps, Sweep)
    results = [sweeps] if isinstance(sweeps, Sweep) else list(sweeps)
    if many and (not results or x is None or np.shape(x) != (len(results),)):
        raise ValueError(f"x must hold one value for each of the {len(results)} sweeps")
    grid = results[0].snr_db
    points = [_point(result, grid[0] if snr_db is None else snr_db) for result in results]
    across = np.asarray(x) if many else grid
    own_figure = ax is None
    if ax is None:
        _, ax = plt.subplots()
        ax.figure.set(figheight=4.9)  # Room for the legend above.
    ax.set(xlabel=xlabel, ylabel="Rate per channel (bit/s/Hz)")

    def draw(curve: str, label: str, **style: Any) -> None:
        bands = [_band(result, curve) for result in results]
        picked = [band[:, point] for band, point in zip(bands, points, strict=True)]
        mean, margin = np.transpose(picked) if many else bands[0]
        ax.plot(across, mean, label=label, markersize=5, **style)
        ax.fill_between(across, mean - margin, mean + margin, color=style["color"], alpha=0.3, lw=0)

    for index, scheme in enumerate(results[0].schemes):
        pairing, allocation = scheme.split("/")
        name = "Sorted" if pairing == "sorted" else "Unpaired"
        style = {"color": _COLOURS[index], "marker": _MARKERS[index % len(_MARKERS)]}
        if allocation == "high-snr":
            draw(f"{scheme}/bound", f"{name}, bound (33)", ls=":", lw=1.2, mfc="white", **style)
        dash = "--" if allocation == "uniform" else "-"
        draw(scheme, f"{name}, {_POWER[allocation]} power", ls=dash, **style)
    ax.set(**settings)
    if own_figure:
        ax.figure.legend(loc="outside upper center", ncols=2, frameon=False)
    else:
        ax.legend()
    return ax


def _point(result: Sweep, snr_db: float) -> int:
    """Return where a sweep holds an SNR."""
    matches = np.flatnonzero(abs(result.snr_db - snr_db) < 1e-9)
    if not matches.size:
        raise ValueError(
            f"snr_db must be one of the swept SNRs of every sweep, but {snr_db:g} is not among "
            f"{result.snr_db.tolist()}"
        )
    return int(matches[0])


def _band(result: Sweep, curve: str) -> Floats:
    """Return a curve and its half-width, which is zero for a sweep of one given network."""
    single = len(result._counts) == 1
    return np.array((result[curve], 0 * result[curve]) if single else result.rate(curve))


def draw_paths(
    labels: ArrayLike,
    paths: ArrayLike | None = None,
    *,
    widths: ArrayLike | None = None,
    nodes: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one relay chain: channels as horizontal lines, and the pairing inside each relay.

    With more than 16 channels, paths are thin and coloured by their index, and the labels are
    left out. With more than 64, an even sample of 64 paths is drawn, and the figure says so.

    Args:
        labels: Numbers or text to write on the channels, shape ``(M, N)``.
        paths: The pairing, as in ``Solution.paths``. By default there is none.
        widths: Values, such as powers, to show as the thickness of the channels.
        nodes: Names for the M + 1 nodes.
        ax: Where to draw; by default in a new figure.
    """
    text = np.asarray(labels)
    if text.ndim != 2 or np.asarray(paths).ndim > 2:
        raise ValueError(f"draw one network, of shape (M, N); labels has shape {text.shape}")
    hops, channels = text.shape
    size = np.ones(text.shape) if widths is None else _checks.linear(widths, "widths")
    straight = np.tile(np.arange(channels), (hops, 1))
    size, routes = _checks.pairing(size, straight if paths is None else paths)
    size = 2 * size if widths is None else 0.8 + 5 * size / (size.max() or 1)
    if ax is None:
        _, ax = plt.subplots(figsize=(6.4, 0.6 + 0.42 * channels if channels <= _LABELLED else 4.4))
    names = nodes or ["source", *(f"relay {m}" for m in range(1, hops)), "destination"]
    if channels > _LABELLED:
        _draw_wide(ax, routes, 0.25 + size / 4, names)
        return ax
    for node, name in enumerate(names):
        ax.add_patch(Rectangle((node - _HALF, -0.6), 2 * _HALF, channels + 0.2, **_NODE))
        ax.text(node, channels - 0.25, name, ha="center", va="top", fontsize=10)
    for i, route in enumerate(routes.T):
        style: dict[str, Any] = {"color": _COLOURS[i % 6], "ls": _DASHES[(i + i // 6) % 6]}
        for m, n in enumerate(route):
            ax.plot(
                [m + _HALF, m + 1 - _HALF], [n, n], lw=size[m, n], solid_capstyle="butt", **style
            )
            label = text[m, n] if text.dtype.kind in "UO" else f"{text[m, n]:.3g}"
            ax.text(m + 0.5, n - 0.1, str(label), ha="center", va="bottom", fontsize=11)
            if m:
                ax.plot([m - _HALF, m + _HALF], [route[m - 1], n], lw=1.3, **style)
    ax.set(xlim=(-0.35, hops + 0.35), ylim=(channels + 0.3, -0.7))
    ax.axis("off")
    return ax


def _draw_wide(ax: Axes, routes: Indices, size: Floats, names: Sequence[str]) -> None:
    """Draw paths against an axis of channel numbers, with a colour bar in place of labels."""
    hops, channels = routes.shape
    shown = np.linspace(0, channels - 1, min(channels, _SHOWN)).round().astype(np.intp)
    x = (np.arange(hops)[:, None] + [_HALF, 1 - _HALF]).ravel()
    y = routes[:, shown].repeat(2, axis=0)
    points = np.stack(np.broadcast_arrays(x[:, None], y), axis=-1)
    # Along a path, channels alternate with the crossings inside the relays.
    segments = np.stack([points[:-1], points[1:]], axis=2).reshape(-1, 2, 2)
    thickness = np.take_along_axis(size, routes[:, shown], axis=1).repeat(2, axis=0)[:-1]
    thickness[1::2] = 0.4
    lines = LineCollection(list(segments), linewidths=thickness.ravel(), cmap="viridis")
    lines.set(array=np.tile(shown, 2 * hops - 1), clim=(0, channels - 1))
    for node in range(hops + 1):
        ax.axvspan(node - _HALF, node + _HALF, zorder=0, **_NODE)
    ax.add_collection(lines)
    sample = f" ({len(shown)} of {channels:,} drawn)" if channels > _SHOWN else ""
    ax.figure.colorbar(lines, ax=ax, label=f"Path{sample}")
    ax.set_xticks(range(len(names)), names, fontsize=10)
    ax.set(xlim=(-0.2, hops + 0.2), ylim=(1.02 * channels - 1, -0.02 * channels), ylabel="Channel")
    ax.locator_params(axis="y", integer=True)
    ax.grid(False)
