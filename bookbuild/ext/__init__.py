"""The Sphinx extension, which `_config.yml` loads. Each module connects its own hooks."""

from sphinx.application import Sphinx

from bookbuild.ext import (
    execution,
    front,
    labels,
    printing,
    publishing,
    references,
    search,
    settings,
    web,
)


def setup(app: Sphinx) -> dict[str, bool]:
    reading = (settings, execution, labels)
    writing = (web, search, printing, references, publishing, front)
    for module in (*reading, *writing):
        module.connect(app)
    return {"parallel_read_safe": False}
