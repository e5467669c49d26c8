"""The checks of the lab notebook.

``steps`` works each step rightly, on the inputs in ``cases``. ``marking`` tries a student's
function against that, and shows the first case that differs. ``taps`` does the same for the one
step that is random, and ``figure`` draws the result.
"""

from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from relaycore.book.lab import figure
from relaycore.book.lab.marking import Fault, NotDone, explain, limited_printing
from relaycore.book.lab.steps import STEPS
from relaycore.notebook import say

Experiment = Callable[[], tuple[figure.Curves, float]]


class Lab:
    """Checks the functions that a notebook has defined. ``names`` is its ``globals()``."""

    def __init__(self, names: Mapping[str, Any]) -> None:
        self.names = names

    def check(self, number: int) -> None:
        """Say whether a step is right, and if not, show a case that it gets wrong."""
        with limited_printing():
            words = self.report(number)
        say(words)

    def report(self, number: int) -> str:
        """Return what to tell the student about one step."""
        if number not in STEPS:
            raise ValueError(f"the lab has steps 1 to {len(STEPS)}, not {number!r}")
        step = STEPS[number]
        fault = self._fault(number)
        if fault is None:
            return f"**Step {number} is right.**"
        if isinstance(fault, NotDone) and fault.name in (None, step.name):
            advice = f"Write `{step.name}`, run its cell, and then run this check again."
            return f"**Step {number} is not yet done.** {advice}"
        for earlier in step.needs:
            if self._fault(earlier):
                advice = f"It builds on `{STEPS[earlier].name}`, so get that right first."
                return f"**Step {number} waits for step {earlier}.** {advice}"
        return f"**Step {number} is not right yet.** {fault}"

    def show_target(self) -> None:
        """Draw the figure to aim at, from the library."""
        curves = self._library_curves()
        figure.draw_curves(
            figure.new_figure(), curves, figure.gain_of("Sorted, uniform power", curves)
        )
        plt.show()

    def show_figure(self, experiment: Experiment) -> None:
        """Draw the library's curves in grey and, if every step is right, the student's on top."""
        ax = figure.new_figure()
        figure.draw_backdrop(ax, self._library_curves())
        with limited_printing():
            words = self._draw_result(ax, experiment)
        plt.show()
        say(words)

    def _draw_result(self, ax: Axes, experiment: Experiment) -> str:
        """Run and draw the experiment if it is ready, and return what to tell the student."""
        left = ", ".join(str(number) for number in STEPS if self._fault(number))
        if left:
            return f"**Your figure is not yet done.** Steps still to get right: {left}."
        try:
            curves, gain = experiment()
            figure.draw_curves(ax, curves, gain)
        except Exception as error:
            return f"**The experiment stopped.** {explain(error, self.names)}"
        return figure.conclusion(curves, gain, self.names)

    def _library_curves(self) -> figure.Curves:
        return figure.library_curves(self.names["HOPS"], self.names["TAPS"])

    def _fault(self, number: int) -> Fault | None:
        step = STEPS[number]
        if not callable(self.names.get(step.name)):
            return NotDone()
        try:
            step.examine(self.names[step.name])
        except Fault as fault:
            return fault
        return None
