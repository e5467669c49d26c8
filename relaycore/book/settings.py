"""The two settings in which the book quotes gains, and the one way in which it measures them."""

from collections.abc import Mapping
from typing import Any

from relaycore.curves import Estimate, estimate
from relaycore.simulation import sweep

#: Each setting, as arguments of ``sweep``. "The fitted channel" has the paper's sizes and the
#: number of taps that Chapter 8 fits to its gains. "EVA" is an LTE carrier of 5 MHz (Chapter 13).
SETTINGS: Mapping[str, Mapping[str, Any]] = {
    "fitted": {"hops": 4, "channels": 64, "taps": 8, "snr_db": 12, "draws": 20_000, "seed": 1},
    "EVA": {"hops": 4, "channels": 300, "profile": "EVA", "snr_db": 12, "draws": 10_000, "seed": 1},
}
#: How both chains choose their power: uniformly, or optimised within that kind of budget.
POWERS = ("uniform", "total", "node")

_OPTIMISED = {"df": "optimal", "af": "high-snr"}
_BOOSTS_DB = (0, 3, 6, 9)


def pairing_gain(setting: str, relaying: str, power: str = "uniform", **changes: Any) -> Estimate:
    """Return the extra SNR, in dB, that the unpaired chain needs to match the sorted one.

    Args:
        setting: ``"fitted"`` or ``"EVA"``.
        relaying: ``"df"`` or ``"af"``.
        power: One of ``POWERS``. Optimised power is the true optimum for DF, and the paper's
            high-SNR rule for AF. ``"node"`` is slow, so it takes half of the setting's draws.
        **changes: Arguments of ``sweep`` that replace the setting's, such as ``hops=8`` or
            ``draws=400``. ``allocation="optimal"`` gives AF its true optimum, which is slower.

    Returns:
        The gain, with its 95% interval. Gains above 9 dB are refused.

    Examples:
        >>> print(f"{pairing_gain('EVA', 'df', antennas=2, draws=400):.1f} dB")
        1.5 ± 0.1 dB
    """
    for name, given, known in (
        ("setting", setting, SETTINGS),
        ("relaying", relaying, _OPTIMISED),
        ("power", power, POWERS),
    ):
        if given not in known:
            raise ValueError(f"{name} must be one of {', '.join(map(repr, known))}, not {given!r}")

    options = {**SETTINGS[setting], "allocation": "uniform"}
    if power != "uniform":
        options |= {"allocation": _OPTIMISED[relaying], "budget": power}
    if power == "node":
        options["draws"] //= 2
    options |= changes

    snr_db, allocation = options.pop("snr_db"), options.pop("allocation")
    paired, unpaired = f"sorted/{allocation}", f"none/{allocation}"
    snrs_db = [snr_db + boost for boost in _BOOSTS_DB]
    result = sweep(snrs_db, relaying=relaying, schemes=[paired, unpaired], **options)
    return estimate(lambda curves: curves.gain_db(paired, unpaired, snr_db), result)
