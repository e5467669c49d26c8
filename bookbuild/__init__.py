"""Builds the book: runs its notebooks, and makes the site, its downloads and the PDF from them."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = ROOT / "chapters"
BUILD = ROOT / "_build"
LOCK = ROOT / "requirements.lock"


class BuildError(SystemExit):
    """A fault in the book or its settings. It ends the program with a message and no traceback."""
