"""The true AF rate, part 4: one step towards the prices that give the lowest bound.

Problem:
    The bound D of ``af_dual`` has a kink wherever two offers of a path earn the same. So imagine
    that each path may spend a part of the ``time`` on each offer. An offer's ``regret`` is how
    much less it earns than the path's best. At the least D nothing is negative, and::

        profit + regret  is the same for all offers,    time * regret = 0    on each path,
        price * spare = 0                                                    for each budget.

    A quota is one more budget. A path takes 1 of it when it is counted, and its price is the fee.

Steps:
    1. Work out what the paths take, and how far these conditions are from holding.
    2. Take a Newton step on them, but aim the products at a small positive target in place of 0,
       as ``interior_point`` does.

    The constants that set starts and step lengths were tuned, and affect only speed.

References:
    Boyd and Vandenberghe, Convex Optimization (2004), section 11.7.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from relaycore._types import Flags, Floats
from relaycore.power._batch import diagonal, gram, invert, matvec, over_hops, over_paths
from relaycore.power.af_best import by_budget
from relaycore.power.af_path import Offers

_LONGEST_STEP = 0.6  # A price falls by at most this fraction, or rises by three times as much.


class Guess(NamedTuple):
    """The unknowns, and what the next step must know of the last."""

    price: Floats  # (budgets, boxes)
    fee: Floats  # (quotas, boxes)
    time: Floats  # (offers, N, boxes), but empty until the paths have made their first offers
    regret: Floats  # Likewise. It is kept positive, and tends to the profit forgone.
    probe: Floats  # (N, boxes): the last upper offer, which stays put if its peak vanishes
    last_move: Floats  # (budgets, boxes): as a fraction of the price
    reach: Floats  # (boxes,): how far the prices could move


class Point(NamedTuple):
    """The paths' answer to a guess."""

    time: Floats  # (offers, N, boxes)
    regret: Floats  # (offers, N, boxes)
    share: Floats  # (offers, M, N, boxes): each offer's power, as a share of the budget
    takes: Floats  # (offers, budgets + quotas, N, boxes): what it takes of each
    spare: Floats  # (budgets + quotas, boxes): what is left, on average over time
    products: Floats  # (boxes,): the sum of the products that should be 0


class _Step(NamedTuple):
    """A step in the unknowns."""

    price: Floats  # As a fraction of the price.
    fee: Floats  # As a fraction of the fee.
    time: Floats
    regret: Floats


def start(price: Floats, fee: Floats, channels: int) -> Guess:
    """Return the first guess."""
    boxes = price.shape[-1]
    unknown, probe = np.empty((0, channels, boxes)), np.ones((channels, boxes))
    reach = np.full(boxes, _LONGEST_STEP)
    return Guess(price.copy(), fee.copy(), unknown, unknown, probe, np.zeros_like(price), reach)


def observe(snr: Floats, offers: Offers, counted: Flags, limit: Floats, guess: Guess) -> Point:
    """Take step 1. ``counted`` says which quotas count each offer; ``limit``, what they allow."""
    forgone = offers.profit.max(0) - offers.profit
    time, regret = guess.time, guess.regret
    if not time.size:  # At the start, each path spends most of its time on its best offer.
        time = np.where(forgone > 0, 0.05, 0.95)
        time /= time.sum(0)
    share = offers.g / snr
    takes = by_budget(share, shared=len(guess.price) == 1, axis=1)
    if len(limit):
        takes = np.concatenate([takes, counted], 1)
    supply = np.concatenate([np.ones_like(guess.price), limit])
    spare = supply - np.einsum("enb,emnb->mb", time, takes)
    price = np.concatenate([guess.price, guess.fee])
    products = (time * forgone).sum((0, 1)) + (price * abs(spare)).sum(0)
    if not regret.size:
        regret = forgone + 0.5 * products / snr.shape[1]
    return Point(time, regret, share, takes, spare, products)


def time_average(time: Floats, per_hop: Floats) -> Floats:
    """Average over the offers an array of shape (offers, M, N, boxes)."""
    return np.einsum("enb,emnb->mnb", time, per_hop)


def advance(offers: Offers, point: Point, guess: Guess, highest_fee: Floats) -> Guess:
    """Take step 2."""
    step = _newton_step(offers, point, guess)
    reach = _next_reach(guess.reach, guess.last_move, step.price)
    length = _step_length(point, step, reach)
    return Guess(
        price=guess.price * (1 + length * step.price),
        fee=np.minimum(guess.fee * (1 + length * step.fee), highest_fee),
        time=point.time + length * step.time,
        regret=point.regret + length * step.regret,
        probe=offers.gamma[1],
        last_move=length * step.price,
        reach=reach,
    )


def _newton_step(offers: Offers, point: Point, guess: Guess) -> _Step:
    """Linearise the conditions, and reduce them to one equation for each price.

    Subtract the conditions of any two offers of a path, with each ``regret = target / time``.
    What is left says how much time the path moves from the one to the other::

        moved = sensitivity * (advantage - extra_bill . price_step)

    Put that into the conditions on the budgets, and they read ``matrix @ price_step = overspend``.
    """
    time, regret, _, takes, spare, products = point
    price, budgets = np.concatenate([guess.price, guess.fee]), len(guess.price)
    mean_product = products / (time[..., 0].size + len(price))
    target = 0.1 * mean_product
    aimed_regret, ease = target / time, time / regret

    matrix = np.zeros((len(price), *price.shape))
    matrix[:budgets, :budgets] = _curvature(offers, time, shared=budgets == 1)
    diagonal(matrix)[:] += np.maximum(price * spare, target)
    overspend = target - price * spare
    pairs = []
    for one, other in combinations(range(len(time)), 2):
        extra_bill = (takes[other] - takes[one]) * price[:, None]
        sensitivity = ease[one] * (ease[other] / ease.sum(0))
        extra_profit = offers.profit[other] - offers.profit[one]
        advantage = extra_profit + aimed_regret[other] - aimed_regret[one]
        matrix += gram(extra_bill * sensitivity, extra_bill)
        overspend += over_paths(extra_bill, sensitivity * advantage)
        pairs.append((one, other, extra_bill, sensitivity, advantage))
    price_step = matvec(invert(matrix), overspend)

    time_step = np.zeros_like(time)
    for one, other, extra_bill, sensitivity, advantage in pairs:
        moved = sensitivity * (advantage - over_hops(extra_bill, price_step))
        time_step[one] -= moved
        time_step[other] += moved
    regret_step = (target - regret * time_step) / time - regret
    return _Step(price_step[:budgets], price_step[budgets:], time_step, regret_step)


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


def _step_length(point: Point, step: _Step, reach: Floats) -> Floats:
    """Return the part of the step that keeps all unknowns positive, and the prices within reach."""
    fall = np.maximum(-step.time / point.time, -step.regret / point.regret).max((0, 1))
    fall = np.maximum(fall, (-step.fee).max(0, initial=0))
    move = np.maximum(-step.price, step.price / 3).max(0)
    return 1 / np.maximum(1, np.maximum(fall / 0.99, move / reach))
