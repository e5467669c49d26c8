"""The copies of the pages that a reader downloads, or runs in the browser. All are notebooks."""

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from bookbuild.cells import code_cells, tags
from bookbuild.pages import LABEL, expand
from bookbuild.plain import plain, relink
from bookbuild.wheels import WHEEL

# _static/book.js fills in the site's address as the reader downloads the notebook.
INSTALL = f"""\
# Run this first. It installs relaycore, the book's library, if it is missing.
import importlib.util
import subprocess
import sys
from pathlib import Path

book_site = ""
wheel = Path("{WHEEL}").resolve()
if not importlib.util.find_spec("relaycore"):
    if not wheel.exists() and not book_site:
        raise SystemExit(f"Put {{wheel.name}}, from the book's site, beside this notebook.")
    address = wheel.as_uri() if wheel.exists() else f"{{book_site}}downloads/{{wheel.name}}"
    pip = [sys.executable, "-m", "pip", "install", "-q"]
    subprocess.run([*pip, f"relaycore[notebooks] @ {{address}}"], check=True)
    importlib.invalidate_caches()"""

WELCOME = """\
Choose **Run → Run All Cells**; then change a parameter and run again. The first start takes a
while, as Python loads. Your edits live in this browser only: **File → Download** keeps them."""

CVXPY = """\
# Run this first. It lets the cells marked %%cvxpy be skipped if this browser cannot load CVXPY.
import sys

from IPython.core.magic import register_cell_magic

try:
    import cvxpy
except Exception:
    if sys.platform != "emscripten":
        raise
    cvxpy = None


@register_cell_magic("cvxpy")
def run_with_cvxpy(line, cell):
    if cvxpy:
        get_ipython().run_cell(cell).raise_error()
    else:
        print("Skipped: CVXPY could not be loaded in this browser.")"""


def fold(cell: NotebookNode) -> NotebookNode:
    """Fold what the site folds or removes, except for the parameters."""
    whole = bool(tags(cell) & {"hide-cell", "remove-cell"})
    if "parameters" not in tags(cell) and (whole or tags(cell) & {"hide-input", "remove-input"}):
        cell.metadata.jupyter = {"source_hidden": True, "outputs_hidden": whole}
        cell.metadata.update(cellView="form", collapsed=whole)  # Colab's words for the same.
    if "solution" in tags(cell):  # A folded cell shows its first line.
        cell.source = f"# The solution's code\n{cell.source}"
    cell.metadata.pop("mystnb", None)
    return cell


def prepend(notebook: NotebookNode, cell: NotebookNode, name: str) -> None:
    cell.id = name
    notebook.cells.insert(0, cell)


def for_download(pages: dict[str, NotebookNode | str]) -> dict[str, NotebookNode]:
    """Copy each page, given as a notebook that has run or as MyST text."""
    copies = {
        name: new_notebook(cells=[new_markdown_cell(expand(page))])
        if isinstance(page, str)
        else nbformat.from_dict(page)
        for name, page in pages.items()
    }
    homes: dict[str, str] = {}
    for name, notebook in copies.items():
        notebook.nbformat_minor = 5
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
            if cell.cell_type == "markdown":
                homes |= {label.lower(): name for label in LABEL.findall(cell.source)}
    for name, notebook in copies.items():
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = plain(cell.source, name, homes)
        for cell in map(fold, code_cells(notebook)):
            for data in (output.get("data", {}) for output in cell.outputs):
                if "text/markdown" in data:
                    data["text/markdown"] = relink(data["text/markdown"], name, homes)
        if code_cells(notebook):
            setup = new_code_cell(INSTALL, metadata={"tags": ["hide-input", "setup"]})
            prepend(notebook, fold(setup), "install")
    return copies


def for_browser(download: NotebookNode) -> NotebookNode:
    """Adapt a download to JupyterLite, where relaycore is loaded but CVXPY may be missing."""
    notebook = nbformat.from_dict(download)
    notebook.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)"}
    notebook.cells = [cell for cell in notebook.cells if "setup" not in tags(cell)]
    if needy := [cell for cell in notebook.cells if "cvxpy" in tags(cell)]:
        for cell in needy:
            cell.source = f"%%cvxpy\n{cell.source}"
        setup = new_code_cell(CVXPY, metadata={"tags": ["hide-input", "setup"]})
        prepend(notebook, fold(setup), "cvxpy")
    if code_cells(notebook):
        prepend(notebook, new_markdown_cell(WELCOME), "welcome")
    return notebook
