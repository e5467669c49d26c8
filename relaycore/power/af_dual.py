"""The true AF rate, part 3: an upper bound on the rate in a box, as in Chapter 10.

Problem:
    A *box* confines each path's gamma to an interval. At any prices, the dual function D, the
    sum of the prices and of the paths' greatest profits, bounds every allocation in the box.
    Find the prices that make D least.

    D has a kink wherever a path's two offers earn the same. So imagine that each path may
    spend a part of the ``time`` on each offer. An offer's ``regret`` is how much less it earns
    than the path's best. At the least D nothing is negative, and::

        profit + regret  is the same for both offers,    time * regret = 0     on each path,
        price * (1 - used) = 0                                                 for each budget.

Steps:
    1. Ask the paths for their offers, which gives D, and allocations to try.
    2. Take a Newton step on these conditions, but aim the products at a small positive target
       in place of 0, as ``interior_point`` does.
    3. End when D proves that the box holds nothing better than the best allocation known, or
       when D can fall little further.

    Every D is a true bound, so a poor step can slow the search, but cannot make it wrong.
    The constants that set starts and step lengths were tuned, and affect only speed.

References:
    Boyd and Vandenberghe, Convex Optimization (2004), chapter 5 for the dual function, and
    section 11.7 for the method.
"""

from typing import NamedTuple

import numpy as np

from relaycore._types import Flags, Floats, Indices
from relaycore.power._batch import diagonal, gram, invert, matvec, only, over_hops, over_paths
from relaycore.power.af_best import Best, by_budget
from relaycore.power.af_path import Offers, end_snr, make_offers

MAX_STEPS = 40
_LONGEST_STEP = 0.6  # A price falls by at most this fraction, or rises by three times as much.


class Boxes(NamedTuple):
    """Boxes from any networks of a batch, and what is known of them."""

    network: Indices  # (boxes,)
    low: Floats  # (N, boxes): the least gamma of each path
    high: Floats  # (N, boxes): the greatest
    bound: Floats  # (boxes,): no allocation in the box has a higher rate
    price: Floats  # (budgets, boxes)


class Mixture(NamedTuple):
    """How the paths divide their time at the last prices, which shows where to cut a box."""

    gamma: Floats  # (2, N, boxes): the two offers
    time: Floats  # (2, N, boxes)
    steady: Floats  # (N, boxes): the gamma that a path gets if it always spends its mean power


class _Point(NamedTuple):
    """The unknowns, and the paths' answer to them."""

    price: Floats  # (budgets, boxes)
    time: Floats  # (2, N, boxes)
    regret: Floats  # (2, N, boxes): an unknown, kept positive, that tends to the profit forgone
    share: Floats  # (2, M, N, boxes): what each offer takes of the budgets
    used: Floats  # (budgets, boxes): what all paths take, on average over time
    products: Floats  # (boxes,): the sum of the products that should be 0


class _Step(NamedTuple):
    """A step in the unknowns."""

    price: Floats  # As a fraction of the price.
    time: Floats
    regret: Floats


def bound_boxes(snr: Floats, boxes: Boxes, best: Best) -> tuple[Boxes, Mixture]:
    """Return the boxes with new prices and bounds, and show ``best`` each allocation met."""
    snr = snr.take(boxes.network, -1)
    boxes = boxes._replace(bound=boxes.bound.copy(), price=boxes.price.copy())
    mixture = _undecided(boxes)
    todo, price = np.arange(len(boxes.network)), boxes.price
    time, regret = None, None
    last_move, reach = np.zeros_like(price), np.full(len(todo), _LONGEST_STEP)
    for _ in range(MAX_STEPS):
        offers = make_offers(price[:, None] / snr, boxes.low[:, todo], boxes.high[:, todo])
        point = _observe(snr, offers, price, time, regret, best.shared)
        dual_function = price.sum(0) + offers.profit.max(0).sum(0)
        boxes.bound[todo], boxes.price[:, todo] = np.fmin(boxes.bound[todo], dual_function), price
        network, bound = boxes.network[todo], boxes.bound[todo]
        best.consider(network, _rounded(offers, point))
        best.consider(network, _nearly_steady(point))

        must_cut = _cannot_close(point, gap=bound - best.rate[network])
        _record(mixture, todo[must_cut], only(offers, must_cut), point.time[..., must_cut])
        going = best.could_be_beaten(network, bound) & ~must_cut
        if not going.any():
            break
        if not going.all():
            offers, point = only(offers, going), only(point, going)
            todo, snr = todo[going], snr.compress(going, -1)
            last_move, reach = last_move[:, going], reach[going]

        step = _newton_step(offers, point, best.shared)
        reach = _next_reach(reach, last_move, step.price)
        length = _step_length(point, step, reach)
        last_move = length * step.price
        price = point.price * (1 + last_move)
        time, regret = point.time + length * step.time, point.regret + length * step.regret
    return boxes, mixture


def _cannot_close(point: _Point, gap: Floats) -> Flags:
    """Say where better prices would not close the gap, as D can fall by about ``products``.

    That estimate fails while a budget is far overdrawn, since its price may be far too low.
    """
    return (point.products <= 0.1 * gap) & (point.used.max(0) < 2)


def _undecided(boxes: Boxes) -> Mixture:
    """Return the mixture that stands if the prices never settle: it cuts the widest interval."""
    ends = np.array([boxes.low, boxes.high])
    return Mixture(ends, np.full(ends.shape, 0.5), steady=boxes.low.copy())


