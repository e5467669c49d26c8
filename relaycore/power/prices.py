"""A budget for each node: one price a node, found by a primal-dual interior-point method.

For DF and for bound (33) alike, a path's best response depends on the M prices only through
one linear ``cost = weight . price``. The optimality conditions are

    cost - excess = marginal(load),   load * excess = 0            on each path,
    weight @ load + spare = 1,        price * spare = 0            at each DF node,
    weight @ load = price                                          at each AF node,

with everything non-negative. (An AF "price" here is the square root of the multiplier.)
Mehrotra's predictor-corrector steps drive both products to zero, and each step solves only
an M x M system. The method stops on its certificate, the duality gap.
"""

from dataclasses import dataclass, fields

import numpy as np

from relaycore._checks import Flags, Floats
from relaycore.power._batch import gram, hop_weights, invert, over_hops, over_paths

GAP = 1e-8
MAX_STEPS = 300


@dataclass
class _State:
    """The unfinished draws, scaled so that every quantity is of order one at any SNR."""

    weakest: Floats  # (N, draws): SNR of each path's weakest hop
    weight: Floats  # (M, N, draws): weakest / snr for DF, its square root for AF
    scale: Floats  # (draws,): the unit in which rates are counted
    load: Floats  # (N, draws): DF path SNR / weakest, or its AF counterpart
    excess: Floats  # (N, draws): how far an idle path's cost exceeds its worth
    price: Floats  # (M, draws)
    spare: Floats  # (M, draws): unused share of each DF budget

    def only(self, draws: Flags) -> "_State":
        return _State(*(getattr(self, f.name).compress(draws, -1) for f in fields(self)))


@np.errstate(all="ignore")  # A NaN cannot pass the certificate, so it ends in the error below.
def share_nodes(snr: Floats, relaying: str) -> tuple[Floats, Floats, Floats]:
    """Return the best shares for DF, or for bound (33), their dual value and the prices."""
    df = relaying == "df"
    hops, channels, draws = snr.shape
    weakest, weight = hop_weights(snr, relaying)
    load, dual, price = np.zeros((channels, draws)), np.zeros(draws), np.zeros((hops, draws))
    alive = weakest.max(0) > 1e-300
    left = np.flatnonzero(alive)
    state = _start(weakest.compress(alive, -1), weight.compress(alive, -1), df)
    for steps in range(MAX_STEPS):
        if not left.size:
            break
        stubborn = steps > 20
        residue = _step(state, df, cautious=stubborn)
        near = (residue <= 10 * GAP) | stubborn  # Elsewhere a certificate is not worth trying.
        if not near.any():
            continue
        busy, offer = state.load * (state.load >= state.excess), state.price
        if stubborn:
            # Only degenerate draws get here. Rounding their idle paths to zero, or a price
            # that is short by a rounding error, could hold the gap open for ever.
            short = _marginal(state, df)[0] / over_hops(state.weight, offer)
            busy, offer = state.load, offer * short.max(0)
        rate, bound = _certificate(state, busy, offer, df)
        done = near & (bound - rate <= (0.9 if stubborn else 0.1) * GAP * rate)
        if done.any():
            ended = left[done]
            load[:, ended], dual[ended] = busy[:, done], bound[done]
            price[:, ended] = (offer if df else offer**2)[:, done] * state.scale[done]
            left, state = left[~done], state.only(~done)
    if left.size:
        raise RuntimeError(
            f"power allocation did not converge to a relative gap of {GAP:g} in {MAX_STEPS} "
            "steps; relaycore.reference.CvxpyModel solves the same problem more slowly"
        )
    used = over_paths(weight, load)
    used = np.where(used > 0, used.max(0) if df else used, 1)
    return weight * load / used[:, None], dual, price


def _start(weakest: Floats, weight: Floats, df: bool) -> _State:
    """Load all paths equally, and price the nodes at what that load is worth."""
    hops, channels, _ = weight.shape
    scale = np.log1p(weakest.max(0))
    load, used = np.ones_like(weakest), weight.sum(1)
    if df:
        load /= 1.1 * used.max(0)
        end_snr = weakest * load
    else:
        cost = over_hops(weight, used)
        end_snr = weakest / cost
    worth = (end_snr / (1 + end_snr)).sum(0) / scale
    if df:
        price = np.tile(worth / hops, (hops, 1))
    else:
        load *= np.sqrt(worth / cost.sum(0))
        price = used * load[0]
    excess = 0.3 * worth / channels / load
    return _State(weakest, weight, scale, load, excess, price, 1 - used * load[0])


