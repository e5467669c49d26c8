"""Input checks shared by the public functions. Each error names its cause and its cure."""

import os
import sys
import warnings
from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaycore._types import Flags, Floats, Indices

#: Squares and products of larger SNRs would overflow inside the solvers.
MAX_SNR = 1e100
MAX_HOPS = 4096


def finite(values: ArrayLike, name: str) -> Floats:
    """Return ``values`` as finite real floats. The result may share the caller's memory."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them first, e.g. {name}.filled(0)")
    try:
        array = _as_numbers(values)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must hold only numbers, in rows of equal length; "
            f"drop any labels and fill any gaps ({error})"
        ) from None
    if array.dtype.kind == "c":
        raise ValueError(
            f"{name} is complex, but must be real; "
            "for channel responses h, pass abs(h)**2 / noise_power"
        )
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must hold numbers, not {array.dtype.name}; convert it to float")
    array = array.astype(np.float64, copy=False)
    if np.isfinite(array).all():
        return array
    if np.isnan(array).any():
        fault = "NaN" + _place(np.isnan(array))
    else:
        fault = "infinity" + _place(np.isinf(array))
    raise ValueError(
        f"{name} contains {fault}; replace it with a finite number "
        "(0 stands for a dead channel or a silent node)"
    )


def _as_numbers(values: ArrayLike) -> NDArray[Any]:
    """Return an array, with any Python objects, such as fractions, turned into floats."""
    array = np.asarray(values)
    if array.dtype != object:
        return array
    array = array.astype(complex)
    if np.nan_to_num(array.imag).any():
        return array
    return array.real


def linear(values: ArrayLike, name: str) -> Floats:
    """Return gains, powers or SNRs on a linear scale: finite and not negative."""
    array = finite(values, name)
    if array.size and array.min() < 0:
        raise ValueError(
            f"{name} contains a negative value{_place(array < 0)}, but must be on a linear "
            "scale; if it is in dB, pass 10**(x / 10)"
        )
    return array + 0.0  # A copy, in which -0.0 has become 0.0.


def network(values: ArrayLike, name: str) -> Floats:
    """Return a linear array of shape (..., M, N) with at least one hop and one channel."""
    array = linear(values, name)
    if array.ndim < 2 or 0 in array.shape[-2:]:
        raise ValueError(
            f"{name} must have shape (..., M, N), one row a hop and one column a channel, with "
            f"M, N >= 1, but has shape {array.shape}; write one hop as [[a, b]] "
            "and one channel as [[a], [b]]"
        )
    return array


def pairing(values: Floats, paths: ArrayLike) -> tuple[Floats, Indices]:
    """Return ``values`` and ``paths`` broadcast together, if the paths are a pairing."""
    index = finite(paths, "paths")
    channels = values.shape[-1]
    if index.shape[-2:] != values.shape[-2:] or (np.sort(index) != np.arange(channels)).any():
        raise ValueError(
            f"paths must end in shape {values.shape[-2:]}, and each of its rows must list the "
            f"channels 0 to {channels - 1} once each"
        )
    values, index = np.broadcast_arrays(values, index)
    return values, index.astype(np.intp)


def number(value: ArrayLike, name: str) -> float:
    """Return one finite number that is not negative."""
    array = finite(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, but has shape {array.shape}")
    return float(linear(array.reshape(()), name))


def count(value: object, name: str, least: int = 1) -> int:
    """Return a whole number of at least ``least``, which may be written as in ``1e4``."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def option(value: object, name: str, choices: Collection[str]) -> str:
    """Return the member of ``choices`` that ``value`` spells, in either case."""
    for choice in choices:
        if isinstance(value, str) and value.lower() == choice.lower():
            return choice
    raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(map(repr, choices))}")


def method(relaying: str, allocation: str) -> None:
    """Refuse an allocation that the relays have no use for."""
    if (relaying, allocation) == ("df", "high-snr"):
        raise ValueError("allocation 'high-snr' is for AF only; for DF, 'optimal' is exact")


def reuse_factor(reuse: float | None, hops: int) -> float:
    """Return the spatial reuse factor F_s, which is min(M, 3) unless given."""
    if reuse is None:
        return float(min(hops, 3))
    value = finite(reuse, "reuse")
    if value.size != 1 or value.item() < 1:
        raise ValueError(
            f"reuse must be one number of at least 1 (time slots per block), not {reuse!r}"
        )
    return value.item()


