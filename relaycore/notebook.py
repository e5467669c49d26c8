"""Displays for the book's notebooks. Needs the ``notebooks`` extra.

Each is one piece of Markdown, so that the website, the PDF and JupyterLab render it and
nbval compares it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from IPython.core.getipython import get_ipython
from IPython.display import display

from relaycore._markdown import markdown_table
from relaycore._released import grade

__all__ = ["Verdict", "grade", "say", "show", "table", "verdict"]


class Verdict(NamedTuple):
    """A claim of the paper, what was measured, and what the check concluded."""

    claim: str
    measured: str
    result: str

    def _ipython_display_(self) -> None:
        """Show nothing at the end of a cell: :func:`verdict` has displayed it already."""


def say(text: str) -> None:
    """Display Markdown. A plain script prints it."""
    if get_ipython() is None:
        print(text)
    else:
        display({"text/markdown": text, "text/plain": text}, raw=True)


def show(*parts: object) -> None:
    """Display one line of mathematics. Strings are LaTeX; SymPy typesets all other parts."""
    from sympy import latex

    line = " ".join(part if isinstance(part, str) else latex(part) for part in parts)
    # Not $$, which jupyterlab-myst would number, against the paper's own numbers.
    say(f"\\begin{{equation*}}\n{line}\n\\end{{equation*}}")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Display a table."""
    say(markdown_table(header, rows))


def verdict(claim: str, result: str, measured: str = "") -> Verdict:
    """Display a computed verdict, in the form that the scorecard's test looks for."""
    evidence = f" *Measured:* {measured}." if measured else ""
    say(f"> *Claim:* {claim}.{evidence} *Verdict:* **{result}**.")
    return Verdict(claim, measured, result)