def _marginal(state: _State, df: bool) -> tuple[Floats, Floats]:
    """Return the worth of more load on each path, and the relative rate at which it falls."""
    if df:
        fall = state.weakest / (1 + state.weakest * state.load)
        return fall / state.scale, fall
    size = np.sqrt(state.weakest / state.scale)
    unit = size * state.scale
    amount = unit * state.load
    root = np.sqrt(amount * amount + 4)
    return 2 * size / (amount + root), unit / root


def _step(state: _State, df: bool, cautious: bool) -> Floats:
    """Take one predictor-corrector step in place. Return the sum of the two products."""
    weight, load, excess = state.weight, state.load, state.excess
    price, spare = state.price, state.spare
    cost = over_hops(weight, price)
    marginal, fall = _marginal(state, df)
    # At the optimum cost - excess equals marginal. Away from it, using the former as the
    # curvature linearises their ratio, which needs fewer steps than the plain Newton form.
    # The last term damps steps at very low SNR, where the problem is nearly linear.
    give = 1 / (excess / load + np.maximum(cost - excess, 0.1 * marginal) * fall + 1e-8 * cost)
    inverse = invert(gram(weight * give, weight, spare / price if df else np.ones_like(price)))
    pull = marginal - cost
    pairs = [(load, excess), (price, spare)] if df else [(load, excess)]

    def direction(targets: list[Floats]) -> tuple[list[tuple[Floats, Floats]], Floats, Floats]:
        """Aim each product at its target. Also return 1 / (the longest feasible step)."""
        aim = targets[0] / load
        free = (pull + aim) * give
        demand = over_paths(weight, load + free)
        d_price = over_hops(inverse, demand + (targets[1] / price - 1 if df else -price))
        d_load = free - give * over_hops(weight, d_price)
        moves = [(d_load, aim - excess - excess * d_load / load)]
        if df:
            moves.append((d_price, (targets[1] - spare * d_price) / price - spare))
        shrink = [
            (dx / x).min(0)
            for pair, move in zip(pairs, moves, strict=True)
            for x, dx in zip(pair, move, strict=True)
        ]
        return moves, d_price, -np.minimum.reduce(shrink)

    def products(values: list[tuple[Floats, Floats]]) -> Floats:
        return np.add.reduce([np.einsum("nb,nb->b", u, v) for u, v in values])

    residue = products(pairs)
    terms = len(load) + len(price)
    if cautious:  # Mehrotra's steps cycle on about one draw in a million. Plain ones do not.
        targets = [np.maximum(0.5 * residue, 1e-12) / terms] * 2
    else:
        moves, _, reach = direction([np.zeros_like(residue)] * 2)
        length = 1 / np.maximum(1, reach)
        predicted = (1 - length) * residue + length**2 * products(moves)
        centre = np.maximum(residue * (predicted / residue) ** 3, 1e-12) / terms
        targets = [centre - length * du * dv for du, dv in moves]
    moves, d_price, reach = direction(targets)
    length = 1 / np.maximum(1, reach / (1 - np.clip(residue, 1e-4, 1e-2)))
    load += length * moves[0][0]
    excess += length * moves[0][1]
    price += length * d_price
    if df:
        spare += length * moves[1][1]
    return products(pairs)


def _certificate(state: _State, load: Floats, price: Floats, df: bool) -> tuple[Floats, Floats]:
    """Return the rate of ``load`` scaled onto the budgets, and the dual value of the prices."""
    used, cost = over_paths(state.weight, load), over_hops(state.weight, price)
    overload = used.max(0) if df else over_hops(state.weight, used)
    rate = np.log1p(state.weakest * (load / np.maximum(overload, 1e-300))).sum(0)
    cost, income = (cost, price) if df else (cost**2, price**2)
    unit_cost = np.minimum(cost / (state.weakest / state.scale), 1)  # c_n, or 1 if idle
    return rate, state.scale * income.sum(0) + (unit_cost - 1 - np.log(unit_cost)).sum(0)
