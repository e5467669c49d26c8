"""Runs a student's function on a step's cases, and puts what goes wrong into words."""

import io
import linecache
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

Function = Callable[..., Any]
Numbers = NDArray[Any]
Working = dict[str, Any]  # The values on the way to an answer, each under its description.
MOST_LINES = 1_000_000  # A browser cannot interrupt an endless loop, so the check must.
MOST_PRINTED = 40  # lines
TOLERANCE = 1e-3  # Of the largest number in an answer, or of 1. It allows for a bisection.


class Fault(Exception):
    """What is wrong with a student's function, in words for the student."""


class NotDone(Fault):
    """A function is missing, or the one that is named is still as the starter cell had it."""

    def __init__(self, name: str | None = None) -> None:
        super().__init__(f"It calls `{name}`, which is not yet written.")
        self.name = name


class TooLong(BaseException):
    """Stops a student's function, even one that catches every Exception."""


def written(value: Any, digits: int = 4) -> str:
    """Write a number, or an array, as a student would type it."""
    if isinstance(value, np.random.Generator):
        return "rng"
    if np.ndim(value):
        return "[" + ", ".join(written(each, digits) for each in value) + "]"
    return f"{value:z.{digits}g}"


def explain(error: Exception, names: Mapping[str, Any]) -> str:
    """Name an exception, and the last line of the student's own that led to it."""
    words = f"Python said `{type(error).__name__}: {' '.join(str(error).split())}`"
    line = ""
    for frame, number in traceback.walk_tb(error.__traceback__):
        if frame.f_globals is names:
            line = linecache.getline(frame.f_code.co_filename, number).strip()
    if line:
        return f"{words} at the line `{line}`."
    return f"{words}."


@contextmanager
def limited_printing() -> Iterator[None]:
    """Show only the start of what is printed, since a `print` in a loop can freeze the page."""
    with redirect_stdout(io.StringIO()) as printed:
        yield
    lines = printed.getvalue().splitlines()
    for line in lines[:MOST_PRINTED]:
        print(line)
    if len(lines) > MOST_PRINTED:
        print(f"... and {len(lines) - MOST_PRINTED:,} more lines.")


def _with_line_limit(function: Function, arguments: Sequence[Any], names: object) -> Any:
    """Call a function, and stop it once it has run too many of the student's lines."""
    lines = 0

    def count(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal lines
        if frame.f_globals is not names:
            return None
        lines += 1
        if lines > MOST_LINES:
            raise TooLong
        return count

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        return function(*arguments)
    finally:
        sys.settrace(previous)


def _as_numbers(answer: Any, call: str) -> Numbers:
    if answer is None:
        raise Fault(f"{call} gave nothing back. Does it end with `return`? Printing is not enough.")
    with suppress(ValueError):  # As for rows of unequal length.
        numbers = np.array(answer)
        if numbers.dtype.kind in "iufc":
            return numbers
    raise Fault(
        f"{call} gave a `{type(answer).__name__}` that is not one number, one list of numbers "
        "or one table with rows of equal length."
    )


def call_text(name: str, arguments: Sequence[Any]) -> str:
    """Write a call so that the student can paste it into a cell."""
    texts = [f"np.array({written(x)})" if np.ndim(x) else written(x, 9) for x in arguments]
    return f"`{name}({', '.join(texts)})`"


def _copy_if_array(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.copy()
    return value


def attempt(name: str, function: Function, *arguments: Any) -> Numbers:
    """Return the student's answer as an array, or raise Fault. The function gets copies."""
    call = call_text(name, arguments)
    names = getattr(function, "__globals__", {})
    copies = [_copy_if_array(each) for each in arguments]
    try:
        answer = _with_line_limit(function, copies, names)
    except TooLong:
        raise Fault(
            f"{call} was stopped after {MOST_LINES:,} lines, and the experiment needs thousands "
            "of calls. Does every turn of your loop bring its end nearer?"
        ) from None
    except NotImplementedError as error:
        raise NotDone(traceback.extract_tb(error.__traceback__)[-1].name) from None
    except Exception as error:
        raise Fault(f"{call} stopped before it had an answer. {explain(error, names)}") from None
    if not all(map(np.array_equal, copies, arguments)):
        raise Fault(
            f"{call} changed the array that it was given. The experiment uses each network again "
            "for the other schemes, so leave it as it is, and build a new one."
        )
    return _as_numbers(answer, call)


def _size(numbers: Numbers) -> str:
    if numbers.ndim == 0:
        return "one number"
    if numbers.ndim == 1:
        return f"a list of length {len(numbers)}"
    return "a table of " + " by ".join(map(str, numbers.shape))


@dataclass(frozen=True)
class Step:
    """A function that the student writes, with the cases on which it is tried.

    Attributes:
        name: The function's name.
        worked: A function that gives the right answer, and its working.
        cases: Its arguments, from small to large. Lists become arrays.
        needs: The earlier steps whose functions it may call.
        tidy: Puts an answer that may be written in several ways into one form.
    """

    name: str
    worked: Callable[..., tuple[Any, Working]]
    cases: Sequence[tuple[Any, ...]]
    needs: tuple[int, ...] = ()
    tidy: Function = np.asarray

    def examine(self, function: Function) -> None:
        """Raise Fault at the first case on which the function is wrong, and show that case."""
        for case in self.cases:
            arguments = [np.array(x, float) if isinstance(x, list) else x for x in case]
            answer = attempt(self.name, function, *arguments)
            right, working = self.worked(*arguments)
            if difference := self._difference(answer, np.asarray(right)):
                stages = [f"- {what}: `{written(value)}`" for what, value in working.items()]
                paragraphs = [
                    difference,
                    f"- The call: {call_text(self.name, arguments)}\n"
                    f"- It gave: `{written(answer)}`\n"
                    f"- It should give: `{written(right)}`",
                    "Paste the call into a new cell, and print your own values on the way. "
                    "These are the right ones:",
                    "\n".join(stages),
                ]
                raise Fault("\n\n".join(paragraphs))

    def _difference(self, answer: Numbers, right: Numbers) -> str:
        """Say how an answer differs from the right one, or return an empty string."""
        if answer.shape != right.shape:
            return f"The answer should be {_size(right)}, but it is {_size(answer)}."
        if np.iscomplexobj(answer):
            return (
                "The answer should be real, but its type is complex. Even an imaginary part of 0 "
                "would upset the later steps."
            )
        allowed = TOLERANCE * max(1, np.max(right))
        if not np.allclose(self.tidy(answer), self.tidy(right), rtol=0, atol=allowed):
            return "Here is the first case that it gets wrong."
        return ""
