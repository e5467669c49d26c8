"""The true AF rate, part 4: its global maximum, by branch and bound, as in Chapter 10.

Problem:
    Maximise (32), under a total budget or one for each node. It is not concave, and can have
    many peaks.

Steps:
    1. Try the best single path. At low SNR it is optimal (Lemma 10.1), which ends the search.
       Otherwise try the paper's rule too. The better of the two gives the first prices.
    2. Start with one box, in which each path's gamma lies between 0 and what the path would
       reach with every budget to itself.
    3. Bound the rate in each box by prices. Drop the boxes that cannot beat the best rate known.
    4. Cut each other box in two, at the gamma of one path, and go back to step 3. By Theorem
       10.2, the cut also holds for the paths that are stronger, or weaker, on every hop.

    The boxes that are dropped, or left at ``max_boxes``, hold an optimum. So the greatest of their
    bounds is a true upper bound, however the search ends. Where a box is cut affects only speed.

References:
    Udell and Boyd, "Maximizing a Sum of Sigmoids" (2014), for branch and bound on a sum of
    functions that are first convex and then concave.
"""

import numpy as np

from relaycore._types import Flags, Floats, Indices
from relaycore.power._batch import only
from relaycore.power.af_best import GAP, Best, by_budget
from relaycore.power.af_dual import Boxes, Mixture, bound_boxes
from relaycore.power.af_path import alone, end_snr, equal_hops, from_equal_hops
from relaycore.power.interior_point import share_nodes
from relaycore.power.waterfill import share_total

#: The most boxes that are bounded for one network, unless the caller says otherwise.
MAX_BOXES = 1000
#: Boxes are bounded, and kept waiting, in groups with about this many gains, to limit memory.
_GROUP = 2**18
#: Below this rate, in nats, prices would underflow, and the search ends at step 1.
_LEAST_RATE = 1e-100


@np.errstate(all="ignore")  # Silence has infinite noise. A NaN lowers no bound and beats no rate.
def share_af(snr: Floats, shared: bool, max_boxes: int = MAX_BOXES) -> tuple[Floats, Floats]:
    """Return the best shares, and an upper bound on their rate, from ``max_boxes`` a network."""
    best = Best(snr, shared)
    snr = np.maximum(snr, 1e-200)  # So that k is finite. Higher SNRs keep an upper bound true.
    gamma_alone, bound = _try_single_paths(snr, best)
    _try_the_papers_rule(best, bound)

    # A path that could add only a trifle stays idle, and the trifle is added to the bound.
    trifle = gamma_alone * (gamma_alone < 1e-3 * GAP * best.rate / len(gamma_alone))
    networks = np.arange(len(bound))
    low, high = np.zeros_like(gamma_alone), gamma_alone - trifle
    first = Boxes(networks, low, high, bound, _marginal_prices(best))
    searched = best.could_be_beaten(networks, bound) & (best.rate > _LEAST_RATE)
    found = _branch_and_bound(snr, only(first, searched), best, max_boxes) + trifle.sum(0)
    return best.share, np.where(searched, np.minimum(bound, found), bound)


def _try_single_paths(snr: Floats, best: Best) -> tuple[Floats, Floats]:
    """Return the greatest gamma that each path can reach, and the upper bound that follows."""
    _, channels, draws = snr.shape
    share = alone(snr, best.shared)
    gamma_alone = end_snr(best.snr * share)
    is_strongest = np.arange(channels)[:, None] == gamma_alone.argmax(0)
    best.consider(np.arange(draws), share * is_strongest)
    one_path_is_optimal = (1 / (1 + snr.max(1))).sum(0) >= 1  # Lemma 10.1
    return gamma_alone, np.where(one_path_is_optimal, best.rate, np.log1p(gamma_alone).sum(0))


def _try_the_papers_rule(best: Best, bound: Floats) -> None:
    """Maximise (33) for the networks that are still open, and lower ``bound`` to that maximum."""
    networks = np.flatnonzero(bound > best.rate)
    if best.shared:
        share, maximum = share_total(best.snr.take(networks, -1), "af")
    else:
        share, maximum = share_nodes(best.snr.take(networks, -1), "af")
    best.consider(networks, share)
    bound[networks] = np.minimum(bound[networks], maximum)