def _record(mixture: Mixture, which: Indices, offers: Offers, time: Floats) -> None:
    mixture.gamma[..., which], mixture.time[..., which] = offers.gamma, time
    mixture.steady[:, which] = end_snr(_time_average(time, offers.g))


def _observe(
    snr: Floats,
    offers: Offers,
    price: Floats,
    time: Floats | None,
    regret: Floats | None,
    shared: bool,
) -> _Point:
    """Work out what the paths use, and how far the conditions are from holding."""
    forgone = offers.profit.max(0) - offers.profit
    if time is None:  # At the start, each path spends most of its time on its better offer.
        time = np.where(forgone > 0, 0.05, 0.95)
        time /= time.sum(0)
    share = offers.g / snr
    used = by_budget(_time_average(time, share).sum(1), shared)
    products = (time * forgone).sum((0, 1)) + (price * abs(1 - used)).sum(0)
    if regret is None:
        regret = forgone + 0.5 * products / snr.shape[1]
    return _Point(price, time, regret, share, used, products)


def _time_average(time: Floats, per_hop: Floats) -> Floats:
    return np.einsum("enb,emnb->mnb", time, per_hop)


def _rounded(offers: Offers, point: _Point) -> Floats:
    """Return shares in which each path takes one offer, and as many take the upper as on average.

    Rounding each path alone would fail on tied paths, which all have the same ``time``.
    """
    time_up = point.time[1] * (offers.gamma[1] > offers.gamma[0])
    rank = np.argsort(np.argsort(-time_up, axis=0, kind="stable"), axis=0)
    return np.where(rank < np.round(time_up.sum(0)), point.share[1], point.share[0])


def _nearly_steady(point: _Point) -> Floats:
    """Return each path's mean shares, less any offer that it hardly uses, so that idle is 0."""
    time = point.time * (point.time > 0.01)
    return _time_average(time / time.sum(0), point.share)


def _newton_step(offers: Offers, point: _Point, shared: bool) -> _Step:
    """Linearise the conditions, and reduce them to one equation for each price.

    Subtract the conditions of a path's two offers, with each ``regret = target / time``. What is
    left says how much time the path moves to its upper offer::

        moved_up = sensitivity * (advantage - extra_bill . price_step)

    Put that into the conditions on the budgets, and they read ``matrix @ price_step = overspend``.
    """
    price, time, regret, share, used, products = point
    target = 0.2 * products / (2 * time.shape[1] + len(price))  # A fifth of the mean product.
    extra_bill = by_budget(share[1] - share[0], shared) * price[:, None]  # Of the upper offer.
    sensitivity = 1 / (regret / time).sum(0)
    advantage = offers.profit[1] - offers.profit[0] + target / time[1] - target / time[0]

    matrix = gram(extra_bill * sensitivity, extra_bill) + _curvature(offers, time, shared)
    diagonal(matrix)[:] += np.maximum(price * (1 - used), target)
    overspend = price * (used - 1) + target + over_paths(extra_bill, sensitivity * advantage)
    price_step = matvec(invert(matrix), overspend)

    moved_up = sensitivity * (advantage - over_hops(extra_bill, price_step))
    time_step = np.array([-moved_up, moved_up])
    return _Step(price_step, time_step, (target - regret * time_step) / time - regret)


def _curvature(offers: Offers, time: Floats, shared: bool) -> Floats:
    """Return how much less the offers take of budget i, times its price, as ln(price j) rises.

    Differentiating ``k g (1 + g) = t`` gives ``k dg = t * slope * (d ln t - d ln k)``, where
    ``slope = 1 / (1 + 2 g)``. And t moves so as to keep gamma where it must be::

        d ln t = -sum(slope * d ln k) / resistance

    At an end of the interval gamma is fixed, which makes ``resistance = -sum(slope)``. At the
    peak gamma moves with t, which adds ``1 / (1 + gamma)`` and makes the resistance positive.
    """
    total = np.zeros(())
    for offer in np.flatnonzero(offers.t.any((1, 2))):  # Silence takes nothing at any price.
        slope = by_budget(1 / (1 + 2 * offers.g[offer]), shared)
        weight = time[offer] * offers.t[offer]
        resistance = offers.at_peak[offer] / (1 + offers.gamma[offer]) - slope.sum(0)
        matrix = gram(slope * (weight / resistance), slope)
        diagonal(matrix)[:] += over_paths(slope, weight)
        total = total + matrix
    return total


def _next_reach(reach: Floats, last_move: Floats, price_step: Floats) -> Floats:
    """Return how far the prices may move. After a U-turn it is less, or they could circle."""
    turned = (price_step * last_move).sum(0) < 0
    shorter = 0.6 * abs(last_move).max(0)
    return np.minimum(np.where(turned, shorter, 1.2 * reach), _LONGEST_STEP)


def _step_length(point: _Point, step: _Step, reach: Floats) -> Floats:
    """Return the part of the step that keeps all unknowns positive, and the prices within reach."""
    fall = np.maximum(-step.time / point.time, -step.regret / point.regret).max((0, 1))
    move = np.maximum(-step.price, step.price / 3).max(0)
    return 1 / np.maximum(1, np.maximum(fall / 0.95, move / reach))
