"""What a reader sees is enough to paste, and nothing of ours fails on a change that we invite."""

import ast
import copy
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import relaycore
from bookbuild import CHAPTERS
from bookbuild.content.cells import code_cells, tags
from bookbuild.content.guards import without_guards
from bookbuild.running.runs import execute

NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(CHAPTERS.glob("*.ipynb"))}
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
PUBLIC = {"exact", "notebook", "plotting", "reference", "search"}  # The API page's modules.
EXPERIMENTS = {"default_rng", "estimate", "rayleigh_gains", "subgradient", "sweep"}
NUMBERED = [name for name in NOTEBOOKS if name[0].isdigit()]
INVITING = [
    name
    for name, notebook in NOTEBOOKS.items()
    if any("invites" in cell.metadata for cell in notebook.cells)
]


def open_code(name):
    return "\n".join(c.source for c in code_cells(NOTEBOOKS[name]) if not tags(c) & FOLDED)


def undefined_names(code):
    options = ["--isolated", "--select", "F821", "--output-format", "concise", "-q", "-"]
    ruff = [Path(sys.executable).with_name("ruff"), "check", *options]
    run = subprocess.run(ruff, input=code, capture_output=True, encoding="utf-8")
    return run.stdout + run.stderr


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_open_cells_need_no_folded_one_and_only_the_public_library(name):
    code = open_code(name)
    assert not undefined_names(code)
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for path in (prefix + alias.name for alias in node.names):
                package, *parts = path.split(".")
                if package == "relaycore" and parts:
                    is_the_labs_marker = name == "lab" and parts[:2] == ["book", "lab"]
                    public = PUBLIC | set(relaycore.__all__)
                    assert parts[0] in public or is_the_labs_marker, path


def called(node):
    calls = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    return {ast.unparse(function).rpartition(".")[2] for function in calls}


@pytest.mark.parametrize("name", NUMBERED)
def test_apart_from_checks_no_folded_cell_runs_an_experiment(name):
    experiments = set(EXPERIMENTS)
    for cell in code_cells(NOTEBOOKS[name]):
        tree = ast.parse(cell.source)
        for node in tree.body:
            if isinstance(node, ast.FunctionDef) and called(node) & experiments:
                experiments.add(node.name)
        if "hide-input" in tags(cell):
            assert not called(tree) & experiments, cell.source


@pytest.mark.parametrize("name", NUMBERED)
def test_the_printed_code_needs_nothing_but_imports_from_the_screens(name):
    code = []
    for cell in code_cells(NOTEBOOKS[name]):
        if "screen-only" in tags(cell):
            body = ast.parse(cell.source).body
            code += [ast.unparse(x) for x in body if isinstance(x, ast.Import | ast.ImportFrom)]
        elif not tags(cell) & FOLDED:
            code.append(cell.source)
    assert not undefined_names("\n".join(code))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_readers_copy_has_no_guard_and_lacks_no_name(name):
    code = "\n".join(cell.source for cell in code_cells(without_guards(NOTEBOOKS[name])))
    assert "published()" not in code
    assert not undefined_names(f"from IPython.display import display\n{code}")


@pytest.mark.parametrize("name", NUMBERED)
def test_no_cell_of_a_chapter_needs_a_starter_which_the_reader_will_rewrite(name):
    cells = [cell for cell in code_cells(NOTEBOOKS[name]) if "starter" not in tags(cell)]
    code = "\n".join(cell.source for cell in cells)
    assert not undefined_names(f"from IPython.display import display\n{code}")


@pytest.mark.parametrize("name", INVITING)
def test_each_change_that_a_page_invites_runs_to_the_end(name, tmp_path):
    """A cell lists its invitations as `"invites": [[old, new], ...]`. Round k makes each cell's
    k-th change, and runs from the first changed cell to the end. The repository's copy runs, as a
    reader would run it: the other copies have less code."""
    cells = code_cells(NOTEBOOKS[name])
    [parameters] = [cell for cell in cells if "parameters" in tags(cell)]
    smaller = "".join(f"\n{k} = {x!r}" for k, x in parameters.metadata.get("small", {}).items())
    played = [nbformat.v4.new_code_cell("import os\n\ndel os.environ['BOOK_CHECKS']")]
    first = min(index for index, cell in enumerate(cells) if "invites" in cell.metadata)
    for turn in range(max(len(cell.metadata.get("invites", [])) for cell in cells)):
        for cell in copy.deepcopy(cells[first if turn else 0 :]):
            if "parameters" in tags(cell):
                cell.source += smaller
            for old, new in cell.metadata.get("invites", [])[turn : turn + 1]:
                assert old in cell.source, f"the cell no longer has {old!r}"
                cell.source = cell.source.replace(old, new)
            played.append(nbformat.v4.new_code_cell(cell.source))
    ran = execute(nbformat.v4.new_notebook(cells=played), tmp_path)
    assert ran.cells[-1].execution_count == len(played)
