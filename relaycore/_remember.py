"""Fractions that remember their arithmetic. A grid repeats a few sums and products many times."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

_ARITHMETIC = [side + name for name in ("add", "sub", "mul", "truediv") for side in ("", "r")]
_COMPARISONS = ["lt", "le", "gt", "ge", "eq"]
_MOST_OPERANDS = 2**19


class Memory:
    """Makes one object of each distinct fraction, so that results can be looked up by ``id``."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int, int], Fraction] = {}
        self._results: list[dict[tuple[int, int], Any]] = []
        self._operands: list[Any] = []  # Kept alive, so that their ids are not used again.
        methods = {f"__{name}__": self._recall(name) for name in _ARITHMETIC + _COMPARISONS}
        extras = {"__slots__": (), "__hash__": Fraction.__hash__}
        self._kind = type("Fraction", (Fraction,), methods | extras)

    def number(self, value: Fraction) -> Fraction:
        """Return the remembering fraction that equals ``value``."""
        ratio = value.as_integer_ratio()
        if (found := self._numbers.get(ratio)) is None:
            found = self._numbers[ratio] = self._kind(*ratio)
        return found

    def forget(self) -> None:
        """Free the memory. Numbers made earlier stay valid."""
        for results in self._results:
            results.clear()
        self._numbers.clear()
        self._operands.clear()

    def _recall(self, name: str) -> Callable[[Fraction, Any], Any]:
        compute = getattr(Fraction, f"__{name}__")
        results: dict[tuple[int, int], Any] = {}
        self._results.append(results)

        def method(left: Fraction, right: Any) -> Any:
            if (result := results.get(key := (id(left), id(right)))) is None:
                if len(self._operands) > _MOST_OPERANDS:
                    self.forget()
                result = compute(left, right)
                result = results[key] = self.number(result) if type(result) is Fraction else result
                self._operands += left, right
            return result

        return method