def _marginal_prices(best: Best) -> Floats:
    """Return what a little more of each budget would be worth to the best allocation known.

    That is the marginal worth ``gamma / (g (1 + g))``, times g, summed over the paths.
    """
    g = best.snr * best.share
    return by_budget((end_snr(g) / (1 + g)).sum(1), best.shared)


def _branch_and_bound(snr: Floats, first: Boxes, best: Best, max_boxes: int) -> Floats:
    """Take steps 3 and 4 until no box is left. Return each network's upper bound.

    The chapter's loop takes one box at a time, the highest first. Here a whole group is bounded
    at once, which suits NumPy. The newest group goes first, so that few are kept waiting.
    """
    hops, channels, draws = snr.shape
    highest = np.zeros(draws)  # The greatest bound among the boxes that were not cut.
    made = np.ones(draws, int)
    waiting = _in_groups(first, hops * channels)
    while waiting:
        boxes, mixture = bound_boxes(snr, waiting.pop(), best)
        to_cut = best.could_be_beaten(boxes.network, boxes.bound)
        np.add.at(made, boxes.network[to_cut], 2)
        to_cut &= made[boxes.network] <= max_boxes
        np.maximum.at(highest, boxes.network[~to_cut], boxes.bound[~to_cut])
        if to_cut.any():
            path, cut = _where_to_cut(only(mixture, to_cut), hops)
            waiting += _in_groups(_cut(snr, only(boxes, to_cut), path, cut), hops * channels)
    return np.maximum(highest, best.rate)


def _in_groups(boxes: Boxes, gains_a_box: int) -> list[Boxes]:
    """Divide boxes into groups of limited size, with those of one network next to each other."""
    order = np.argsort(boxes.network, kind="stable")
    size = max(_GROUP // gains_a_box, 1)
    groups = [order[start : start + size] for start in range(0, len(order), size)]
    return [Boxes._make(np.take(array, group, -1) for array in boxes) for group in groups]


def _where_to_cut(mixture: Mixture, hops: int) -> tuple[Indices, Floats]:
    """Choose the path that gains most by dividing its time, and a gamma between its offers."""
    benefit = (mixture.time * np.log1p(mixture.gamma)).sum(0) - np.log1p(mixture.steady)
    # Of tied paths take the middle one. The cut then halves the choice of how many to use.
    tied_so_far = (benefit >= 0.99 * benefit.max(0)).cumsum(0)
    path = (2 * tied_so_far >= tied_so_far[-1]).argmax(0)

    # Cut near the steady gamma, but not near an end. Hop SNRs measure "near" as power does.
    box = np.arange(len(path))
    lower, upper = equal_hops(mixture.gamma[:, path, box], hops)
    steady = equal_hops(mixture.steady[path, box], hops)
    margin = 0.3 * (upper - lower)
    return path, from_equal_hops(np.clip(steady, lower + margin, upper - margin), hops)


def _cut(snr: Floats, boxes: Boxes, path: Indices, cut: Floats) -> Boxes:
    """Return two parts of each box: with the path's gamma below ``cut``, and with it above."""
    covering, covered = _compare_paths(snr.take(boxes.network, -1), path)
    below = boxes._replace(high=np.where(covered, np.minimum(boxes.high, cut), boxes.high))
    above = boxes._replace(low=np.where(covering, np.maximum(boxes.low, cut), boxes.low))
    both = Boxes(*(np.concatenate(pair, -1) for pair in zip(below, above, strict=True)))
    return only(both, np.asarray((both.low <= both.high).all(0)))  # Some may be empty.


def _compare_paths(snr: Floats, path: Indices) -> tuple[Flags, Flags]:
    """Mark the paths that cover ``path``, as Theorem 10.2 puts it, and those that it covers.

    Both marks include ``path``. Of two equal paths, the one listed first covers the other.
    """
    _, channels, boxes = snr.shape
    own = snr[:, path, np.arange(boxes)][:, None]
    as_strong, as_weak = (snr >= own).all(0), (snr <= own).all(0)
    equal, position = as_strong & as_weak, np.arange(channels)[:, None]
    return as_strong & ~(equal & (position > path)), as_weak & ~(equal & (position < path))
