"""Publishes what the site holds beside its pages."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

from bookbuild.ext.execution import runs


def publish(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and not error:
        for run in runs.values():
            shutil.copytree(run.figures, Path(app.outdir, "figures"), dirs_exist_ok=True)


def connect(app: Sphinx) -> None:
    app.connect("build-finished", publish)
