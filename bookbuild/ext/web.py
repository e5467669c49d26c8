"""What the site adds to a page: links to its results, its figures and their files."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from bookbuild.ext.execution import runs

CAPTION = re.compile(r"Fig\. (\d+)\.|Figure (\w+)\.(\d+)\.")
NUMBERED = re.compile(r"[a-z]+(-\w+)?-\d+")


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def permalink(anchor: str) -> nodes.raw:
    return html(f'<a class="headerlink copy-link" href="#{anchor}" title="Copy this link">#</a>')


def link_results(tree: nodes.document) -> None:
    for box in tree.findall(nodes.admonition):
        if box["ids"]:
            numbered = [anchor for anchor in box["ids"] if NUMBERED.fullmatch(anchor)]
            box.next_node(nodes.title).append(permalink((numbered or box["ids"])[0]))


def link_figures(tree: nodes.document, page: str) -> None:
    """End each caption with the figure's files, if its run wrote any, and with its link."""
    for caption in tree.findall(nodes.paragraph):
        bold = caption.next_node(nodes.strong)
        found = CAPTION.fullmatch(bold.astext()) if bold else None
        if not found or not caption.astext().startswith(found[0]):
            continue
        anchor = f"fig-{found[1]}" if found[1] else f"figure-{found[2].lower()}-{found[3]}"
        if anchor not in tree.ids:
            message = f"the caption of {found[0]} has no label ({anchor})= on its page"
            logging.getLogger(__name__).warning(message, location=page)
        caption["classes"].append("figure-caption-text")
        for path in sorted(runs[page].figures.glob(f"{anchor}.*"), reverse=True):
            kind = path.suffix[1:].upper()
            caption += html(f' <a class="figure-file" href="../figures/{path.name}">{kind}</a>')
        caption += permalink(anchor)


def add_links(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format == "html":
        link_results(tree)
        if page in runs:
            link_figures(tree, page)


def connect(app: Sphinx) -> None:
    app.connect("doctree-resolved", add_links)
