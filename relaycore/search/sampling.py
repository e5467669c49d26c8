"""Random cases, with the zeros and ties that tend to break a claim."""

from collections.abc import Iterator

import numpy as np

from relaycore._types import Floats, Indices

_BLOCK = 2**12  # Cases that are given to the margin at a time.
_ZEROS = 0.05  # The share of an awkward case's entries that become zero.
_CHANGED = 0.4  # The share that become zero or a copy of another entry.


def blocks(total: int) -> Iterator[Indices]:
    """Yield the numbers from 0 to ``total - 1``, a few thousand at a time."""
    for start in range(0, total, _BLOCK):
        yield np.arange(start, min(start + _BLOCK, total))


def within_span(uniform: Floats, span_db: float) -> Floats:
    """Map numbers from 0 to 1 onto entries from ``-span_db`` to ``span_db``, evenly in dB."""
    return np.exp((2 * uniform - 1) * (span_db * (np.log(10) / 10)))


def random_cases(
    rng: np.random.Generator, count: int, shape: tuple[int, int], span_db: float
) -> Floats:
    """Return cases of shape ``(count, *shape)``. The first half are awkward: see below."""
    size = shape[0] * shape[1]
    entries = within_span(rng.random((size, count)), span_db)  # One column a case.

    # In an awkward case, one random number for each entry decides whether it becomes zero or a
    # copy. Its later digits, which are as good as independent, say what it is a copy of.
    awkward = entries[:, : count // 2]
    fate = rng.random(awkward.shape)
    original = (fate * (20 * size)).astype(np.intp) % size
    copies = np.take_along_axis(awkward, original, axis=0)
    awkward[:] = np.where(fate < _CHANGED, copies, awkward)
    awkward[fate < _ZEROS] = 0
    return entries.reshape(*shape, count).transpose(2, 0, 1)
