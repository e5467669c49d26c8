"""Power allocation for a fixed pairing, one module a method.

Apart from ``water_fill`` and ``subgradient``, these modules are internal and share three
conventions:

* ``snr[m, n, draw]`` is the SNR that hop m of path n would have with the whole budget, and
  ``share[m, n, draw]`` is the fraction of the budget it gets. The caller's units drop out.
* Draws lie along the last axis, so that NumPy's inner loops are long.
* Rates are in nats, without the factor 1/F_s.
"""
