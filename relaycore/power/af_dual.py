"""The true AF rate, part 5: an upper bound on the rate in a box, as in Chapter 10.

Problem:
    Put a price on each budget, and charge a path a *fee* for each quota that counts it. An
    allocation in the box keeps to the budgets and the quotas, so its rate is at most::

        D = sum(price) + sum(fee * limit) + the sum of the paths' greatest profits, after fees.

    Find the prices and fees that make this dual function least.

    A path's greatest profit is always that of one of its offers. The edges divide its interval
    into pieces, inside each of which the fees are fixed. By Theorem 10.1 the best gamma of a
    piece is its left end, or the nearest to the peak. That is ``low``, an edge, or the allowed
    gamma nearest to the peak. And a quota does not count a path that is exactly on its edge, so
    the fees there are no higher than on either side.

Steps:
    1. Ask the paths for their offers, which gives D, and allocations to try.
    2. Move the prices and fees by a step of ``af_prices``.
    3. End when D proves that the box holds nothing better than the best allocation known, or
       when D can fall little further, or when the steps go round in circles.

    Every D is a true bound, so a poor step can slow the search, but cannot make it wrong.

References:
    Boyd and Vandenberghe, Convex Optimization (2004), chapter 5, for the dual function.
"""

import numpy as np

from relaycore._types import Flags, Floats, Indices
from relaycore.power._batch import only
from relaycore.power.af_best import Best
from relaycore.power.af_boxes import Boxes, Mixture
from relaycore.power.af_path import Offers, end_snr, make_offers
from relaycore.power.af_prices import Point, advance, observe, start, time_average

MAX_STEPS = 40
#: A box is cut once this many steps have not improved on the best so far. That happens when a
#: path's peak is about to vanish, and leaps at the least change of price.
_MAX_SETBACKS = 4


def bound_boxes(snr: Floats, boxes: Boxes, best: Best) -> tuple[Boxes, Mixture]:
    """Return the boxes with new prices and bounds, and show ``best`` each allocation met."""
    snr = snr.take(boxes.network, -1)
    boxes = Boxes._make(array.copy() for array in boxes)
    quotas = 2 if boxes.fee.any() else 0  # Most groups have none, and are spared two offers.
    mixture = _undecided(boxes, quotas)
    todo = np.arange(len(boxes.network))
    guess = start(boxes.price, boxes.fee[:quotas], channels=snr.shape[1])
    least_products, setbacks = np.full(len(todo), np.inf), np.zeros(len(todo), int)
    for _ in range(MAX_STEPS):
        edge, limit = boxes.edge[:quotas, todo], boxes.limit[:quotas, todo]
        k = guess.price[:, None] / snr
        offers = make_offers(k, boxes.low[:, todo], boxes.high[:, todo], edge, guess.probe)
        offers, counted = _charge_fees(offers, edge, guess.fee)
        worth = guess.price.sum(0) + (guess.fee * limit).sum(0)
        bound = np.fmin(boxes.bound[todo], worth + offers.profit.max(0).sum(0))
        boxes.bound[todo] = bound
        boxes.price[:, todo], boxes.fee[:quotas, todo] = guess.price, guess.fee

        network, point = boxes.network[todo], observe(snr, offers, counted, limit, guess)
        best.consider(network, _rounded(offers, point))
        best.consider(network, _nearly_steady(point))

        must_cut = _cannot_close(point, gap=bound - best.rate[network])
        if must_cut.any():
            _record(mixture, todo[must_cut], only(offers, must_cut), point.time[..., must_cut])
        products = np.where(_far_overdrawn(point), np.nan, point.products)
        setbacks[todo] += products > least_products[todo]
        least_products[todo] = np.fmin(least_products[todo], products)
        circling = setbacks[todo] >= _MAX_SETBACKS
        going = best.could_be_beaten(network, bound) & ~must_cut & ~circling
        if not going.any():
            break
        if not going.all():
            offers, point, guess = only(offers, going), only(point, going), only(guess, going)
            todo, snr = todo[going], snr.compress(going, -1)
        # A fee above the whole rate is of no use, and would cost D some of its digits.
        guess = advance(offers, point, guess, highest_fee=bound[going])
    return boxes, mixture


def _charge_fees(offers: Offers, edge: Floats, fee: Floats) -> tuple[Offers, Flags]:
    """Return the offers with their profits after fees, and which quotas count each offer."""
    side = np.array([1, -1])[: len(edge), None, None]
    counted = side * (offers.gamma[:, None] - edge[:, None]) > 0  # (offers, quotas, N, boxes)
    return offers._replace(profit=offers.profit - (counted * fee[:, None]).sum(1)), counted


def _cannot_close(point: Point, gap: Floats) -> Flags:
    """Say where better prices would not close the gap, as D can fall by about ``products``."""
    return (point.products <= 0.1 * gap) & ~_far_overdrawn(point)


def _far_overdrawn(point: Point) -> Flags:
    """Say where a price may be far too low. There ``products`` does not measure progress."""
    return ~(point.spare.min(0) > -1)


def _undecided(boxes: Boxes, quotas: int) -> Mixture:
    """Return the mixture that stands if the prices never settle: it cuts the widest interval."""
    gamma = np.array([boxes.low, boxes.high] + quotas * [boxes.low])
    time = np.full(gamma.shape, 1 / len(gamma))
    settled = np.zeros(len(boxes.network), bool)
    return Mixture(gamma, np.zeros_like(gamma), time, boxes.low.copy(), settled)


def _record(mixture: Mixture, which: Indices, offers: Offers, time: Floats) -> None:
    mixture.gamma[..., which], mixture.time[..., which] = offers.gamma, time
    mixture.profit[..., which] = offers.profit
    mixture.steady[:, which] = end_snr(time_average(time, offers.g))
    mixture.settled[which] = True


def _rounded(offers: Offers, point: Point) -> Floats:
    """Return shares in which each path takes one offer, and as many take the upper as on average.

    Rounding each path alone would fail on tied paths, which all have the same ``time``.
    """
    time_up = point.time[1] * (offers.gamma[1] > offers.gamma[0])
    rank = np.argsort(np.argsort(-time_up, axis=0, kind="stable"), axis=0)
    return np.where(rank < np.round(time_up.sum(0)), point.share[1], point.share[0])


def _nearly_steady(point: Point) -> Floats:
    """Return each path's mean shares, less any offer that it hardly uses, so that idle is 0."""
    time = point.time * (point.time > 0.01)
    return time_average(time / time.sum(0), point.share)
