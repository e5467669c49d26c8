"""The book's one figure style, its rate plots and its network diagrams.

Needs the ``plot`` extra. Curves differ in marker and dash as well as in colour.

The style is seaborn's, but this module does not import seaborn: that would bring pandas into every
notebook, and a reader's browser would have to fetch it before the first figure.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike, NDArray

from relaycore import _checks
from relaycore._types import Floats, Indices
from relaycore.curves import Estimate, Sweep

__all__ = ["draw_paths", "new_axes", "plot_rates", "use_style"]

# From seaborn's "colorblind" palette.
_COLOURS = ["#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05", "#949494"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)), (0, (8, 3))]
_MARKERS = "os^Dv"

_PAIRING_NAMES = {"sorted": "Sorted", "none": "Unpaired"}
_POWER_NAMES = {"optimal": "optimal", "high-snr": "high-SNR", "uniform": "uniform"}
_POWER_DASHES = {"optimal": "-", "high-snr": "-", "uniform": "--"}

_MOST_LABELLED = 16  # channels
_MOST_DRAWN = 64  # paths
_HALF_NODE = 0.15  # Half the width of a node, where a hop has the length 1.
_NODE_STYLE: dict[str, Any] = {"facecolor": "0.93", "edgecolor": "0.4"}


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
    if isinstance(sweeps, Sweep):
        if snr_db is not None:
            _index_of(sweeps, snr_db)  # Refuses an SNR that was not swept.
        schemes = sweeps.schemes
        across = sweeps.snr_db
        read = partial(_curve, sweeps)
    else:
        results = list(sweeps)
        if not results or x is None or np.shape(x) != (len(results),):
            raise ValueError(f"x must hold one value for each of the {len(results)} sweeps")
        if snr_db is None:
            snr_db = results[0].snr_db[0]
        schemes = results[0].schemes
        across = np.asarray(x)
        read = partial(_curve_across, results, [_index_of(each, snr_db) for each in results])

    own_figure = ax is None
    if ax is None:
        figure, ax = plt.subplots()
        figure.set_figheight(4.9)  # Room for the legend above.
    ax.set(xlabel=xlabel, ylabel="Rate per channel (bit/s/Hz)")
    for curve, style in _curve_styles(schemes).items():
        rate = read(curve)
        ax.plot(across, rate.value, markersize=5, **style)
        ax.fill_between(across, rate.low, rate.high, color=style["color"], alpha=0.3, lw=0)
    ax.set(**settings)
    if own_figure:
        ax.figure.legend(loc="outside upper center", ncols=2, frameon=False)
    else:
        ax.legend()
    return ax


def _curve_styles(schemes: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return the label and the look of each curve, in the order of the legend."""
    styles = {}
    for index, scheme in enumerate(schemes):
        pairing, allocation = scheme.split("/")
        name = _PAIRING_NAMES[pairing]
        look = {"color": _COLOURS[index], "marker": _MARKERS[index % len(_MARKERS)]}
        if allocation == "high-snr":
            hollow = {"linestyle": ":", "linewidth": 1.2, "markerfacecolor": "white"}
            styles[f"{scheme}/bound"] = {"label": f"{name}, bound (33)", **look, **hollow}
        label = f"{name}, {_POWER_NAMES[allocation]} power"
        styles[scheme] = {"label": label, "linestyle": _POWER_DASHES[allocation], **look}
    return styles


def _index_of(result: Sweep, snr_db: float) -> int:
    """Return where a sweep holds an SNR."""
    matches = np.flatnonzero(abs(result.snr_db - snr_db) < 1e-9)
    if not matches.size:
        raise ValueError(
            f"snr_db must be one of the swept SNRs of every sweep, but {snr_db:g} is not among "
            f"{result.snr_db.tolist()}"
        )
    return int(matches[0])


def _curve(result: Sweep, curve: str) -> Estimate:
    """Return a curve and its margin, which is zero for a sweep of one given network."""
    if len(result._counts) == 1:
        return Estimate(result[curve], np.zeros(len(result.snr_db)))
    return result.rate(curve)


def _curve_across(results: Sequence[Sweep], indices: Sequence[int], curve: str) -> Estimate:
    """Return a curve that has one point from each sweep."""
    values = []
    margins = []
    for result, index in zip(results, indices, strict=True):
        rate = _curve(result, curve)
        values.append(rate.value[index])
        margins.append(rate.margin[index])
    return Estimate(np.array(values), np.array(margins))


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
    if paths is None:
        paths = np.tile(np.arange(channels), (hops, 1))
    thickness, routes = _checks.pairing(_line_widths(widths, text.shape), paths)
    names = _node_names(nodes, hops)
    if ax is None:
        _, ax = plt.subplots(figsize=(6.4, _figure_height(channels)))
    if channels > _MOST_LABELLED:
        _draw_wide(ax, routes, 0.25 + thickness / 4, names)
    else:
        _draw_labelled(ax, routes, thickness, names, text)
    return ax


