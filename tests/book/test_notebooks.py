"""What nbval does not check: that it compares, and that the notebooks bear being changed."""

import ast
import copy
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NAMES = sorted(path.stem for path in Path(__file__).parents[2].glob("chapters/*.ipynb"))
CHANGED = {
    "CASES": 3000,
    "CHANNELS": 12,
    "CSV_FILE": "mine.csv",
    "DRAWS": 80,
    "EXAMPLE": [[2, 5], [1, 6], [8, 3]],
    "GAINS": [[1, 2, 3], [6, 5, 4]],
    "HOPS": 3,
    "ITERATIONS": 200,
    "NETWORKS": 5,
    "NODE_POWER": 9,
    "RELAYING": "af",
    "SEED": 2,
    "SNR_DB": 6,
    "TAPS": 4,
    "TOTAL_POWER": 50,
}
every_notebook = pytest.mark.parametrize("name", NAMES)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@every_notebook
def test_stored_outputs_are_complete_and_clean(notebooks, name):
    cells = code_cells(notebooks[name])
    # nbval skips the comparison for a cell with no execution count.
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "image/png" in output.get("data", {}):
                assert len(cell.metadata.mystnb.image.alt) > 40


@every_notebook
def test_the_checks_on_the_prose_are_switched_on(notebooks, name):
    first, *rest = code_cells(notebooks[name])
    assert "parameters" in first.metadata.tags
    source = "\n".join(cell.source for cell in rest)
    switches = [
        node for node in ast.parse(source).body if ast.unparse(node).startswith("PUBLISHED")
    ]
    assert len(switches) == ("PUBLISHED" in source)
    for switch in switches:
        names = {}
        exec(f"{first.source}\n{ast.unparse(switch)}", names)
        assert names["PUBLISHED"] is True


@every_notebook
def test_runs_elsewhere_with_other_parameters(notebooks, name, tmp_path):
    notebook = copy.deepcopy(notebooks[name])
    first = code_cells(notebook)[0]
    names = [node.targets[0].id for node in ast.parse(first.source).body]
    first.source = "\n".join(f"{each} = {CHANGED[each]!r}" for each in names)
    # As a spreadsheet saves it: with a byte-order mark and Windows line ends.
    (tmp_path / "mine.csv").write_bytes(b"\xef\xbb\xbf1,2.5,0\r\n4,1e-3,6\r\n")
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()

    old, new = ([cell.outputs for cell in code_cells(each)] for each in (notebooks[name], notebook))
    assert old != new
    assert not [output for outputs in new for output in outputs if output.get("name") == "stderr"]


def test_nbval_fails_on_a_wrong_stored_number(notebooks, root, tmp_path):
    text = nbformat.writes(notebooks["01_model"])
    assert "| DF | 1.000 | 2.000 |" in text
    wrong = tmp_path / "wrong.ipynb"
    wrong.write_text(text.replace("| DF | 1.000 | 2.000 |", "| DF | 1.000 | 2.001 |"), "utf-8")
    options = ["--nbval", "--nbval-current-env", "-c", root / "pyproject.toml", wrong]
    run = subprocess.run([sys.executable, "-m", "pytest", *options], capture_output=True, text=True)
    assert run.returncode == 1 and " 1 failed" in run.stdout and "2.001" in run.stdout
