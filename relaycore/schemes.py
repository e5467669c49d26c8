"""The schemes of a sweep, named or the caller's own, and their rates on a block of networks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from inspect import Parameter, signature
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relaycore import _budgets, _checks
from relaycore._types import Floats, Label
from relaycore.pairing import PAIRINGS, gains_along_paths
from relaycore.power import waterfill
from relaycore.power.methods import ALLOCATIONS, allocate, is_water_filling, uniform_share
from relaycore.rates import _end_to_end, _nats
from relaycore.solver import Solution, excess

Function: TypeAlias = Callable[..., Any]
Scheme: TypeAlias = str | Function
Schemes: TypeAlias = Sequence[str] | Mapping[Label, Scheme]

NAMES = [f"{pairing}/{allocation}" for pairing in PAIRINGS for allocation in ALLOCATIONS]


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
        if _is_name(label) and not (callable(scheme) or _is_name(scheme)):
            _checks.warn(
                f"schemes maps labels to schemes, so {_checks.shown(scheme)} is ignored and "
                f"{label!r} is run; to label it, swap the two"
            )
            labelled[label.lower()] = _name(label, relaying)
        else:
            labelled[label] = scheme if callable(scheme) else _name(scheme, relaying)
    return labelled


def takes_rng(scheme: Scheme) -> bool:
    """Whether a scheme is a function that needs ``rng`` after its gains and budget."""
    with suppress(TypeError, ValueError):  # A name, or compiled code with no signature.
        if callable(scheme):
            later = list(signature(scheme, follow_wrapped=False).parameters.values())[2:]
            return any(each.name == "rng" and each.default is Parameter.empty for each in later)
    return False


def _is_name(value: object) -> bool:
    return isinstance(value, str) and value.lower() in NAMES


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
    vectorized: bool
    entropy: dict[Label, Any]  # For each function that takes a generator.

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
        hops, channels, _ = gains.shape
        if allocation == "uniform":
            if self.relaying == "df":  # The same hop limits a path at every budget.
                gains = gains.min(0, keepdims=True)
            for power in self.budgets * uniform_share(hops, channels, self.shared):
                rate = _nats(gains * power, self.relaying)
                yield rate, rate
        elif is_water_filling(hops, self.relaying, allocation, self.shared):
            yield from waterfill.rates_for_budgets(gains, self.budgets, self.relaying)
        else:
            for budget in self.budgets:
                snr = gains * budget
                share, bound = allocate(snr, self.relaying, allocation, self.shared, self.max_boxes)
                rate = _nats(snr * share, self.relaying)
                yield rate, np.maximum(bound, rate)

    def _own_rates(self, label: Label, function: Function, first: int, block: Floats) -> Floats:
        """Check a function's answers for a block, and return their ``nats[draw, budget]``."""
        nats, last_paths = np.empty((len(block), len(self.budgets))), np.empty(0)
        row_starts = np.arange(0, block.size, block.shape[-1]).reshape(len(block), -1, 1)
        snr = np.empty(block.swapaxes(0, 1).shape)  # [hop, draw, path], which is the fastest.
        for point, (paths, power) in enumerate(self._answers(label, function, first, block)):
            budget = self.budgets[point]
            try:
                if not np.array_equal(paths, last_paths):  # Few pairings depend on the budget.
                    index = row_starts + _checks.pairing(block[0], paths)[1]
                    index = index.swapaxes(0, 1).copy()
                    last_paths, paired = paths.copy(), block.take(index)
                power = _budgets.feasible(power.astype(float, copy=False), budget, self.shared)
            except ValueError:
                self._name_the_fault(label, paths, power, first, budget)
                raise
            snr = power.take(index, out=snr, mode="clip")  # The default mode would make a copy.
            snr *= paired
            nats[:, point] = np.einsum("dn->d", np.log1p(_end_to_end(snr, self.relaying, axis=0)))
        return nats

    def _answers(
        self, label: Label, function: Function, first: int, block: Floats
    ) -> Iterable[Any]:
        """Return a function's paths and powers for the whole block, at each budget in turn."""
        budgets = self.budgets.tolist()
        if self.vectorized:
            return (self._call(label, function, first, block, budget) for budget in budgets)
        answers = np.empty((len(budgets), 2, *block.shape))
        for k, gains in enumerate(block):
            for point, budget in enumerate(budgets):
                answers[point, :, k] = self._call(label, function, first + k, gains, budget)
        return answers

    def _call(
        self, label: Label, function: Function, first: int, gains: Floats, budget: float
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return a function's paths and powers for a network or a block, if their shapes fit."""
        options = {}
        if label in self.entropy:
            options["rng"] = np.random.default_rng([self.entropy[label], first])
        draws = f"draw {first}" if gains.ndim == 2 else f"draws {first} to {first + len(gains) - 1}"
        try:
            answer = function(gains.copy(), budget, **options)
        except Exception as error:
            error.add_note(f"This came from {_where(label, draws, budget)}.")
            raise
        try:
            paths, power = self._paths_and_power(answer)
            paths, power = _checks.real(paths, "paths"), _checks.real(power, "power")
            if power.shape != gains.shape or paths.shape not in (gains.shape, gains.shape[-2:]):
                raise ValueError(
                    f"paths and power must have the shape of gains, {gains.shape}, "
                    f"but have {paths.shape} and {power.shape}"
                )
        except ValueError as error:
            raise ValueError(f"{_where(label, draws, budget)}: {error}") from None
        return paths, power

    def _name_the_fault(
        self, label: Label, paths: Floats, power: Floats, first: int, budget: float
    ) -> None:
        """Check a block's answers one by one, so that the error says which is at fault."""
        for k, paths_k in enumerate(np.broadcast_to(paths, power.shape)):
            try:
                power_k = _checks.finite(power[k], "power")
                _checks.pairing(power_k, paths_k)
                _budgets.feasible(power_k, budget, self.shared)
            except ValueError as error:
                raise ValueError(f"{_where(label, f'draw {first + k}', budget)}: {error}") from None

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


def _where(label: Label, draws: str, budget: float) -> str:
    return f"scheme {_checks.shown(label)}, on {draws} with the budget {budget:g}"
