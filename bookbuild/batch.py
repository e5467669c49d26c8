"""Runs notebooks side by side, each in a new process. `runs.start` starts it, in isolation."""

import gc
import importlib
import json
import multiprocessing
import os
import signal
import sys
import time
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

import nbformat

from bookbuild import BuildError
from bookbuild.shell import run_cells

# Imported once, outside any cell, so that no notice of a first use can reach a page.
SHARED = ("matplotlib.pyplot", "scipy.optimize", "seaborn", "sympy")
PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


def import_shared() -> None:
    for module in SHARED:
        importlib.import_module(module)


def run_one(source: Path, folder: Path) -> None:
    """Run the copy of `source` that is in `folder`, and leave the result and its figures there."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    import_shared()  # Already done, if this process was forked.
    notebook = nbformat.read(folder / "input.ipynb", 4)
    os.chdir(source.parent)
    sys.path.insert(0, "")
    os.environ["BOOK_FIGURES"] = str(folder / "figures")
    run_cells(notebook, source.name)
    nbformat.write(notebook, folder / "partial.ipynb")
    (folder / "partial.ipynb").replace(folder / "output.ipynb")


def run_all(jobs: list[tuple[Path, Path]]) -> None:
    """Run the jobs in order, one for each core. The first failure stops them all."""
    import_shared()
    gc.freeze()  # Otherwise each process's collector walks through all those modules again.
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    waiting = list(jobs)
    running: dict[Any, tuple[Any, str, float]] = {}
    while waiting or running:
        while waiting and len(running) < min(cores, 8):
            source, folder = waiting.pop(0)
            process = PROCESSES.Process(target=run_one, args=(source, folder), daemon=True)
            process.start()
            running[process.sentinel] = process, source.name, time.monotonic()
        for sentinel in wait(list(running)):
            process, name, began = running.pop(sentinel)
            process.join()
            if process.exitcode:
                raise BuildError(f"{name} did not run to its end (exit code {process.exitcode}).")
            done = len(jobs) - len(waiting) - len(running)
            print(
                f"[{done}/{len(jobs)}] {name} ran in {time.monotonic() - began:.1f} s", flush=True
            )


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # An orderly exit ends the children.
    run_all([(Path(source), Path(folder)) for source, folder in json.loads(sys.argv[1])])
