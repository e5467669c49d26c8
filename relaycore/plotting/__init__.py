"""The book's one figure style, its rate plots and its network diagrams.

Needs the ``plot`` extra. Curves differ in marker and dash as well as in colour.

The style is seaborn's, but this package does not import seaborn: that would bring pandas into every
notebook, and a reader's browser would have to fetch it before the first figure.
"""

from relaycore.plotting.paths import draw_paths
from relaycore.plotting.rates import plot_rates
from relaycore.plotting.style import new_axes, use_style

__all__ = ["draw_paths", "new_axes", "plot_rates", "use_style"]
