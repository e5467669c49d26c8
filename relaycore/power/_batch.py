"""Small operations on arrays whose last axis runs over draws."""

from contextlib import suppress

import numpy as np

from relaycore._checks import Floats


def hop_weights(snr: Floats, relaying: str) -> tuple[Floats, Floats]:
    """Return each path's weakest SNR, and its hops' weights relative to that hop.

    The weights are proportional to 1 / gain for DF, (16), and to its square root for AF, (18).
    """
    weakest = snr.min(0)
    if weakest.all():
        ratio = weakest / snr
    else:
        ratio = np.divide(weakest, snr, out=np.ones_like(snr), where=weakest > 0)
    np.maximum(ratio, 1e-40, out=ratio)  # A share that underflowed to 0 would kill the path.
    return weakest, ratio if relaying == "df" else np.sqrt(ratio)


def gram(left: Floats, right: Floats, diagonal: Floats) -> Floats:
    """Return diag(diagonal) + sum over n of left[:, n] right[:, n]^T, known to be symmetric."""
    size = len(left)
    if _few(size, left.shape[-1]):
        matrix = (left.transpose(2, 0, 1) @ right.T).transpose(1, 2, 0)
        np.einsum("mmb->mb", matrix)[:] += diagonal
        return matrix
    matrix = np.empty((size, size, left.shape[-1]))
    for row in range(size):
        matrix[row, row:] = matrix[row:, row] = np.einsum("nb,knb->kb", left[row], right[row:])
        matrix[row, row] += diagonal[row]
    return matrix


def invert(matrix: Floats) -> Floats:
    """Invert positive definite matrices, shape (M, M, draws), which may be overwritten.

    For thousands of 4 x 4 matrices, elimination across the batch is several times faster
    than LAPACK. The diagonal is guarded against rounding, so a singular one does not raise.
    """
    diagonal = np.einsum("mmb->mb", matrix)
    diagonal *= 1 + 1e-15
    if _few(*diagonal.shape):
        with suppress(np.linalg.LinAlgError):
            return np.asarray(np.linalg.inv(matrix.T).T, float)
    floor = 1e-14 * diagonal + 1e-300
    for row in range(len(matrix)):
        pivot = 1 / np.maximum(matrix[row, row], floor[row])
        column = matrix[:, row].copy()
        column[row] = 0
        matrix[:, row] = 0
        matrix[row, row] = 1
        matrix[row] *= pivot
        matrix -= column[:, None] * matrix[row]
    return matrix


def _few(size: int, draws: int) -> bool:
    """Whether the matrices are so few, or so large, that BLAS and LAPACK are faster."""
    return draws <= 4 or size > 32


def over_paths(weight: Floats, values: Floats) -> Floats:
    """Sum weight[m, n] * values[n] over n."""
    return np.einsum("mnb,nb->mb", weight, values)


def over_hops(weight: Floats, values: Floats) -> Floats:
    """Sum weight[m, n] * values[m] over m."""
    return np.einsum("mnb,mb->nb", weight, values)
