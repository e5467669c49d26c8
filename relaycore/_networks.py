"""The networks of a sweep, drawn at random or given, a block at a time."""

import warnings
from collections.abc import Iterator
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaycore import _checks
from relaycore._types import Floats, Seed
from relaycore.channels import rayleigh_gains


def drawn(
    draws: int, hops: int, channels: int, size: int, seed: Seed, channel: dict[str, Any]
) -> Iterator[Floats]:
    """Yield random networks in blocks of ``size``, which does not affect what is drawn."""
    for name in channel:
        if name in ("total_power", "node_power"):
            raise ValueError(
                f"sweep takes no {name}, as snr_db sets the power; "
                f"pass budget={name.removesuffix('_power')!r} for that kind of budget"
            )
        if name not in signature(rayleigh_gains).parameters:
            raise TypeError(
                f"{name!r} is an option of neither sweep nor rayleigh_gains; "
                "pairing and allocation go in schemes, as in schemes=['sorted/uniform']"
            )
    rng = np.random.default_rng(seed)
    yield rayleigh_gains(min(size, draws), hops, channels, seed=rng, **channel)
    for start in range(size, draws, size):
        with warnings.catch_warnings(action="ignore"):  # The first block has given them.
            block = rayleigh_gains(min(size, draws - start), hops, channels, seed=rng, **channel)
        yield block


def given(gains: ArrayLike, stated: dict[str, Any], channel: dict[str, Any]) -> Floats:
    """Return the caller's networks with shape (draws, M, N), if the other options agree."""
    values = _checks.network(gains, "gains")
    values = values.reshape(-1, *values.shape[-2:])
    if not len(values):
        raise ValueError("gains holds no network")
    if channel:
        raise ValueError(f"a sweep on given gains takes no {' or '.join(channel)}; drop it")
    for name, size in zip(("draws", "hops", "channels"), values.shape, strict=True):
        if stated[name] not in (None, size):
            raise ValueError(f"{name} is {stated[name]}, but gains has {size}; drop {name}")
    return values