def budget(
    gains: Floats, total_power: ArrayLike | None, node_power: ArrayLike | None
) -> tuple[Floats, bool]:
    """Return the power each hop may draw on, shape (..., M, 1), and whether the hops share it."""
    one_budget = (
        "give exactly one budget, total_power (shared by all nodes) or node_power (for each node)"
    )
    if total_power is not None and node_power is not None:
        raise ValueError(f"{one_budget}; got both")
    limit = np.empty(gains.shape[:-1])
    if total_power is not None:
        limit[:] = per_network(total_power, "total_power", gains.shape[:-2])[..., None]
    elif node_power is not None:
        limit[:] = _per_node(node_power, limit.shape)
    else:
        raise ValueError(f"{one_budget}; got neither")
    physical(gains, limit[..., None])
    return limit[..., None], total_power is not None


def per_network(values: ArrayLike, name: str, batch: tuple[int, ...]) -> Floats:
    """Return a budget that broadcasts to ``batch``. MATLAB's rows and columns are lists."""
    limit = linear(values, name)
    if _fits(limit.shape, batch):
        return np.asarray(limit)
    is_unambiguous = len(batch) < 2 or limit.size == 1
    if is_unambiguous and _fits(limit.squeeze().shape, batch):
        return limit.squeeze()
    raise ValueError(
        f"{name} must be one number, or one for each network in the batch of shape {batch}, "
        f"but has shape {limit.shape}; to try several budgets on one network, repeat its gains"
    )


def _per_node(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Return budgets that broadcast to ``shape``, which is (..., M)."""
    limit = linear(values, "node_power")
    hops = shape[-1]
    if limit.size == 1:
        return limit.reshape(())
    if limit.shape == (hops, 1):
        if _fits(limit.shape, shape):
            raise ValueError(
                f"node_power of shape {limit.shape} could be a budget for each node or for each "
                f"network; pass shape ({hops},) for the first, or {(hops, hops)} for the second"
            )
        return limit[:, 0]
    if limit.shape == (1, hops) or _fits(limit.shape, shape):
        return limit
    message = (
        f"node_power must be one number or M = {hops} numbers, one for each row of gains, "
        f"but has shape {limit.shape}; if rows are channels, transpose gains"
    )
    if len(shape) > 1:
        message += f"; for a budget in each network, pass shape {shape}"
    raise ValueError(message)


def _fits(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    """Whether an array of this shape broadcasts to ``target``."""
    pairs = zip(shape[::-1], target[::-1], strict=False)
    return len(shape) <= len(target) and all(size in (1, full) for size, full in pairs)


def hop_count(hops: int, priced: bool) -> None:
    """Refuse a chain too long for a price at each node, which costs M**3."""
    if priced and hops > MAX_HOPS:
        raise ValueError(
            f"per-node budgets are limited to {MAX_HOPS:,} hops, but there are {hops:,}; if the "
            "rows of gains are channels, transpose it, and otherwise use a total budget"
        )


def upright(gains: Floats) -> None:
    """Warn of an array that looks transposed."""
    hops, channels = gains.shape[-2:]
    if hops >= 20 and hops > channels:
        warn(
            f"gains has {hops} hops (rows) but only {channels} channels (columns); "
            "if its rows are channels, transpose it with gains.swapaxes(-1, -2)"
        )


@np.errstate(over="ignore")
def physical(gains: Floats, power: Floats | float) -> None:
    """Refuse SNRs that would overflow."""
    if not gains.size or gains.max() * np.max(power) <= MAX_SNR:  # The quick test, for most input.
        return
    if (gains * power).max() > MAX_SNR:
        raise ValueError(
            f"gain times power exceeds {MAX_SNR:g}, which is no physical SNR; "
            "check the units of gains and of the budget"
        )


def warn(message: str) -> None:
    """Warn of a likely slip, at the line of the caller's own code that led here."""
    library = os.path.dirname(__file__) + os.sep
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(library):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def _place(where: Flags) -> str:
    """Say where the first flag is set, unless there is just one number."""
    if where.ndim == 0:
        return ""
    return f" at index {np.argwhere(where)[0].tolist()}"
