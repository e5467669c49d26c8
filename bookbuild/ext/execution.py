"""Gives Sphinx each page: a notebook with the outputs of a valid run, never its stored ones."""

from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from bookbuild import ARTICLE, ROOT, sheet
from bookbuild.abstract import copy_abstract
from bookbuild.cells import split_audit, tags
from bookbuild.copies import Page
from bookbuild.downloads import listing
from bookbuild.pages import expand
from bookbuild.runs import Batch, Run

# A page is named as Sphinx names it, such as "chapters/primer".
ARTICLE_PAGE = f"chapters/{ARTICLE.stem}"

# `start` fills these in.
contents: list[str] = []  # Every page, in the order of the book.
runs: dict[str, Run] = {}  # For each page that is a notebook, in the same order.
batch: Batch
texts: dict[str, str] = {}  # For each other page, as Sphinx reads it.


def start(app: Sphinx, config: Config) -> None:
    """Start the notebooks, which run while Sphinx sets itself up and reads.

    Everything that is published comes from these runs, so none of it has a lab's answers.
    """
    global batch
    contents.extend(config.external_site_map)
    for page in contents:
        source = ROOT / f"{page}.ipynb"
        if source.exists():
            runs[page] = Run(source, answers=False)
    if ARTICLE_PAGE in runs:
        copy_abstract(runs[ARTICLE_PAGE].notebook, runs[contents[0]].notebook)
    batch = Batch(runs.values())


def read_all_in_order(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    """Read every page, since a change in relaycore can reach any, and each as it becomes ready."""
    to_read[:] = [*sorted(env.found_docs - runs.keys()), *runs]


def summarise_audits(notebook: NotebookNode) -> None:
    """Make the first line of each check the label of its fold."""
    for cell in notebook.cells:
        if "audit" in tags(cell):
            summary, cell.source = split_audit(cell)
            prompts = {"code_prompt_show": summary, "code_prompt_hide": summary}
            cell.metadata.mystnb = cell.metadata.get("mystnb", {}) | prompts


def supply(app: Sphinx, page: str, source: list[str]) -> None:
    """Replace the text that Sphinx has read for a page."""
    if page in runs:
        batch.wait_for(runs[page])
        notebook = runs[page].result()
        summarise_audits(notebook)
        source[0] = nbformat.writes(notebook)
    else:
        texts[page] = source[0]
        chapters = {run.source.stem: run.notebook for run in runs.values()}
        cells = sheet.with_exercises(expand(texts[page], listing()), chapters)
        source[0] = sheet.as_text(cells)


@cache
def pages() -> dict[str, Page]:
    """Every page by its bare name, such as "primer". Call it once Sphinx has read them all."""
    found: dict[str, Page] = {}
    for page in contents:
        if page in runs:
            found[Path(page).name] = runs[page].result()
        elif page in texts:  # Sphinx reports a page that is missing.
            found[Path(page).name] = texts[page]
    return found


def connect(app: Sphinx) -> None:
    app.connect("config-inited", start, priority=950)  # After the table of contents is read.
    app.connect("env-before-read-docs", read_all_in_order)
    app.connect("source-read", supply, priority=900)  # After the hooks that edit a page.
    app.connect("env-updated", lambda *_: batch.finish())