def _figure_height(channels: int) -> float:
    if channels > _MOST_LABELLED:
        return 4.4
    return 0.6 + 0.42 * channels


def _line_widths(widths: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    """Return the thickness of each channel, in points."""
    if widths is None:
        return np.full(shape, 2.0)
    values = _checks.linear(widths, "widths")
    if values.shape != shape:
        raise ValueError(f"widths must have the shape of labels, {shape}, not {values.shape}")
    return 0.8 + 5 * values / (values.max() or 1)


def _node_names(nodes: Sequence[str] | None, hops: int) -> list[str]:
    if nodes is None or len(nodes) == 0:
        return ["source", *(f"relay {m}" for m in range(1, hops)), "destination"]
    if len(nodes) != hops + 1:
        raise ValueError(f"nodes must name all {hops + 1} nodes of the chain, not {len(nodes)}")
    return list(nodes)


def _label(text: NDArray[Any], hop: int, channel: int) -> str:
    if text.dtype.kind in "UO":
        return str(text[hop, channel])
    return f"{text[hop, channel]:.3g}"


def _draw_labelled(
    ax: Axes, routes: Indices, thickness: Floats, names: Sequence[str], text: NDArray[Any]
) -> None:
    """Draw each path in a colour and dash of its own, with a label on each of its channels."""
    hops, channels = routes.shape
    for node, name in enumerate(names):
        corner = (node - _HALF_NODE, -0.6)
        ax.add_patch(Rectangle(corner, 2 * _HALF_NODE, channels + 0.2, **_NODE_STYLE))
        ax.text(node, channels - 0.25, name, ha="center", va="top", fontsize=10)
    for path, route in enumerate(routes.T):
        # Each time that the colours start again, the dashes shift by one.
        rounds, colour = divmod(path, len(_COLOURS))
        dash = (colour + rounds) % len(_DASHES)
        style: dict[str, Any] = {"color": _COLOURS[colour], "linestyle": _DASHES[dash]}
        for m, n in enumerate(route):
            ends = [m + _HALF_NODE, m + 1 - _HALF_NODE]
            ax.plot(ends, [n, n], lw=thickness[m, n], solid_capstyle="butt", **style)
            ax.text(m + 0.5, n - 0.1, _label(text, m, n), ha="center", va="bottom", fontsize=11)
            if m > 0:  # The crossing inside the relay before this hop.
                ax.plot([m - _HALF_NODE, m + _HALF_NODE], [route[m - 1], n], lw=1.3, **style)
    ax.set(xlim=(-0.35, hops + 0.35), ylim=(channels + 0.3, -0.7))
    ax.axis("off")


def _wide_lines(routes: Indices, thickness: Floats, shown: Indices) -> LineCollection:
    """Return the paths ``shown`` as line segments, each coloured by its path's index."""
    segments = []  # Each is a start, an end, a width and a path.
    for m in range(len(routes)):
        left, right = m + _HALF_NODE, m + 1 - _HALF_NODE
        if m > 0:
            for path in shown:
                arrival = (m - _HALF_NODE, routes[m - 1, path])
                segments.append((arrival, (left, routes[m, path]), 0.4, path))
        for path in shown:
            n = routes[m, path]
            segments.append(((left, n), (right, n), thickness[m, n], path))
    starts, ends, widths, paths = zip(*segments, strict=True)
    lines = LineCollection(list(zip(starts, ends, strict=True)), linewidths=widths, cmap="viridis")
    lines.set(array=np.array(paths), clim=(0, routes.shape[1] - 1))
    return lines


def _draw_wide(ax: Axes, routes: Indices, thickness: Floats, names: Sequence[str]) -> None:
    """Draw paths against an axis of channel numbers, with a colour bar in place of labels."""
    hops, channels = routes.shape
    shown = np.linspace(0, channels - 1, min(channels, _MOST_DRAWN)).round().astype(np.intp)
    for node in range(hops + 1):
        ax.axvspan(node - _HALF_NODE, node + _HALF_NODE, zorder=0, **_NODE_STYLE)
    lines = _wide_lines(routes, thickness, shown)
    ax.add_collection(lines)
    label = "Path"
    if len(shown) < channels:
        label += f" ({len(shown)} of {channels:,} drawn)"
    ax.figure.colorbar(lines, ax=ax, label=label)
    ax.set_xticks(range(len(names)), names, fontsize=10)
    ax.set(xlim=(-0.2, hops + 0.2), ylim=(1.02 * channels - 1, -0.02 * channels), ylabel="Channel")
    ax.locator_params(axis="y", integer=True)
    ax.grid(False)
