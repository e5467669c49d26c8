"""Channel pairing and power allocation for multi-channel, multi-hop relay chains.

Start with :func:`solve`. Numbers in parentheses are the equation numbers of Hajiaghayi,
Dong and Liang, arXiv:1010.4920.

The paper is in these modules, best read in this order:

1. ``rates``: what a chain carries (Chapter 1).
2. ``pairing``: sort the channels (Chapters 2 to 4).
3. ``power/``: share out the power (Chapters 5 to 7, and 10).
4. ``solver``: pair, and then allocate.
5. ``channels``: random gains (Chapter 8).
6. ``simulation``, ``schemes`` and ``curves``: sweep the SNR for the paper's schemes or your own,
   and read gains and intervals off the result.

Beside them stand tools, which can be read in any order, or not at all:

* ``files/`` reads your gains from a file.
* ``search/`` hunts for counterexamples, and ``exact`` gives it the rates in fractions.
* ``reference`` solves the same problems slowly and plainly, to check ``solve``.
* ``plotting/`` and ``notebook`` draw and display.
* ``book/`` holds what only the chapters need.

A module whose name begins with an underscore is a private helper of these.
"""

from relaycore.channels import delay_profile, rayleigh_gains
from relaycore.curves import Estimate, Sweep, estimate
from relaycore.files import read_gains
from relaycore.pairing import sorted_paths
from relaycore.power.subgradient import SubgradientTrace, subgradient
from relaycore.power.waterfill import water_fill
from relaycore.rates import path_snr, sum_rate
from relaycore.simulation import sweep
from relaycore.solver import Solution, solve

__version__ = "0.5.0"
__released__ = "2026-12-31"

__all__ = [
    "Estimate",
    "Solution",
    "SubgradientTrace",
    "Sweep",
    "delay_profile",
    "estimate",
    "path_snr",
    "rayleigh_gains",
    "read_gains",
    "solve",
    "sorted_paths",
    "subgradient",
    "sum_rate",
    "sweep",
    "water_fill",
]
