"""What a cell's tags and metadata mean to the build."""

from nbformat import NotebookNode

from bookbuild import BuildError


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def promises_figure(cell: NotebookNode) -> bool:
    return "alt" in cell.metadata.get("mystnb", {}).get("image", {})


def split_audit(cell: NotebookNode) -> tuple[str, str]:
    """Return the one-line summary of an audit cell, and the code below it."""
    first, _, code = cell.source.partition("\n")
    if not first.startswith("# "):
        raise BuildError(f"An audit cell must start with its summary in a comment, not `{first}`.")
    return first.removeprefix("# "), code
