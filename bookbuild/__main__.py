"""The commands behind `make refresh` and `make serve`."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from bookbuild import CHAPTERS, ROOT
from bookbuild.runs import refresh
from bookbuild.serve import serve

parser = argparse.ArgumentParser(prog="python -m bookbuild")
commands = parser.add_subparsers(dest="command", required=True)
commands.add_parser("refresh", help="run notebooks and store their outputs").add_argument(
    "notebooks", nargs="*", type=Path, default=sorted(CHAPTERS.glob("*.ipynb"))
)
commands.add_parser("serve", help="serve the site, and rebuild it on each change").add_argument(
    "--port", type=int, default=8000
)
arguments = parser.parse_args()
if arguments.command == "refresh":
    refresh(arguments.notebooks)
else:
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    with suppress(KeyboardInterrupt):
        options = ["--all", "-W", "--keep-going", "-n", "-q"]
        serve(arguments.port, [*jupyter_book, "build", str(ROOT), *options])
