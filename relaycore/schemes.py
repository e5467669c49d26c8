"""The schemes of a sweep, named or the caller's own, and their rates on a block of networks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relaycore import _checks
from relaycore._open_gaps import excess
from relaycore._types import Floats, Label
from relaycore.pairing import PAIRINGS, gains_along_paths
from relaycore.power import waterfill
from relaycore.power.methods import ALLOCATIONS, Method, allocate, choose_method, uniform_share
from relaycore.rates import _nats
from relaycore.solver import Solution

Function: TypeAlias = Callable[[Floats, float], Any]
Scheme: TypeAlias = str | Function
Schemes: TypeAlias = Sequence[str] | Mapping[Label, Scheme]

NAMES = [f"{pairing}/{allocation}" for pairing in PAIRINGS for allocation in ALLOCATIONS]
#: A function may exceed its budget by this fraction, as a numerical solver does.
_OVERSPEND = 1e-6


def by_label(schemes: Schemes | None, relaying: str) -> dict[Label, Scheme]:
    """Check the ``schemes`` of a sweep. In a list, each name is its own label."""
    if schemes is None:
        best = {"df": "optimal", "af": "high-snr"}[relaying]
        schemes = [f"sorted/{best}", "sorted/uniform", f"none/{best}", "none/uniform"]
    if isinstance(schemes, str) or callable(schemes):
        schemes = [schemes]
    if not isinstance(schemes, Mapping):
        schemes = {name: name for name in [_name(each, relaying) for each in schemes]}
    if not schemes:
        raise ValueError("schemes is empty; name one or more, such as 'sorted/uniform'")
    labelled: dict[Label, Scheme] = {}
    for label, scheme in schemes.items():
        if f"{label}/bound" in schemes:
            raise ValueError(f"the label '{label}/bound' is kept for a bound; choose another")
        labelled[label] = scheme if callable(scheme) else _name(scheme, relaying)
    return labelled


def _name(scheme: object, relaying: str) -> str:
    if callable(scheme):
        raise ValueError("a function needs a label; pass a mapping, as in schemes={'mine': mine}")
    name = _checks.option(scheme, "scheme", NAMES)
    _checks.method(relaying, name.split("/")[1])
    return name


class Outcome(NamedTuple):
    """What the schemes achieve on one block of networks."""

    nats: Floats  # (curves, draws, budgets)
    gaps: Floats  # (draws,): the widest that the AF search left, at any budget


@dataclass(frozen=True)
class Experiment:
    """All that is the same for every network of a sweep. It can be sent to another process."""

    schemes: dict[Label, Scheme]
    relaying: str
    shared: bool  # Whether the nodes share one budget.
    budgets: Floats  # One for each SNR.
    max_boxes: int

    @property
    def curves(self) -> tuple[Label, ...]:
        """Each scheme's label, and after that of a named scheme, the label of its bound."""
        curves = []
        for label, scheme in self.schemes.items():
            curves += [label] if callable(scheme) else [label, f"{label}/bound"]
        return tuple(curves)

    def run(self, first: int, block: Floats) -> Outcome:
        """Try every scheme on ``block[draw, hop, channel]``, which starts at draw ``first``."""
        _checks.physical(block, self.budgets.max())
        curves, gaps = [], np.zeros(len(block))
        paired: dict[str, Floats] = {}
        for label, scheme in self.schemes.items():
            if callable(scheme):
                curves.append(self._own_rates(label, scheme, first, block))
                continue
            pairing, allocation = scheme.split("/")
            if pairing not in paired:  # In the layout of relaycore.power.
                paired[pairing] = gains_along_paths(block, pairing).transpose(1, 2, 0).copy()
            results = self._named_rates(paired[pairing], allocation)
            rates, bounds = np.array(list(results)).transpose(1, 2, 0)
            curves += [rates, bounds]
            if (self.relaying, allocation) == ("af", "optimal"):
                gaps = np.maximum(gaps, excess(rates, bounds).max(-1))
        return Outcome(np.array(curves), gaps)

    def _named_rates(self, gains: Floats, allocation: str) -> Iterator[tuple[Floats, Floats]]:
        """Yield the rates and the bounds that ``solve`` would find, for each budget in turn.

        The two closed forms do once whatever work does not depend on the budget.
        """
        method = choose_method(len(gains), self.relaying, allocation, self.shared)
        if method is Method.UNIFORM:
            yield from self._uniform_rates(gains)
        elif method is Method.WATER_FILLING:
            yield from waterfill.rates_for_budgets(gains, self.budgets, self.relaying)
        else:
            for budget in self.budgets:
                snr = gains * budget
                share, bound = allocate(snr, self.relaying, allocation, self.shared, self.max_boxes)
                rate = _nats(snr * share, self.relaying)
                yield rate, np.maximum(bound, rate)

    def _uniform_rates(self, gains: Floats) -> Iterator[tuple[Floats, Floats]]:
        hops, channels, _ = gains.shape
        share = uniform_share(hops, channels, self.shared)
        if self.relaying == "df":
            gains = gains.min(0, keepdims=True)  # The same hop limits a path at every budget.
        for budget in self.budgets:
            rate = _nats(gains * (budget * share), self.relaying)
            yield rate, rate

    def _own_rates(self, label: Label, function: Function, first: int, block: Floats) -> Floats:
        """Return ``nats[draw, budget]`` for a function of the caller's."""
        nats = np.empty((len(block), len(self.budgets)))
        for draw, gains in enumerate(block):
            snr = np.empty((*gains.shape, len(self.budgets)))
            for point, budget in enumerate(self.budgets.tolist()):
                where = f"scheme {label!r}, on draw {first + draw} with the budget {budget:g}"
                try:
                    answer = function(gains.copy(), budget)
                except Exception as error:
                    error.add_note(f"This came from {where}.")
                    raise
                try:
                    snr[..., point] = self._snr_along_paths(answer, gains, budget)
                except ValueError as error:
                    raise ValueError(f"{where}: {error}") from None
            nats[draw] = _nats(snr, self.relaying)
        return nats

    def _snr_along_paths(self, answer: object, gains: Floats, budget: float) -> Floats:
        """Return the SNR that each path has on each hop, if the function's answer is allowed."""
        paths, power = self._paths_and_power(answer)
        power, paths = _checks.finite(power, "power"), _checks.finite(paths, "paths")
        if not paths.shape == power.shape == gains.shape:
            raise ValueError(
                f"paths and power must have the shape of gains, {gains.shape}, "
                f"but have {paths.shape} and {power.shape}"
            )
        _, paths = _checks.pairing(gains, paths)
        if power.min() < 0:
            raise ValueError(f"a power is negative, {power.min():g}")
        spent = power.sum() if self.shared else power.sum(1).max()
        if spent > budget * (1 + _OVERSPEND):
            spender = "the chain" if self.shared else f"node {power.sum(1).argmax()}"
            raise ValueError(f"{spender} spends {spent:.8g}, which is over the budget")
        return np.take_along_axis(gains * power, paths, axis=-1)

    def _paths_and_power(self, answer: object) -> Sequence[Any]:
        if isinstance(answer, Solution):
            if answer.relaying != self.relaying:
                _checks.warn(
                    f"a scheme returns a Solution for {answer.relaying}, but the sweep scores it "
                    f"as {self.relaying}; give both the same relaying. If you mean them to differ, "
                    "return (paths, power)"
                )
            return answer.paths, answer.power
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise ValueError(
                f"it must return (paths, power) or a Solution, not this {type(answer).__name__}"
            )
        return answer
