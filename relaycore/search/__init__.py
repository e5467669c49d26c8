"""The book's three-way hunt for counterexamples. A hunt that finds none is not a proof."""

# To read it, start with searches.py, which runs the three searches and writes their table:
#   grid.py       tries every case of a small grid, in fractions
#   sampling.py   draws random cases
#   evolution.py  drives the margin down
# All three rest on these:
#   margin.py     calls the margin, and explains the usual slips in writing one
#   confirm.py    tells a failure from a rounding error, or from a solver's error
#   shrink.py     turns a failure into a witness with short numbers

from relaycore.search.searches import Hunt, hunt

__all__ = ["Hunt", "hunt"]
