"""Step 2, whose answers are random, and so are judged by their averages."""

from collections.abc import Iterator

import numpy as np

from relaycore.book.lab.marking import Fault, Function, Numbers, attempt

#: For each number of taps, the number of calls. The notebook works the first.
CALLS = {2: 2000, 1: 2000, 8: 2000, 64: 300}
STANDARD_ERRORS = 6  # By how many an average may miss, so that no right answer is unlucky.


def _averages(taps: Numbers) -> Iterator[tuple[str, Numbers, float]]:
    """Yield what is averaged, its values and its true mean. `taps` has a row for each call."""
    count = taps.shape[1]
    x, y, power = taps.real, taps.imag, abs(taps) ** 2
    yield "a tap's real part", x, 0
    yield "a tap's imaginary part", y, 0
    yield "the square of a tap's real part, which is its variance,", x**2, 1 / (2 * count)
    yield "the square of a tap's imaginary part, which is its variance,", y**2, 1 / (2 * count)
    yield "a tap's power", power, 1 / count
    yield "a tap's real part times its imaginary part, a separate draw,", x * y, 0
    if count > 1:
        product = np.real(taps[:, 0] * taps[:, -1].conj())
        yield "the first tap's power", power[:, 0], 1 / count
        yield "the first tap times the conjugate of the last, a separate draw,", product, 0
    varies = "the squared distance of the total power from 1, for some hops are luckier,"
    yield varies, (power.sum(axis=1) - 1) ** 2, 1 / count
    fades = "the share of the taps with under a fifth of their mean power, as Gaussians give,"
    yield fades, np.mean(power < 0.2 / count, axis=1), 1 - np.exp(-0.2)


class RandomTaps:
    """The step that draws independent complex Gaussian taps of total mean power 1."""

    name = "draw_taps"
    needs = ()

    def _draw(self, function: Function, count: int, rng: np.random.Generator) -> Numbers:
        taps = attempt(self.name, function, count, rng)
        if taps.shape != (count,):
            raise Fault(
                f"`draw_taps({count}, rng)` should give a list of {count} complex numbers, but "
                f"its shape is `{taps.shape}`."
            )
        if not np.isfinite(taps).all():
            raise Fault(f"`draw_taps({count}, rng)` gave `nan` or `inf`. What do you divide by?")
        return taps

    def examine(self, function: Function) -> None:
        """Raise Fault unless the function draws such taps, from the generator that it is given."""
        rng = np.random.default_rng(0)
        first = self._draw(function, 3, rng)
        if np.array_equal(first, self._draw(function, 3, rng)):
            raise Fault(
                "Two calls gave the same taps, so every hop would be the same. Draw from the "
                "`rng` that you are given, and make no generator of your own."
            )
        if not np.array_equal(first, self._draw(function, 3, np.random.default_rng(0))):
            raise Fault(
                "The same seed gave different taps, so nobody could repeat your experiment. Draw "
                "every random number from the `rng` that you are given."
            )
        for count, calls in CALLS.items():
            taps = np.array([self._draw(function, count, rng) for _ in range(calls)])
            for what, values, truth in _averages(taps):
                if abs(values.mean() - truth) > STANDARD_ERRORS * values.std() / values.size**0.5:
                    raise Fault(
                        f"Over {calls:,} calls of `draw_taps({count}, rng)`, {what} averaged "
                        f"`{values.mean():.3g}`, and should be near `{truth:.3g}`."
                    )
