"""Runs the cells of one notebook in this process, and records their outputs as a kernel would.

A kernel takes seconds to start and to import the scientific libraries, and this takes none.
`make test` holds the outputs against those of a real kernel.
"""

import faulthandler
import io
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from nbformat import NotebookNode
from nbformat.v4 import new_output
from traitlets.config import Config

from bookbuild import BuildError
from bookbuild.cells import promises_figure

CELL_SECONDS = 1200  # Only to end a cell that hangs.
outputs: list[NotebookNode] = []  # Of the cell that is running.


class Stream(io.TextIOBase):
    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> int:
        if outputs and outputs[-1].get("name") == self.name:
            outputs[-1].text += text
        elif text:
            outputs.append(new_output("stream", name=self.name, text=text))
        return len(text)


class Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        outputs.append(new_output("display_data", data, metadata=metadata or {}))


class Result(DisplayHook):
    def write_output_prompt(self) -> None:
        """The page has no prompts."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        details = {"metadata": md_dict or {}, "execution_count": self.prompt_count}
        outputs.append(new_output("execute_result", format_dict, **details))


class Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """Inline figures need no event loop."""

    def _showtraceback(self, etype: Any, evalue: Any, stb: list[str]) -> None:
        outputs.append(new_output("stream", name="stderr", text="\n".join(stb)))


def fault(cell: NotebookNode, succeeded: bool) -> str:
    """Say why a cell that has run must fail the build, or return an empty string."""
    stderr = "".join(each.text for each in cell.outputs if each.get("name") == "stderr")
    if stderr or not succeeded:
        return f"{'gave a warning' if succeeded else 'failed'}:\n{stderr}"
    drew = any("image/png" in each.get("data", {}) for each in cell.outputs)
    return "has alt text, but drew no figure." if promises_figure(cell) and not drew else ""


def run_cells(notebook: NotebookNode, name: str) -> None:
    """Fill in the notebook's outputs, and stop at the first faulty cell."""
    shell = Shell.instance(
        config=Config({"HistoryManager": {"enabled": False}}),
        colors="nocolor",
        display_pub_class=Publisher,
        displayhook_class=Result,
    )
    stdout: Any = Stream("stdout")
    stderr: Any = Stream("stderr")
    code = [(n, cell) for n, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"]
    for count, (number, cell) in enumerate(code, 1):
        faulthandler.dump_traceback_later(CELL_SECONDS, exit=True)
        with redirect_stdout(stdout), redirect_stderr(stderr):
            result = shell.run_cell(cell.source, store_history=True)
        cell.outputs, cell.execution_count = outputs.copy(), count
        outputs.clear()
        if reason := fault(cell, result.success):
            start = cell.source.partition("\n")[0]
            raise BuildError(f"{name}, cell {number}, which starts `{start}`, {reason}")
