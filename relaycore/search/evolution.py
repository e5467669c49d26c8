"""An optimiser that drives the margin down, to find failures too rare for sampling."""

import numpy as np

from relaycore._types import Floats
from relaycore.search.confirm import ROUNDING
from relaycore.search.margin import Margin
from relaycore.search.sampling import within_span

POPULATION = 10  # Members of the population for each entry of a case.


def evolve(
    margin: Margin,
    rng: np.random.Generator,
    shape: tuple[int, int],
    span_db: float,
    generations: int,
) -> Floats:
    """Minimise the margin by differential evolution. Return the last cases, lowest first.

    In each generation, every member competes with a trial that mixes it with a mutant of the
    best member. This is the variant called best/1/bin. SciPy has it too, but where SciPy's ends
    depends on its version and on the last bit of each margin.
    """
    size = shape[0] * shape[1]
    count = POPULATION * size

    def cases(members: Floats) -> Floats:
        return within_span(members, span_db).reshape(count, *shape)

    members = rng.random((count, size))
    scores = _scores(margin, cases(members))
    for _ in range(generations):
        # Mutate: step from the best member, along the difference between two others.
        one, other = members[(rng.random((2, count)) * count).astype(int)]
        step = 0.5 + 0.5 * rng.random()
        mutants = members[scores.argmin()] + step * (one - other)

        # Cross: take most entries from the mutant, and redraw any that have left the span.
        crossed = rng.random(members.shape) < 0.7 + 0.3 / size
        trials = np.where(crossed, mutants, members)
        outside = (trials < 0) | (trials > 1)
        trials = np.where(outside, rng.random(members.shape), trials)

        # Select: a trial replaces its member unless it is worse.
        trial_scores = _scores(margin, cases(trials))
        better = trial_scores <= scores
        members[better] = trials[better]
        scores[better] = trial_scores[better]
    return cases(members[np.argsort(scores, kind="stable")])


def _scores(margin: Margin, cases: Floats) -> Floats:
    """Return the margins to 8 digits, so that their last bits cannot steer the search."""
    margins = margin.floats(cases)
    margins = np.where(abs(margins) > ROUNDING, margins, 0)
    mantissa, exponent = np.frexp(margins)
    return np.ldexp(mantissa.round(8), exponent)
