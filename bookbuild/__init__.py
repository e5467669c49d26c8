"""Builds the book: runs its notebooks, and makes the site, its downloads and PDFs from them.

Jupyter Book starts Sphinx, and Sphinx loads `ext/`, whose hooks call everything else. Read
`ext/execution.py` first, and then `ext/publishing.py`. A build takes these steps.

1. Run the notebooks whose last run is out of date.
   runs          finds or starts each run, in `_build/runs`
   dependencies  says when a run is out of date
   batch         runs notebooks side by side, as a program of its own
   isolation     keeps the user's settings from that program
   kernel        runs one notebook with nbclient, judges each cell, and saves each figure as SVG
2. Make the pages. The hooks in `ext/` lay them out for the site or for the PDF.
   pages         writes in the list of works, the list of downloads and the `citations`
   abstract      copies the article's abstract to the landing page
   sheet         writes in the sheet of exercises
3. Copy each page as a notebook to take away.
   copies        makes the copies
   plain         turns their MyST into plain Markdown
   equations     links their references to equations
   install_cell  is the text of their first cell, and is never imported
   browser_copy  adapts them to the browser
4. Publish them beside the site.
   downloads     gathers `archive`, the wheel from `wheels`, and the older ones from `releases`
   lite          makes the browser's app from JupyterLite, `app/` and `pyodide`
   pdf           says whether each PDF is up to date, and so may be linked

The article's own PDF needs no Sphinx: `article` takes its run, and `latex` turns that into LaTeX.

`edition` has the version, date, commit and address, `cells` gives the meaning of tags, and
`hashing` hashes files. `__main__`, `serve` and `platforms` stand behind the Makefile's other
commands.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = ROOT / "chapters"
BUILD = ROOT / "_build"
ARTICLE = CHAPTERS / "article.ipynb"
LOCK = ROOT / "requirements.lock"


class BuildError(SystemExit):
    """A fault in the book or its settings. It ends the program with a message and no traceback."""
