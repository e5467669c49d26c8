"""Hashes of files, by which the build knows that something it made is out of date."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from bookbuild import CHAPTERS, LOCK, ROOT

HIDDEN = (".", "__pycache__")  # How the names of hidden files and of caches start.


def files_in(place: Path) -> list[Path]:
    """List the files at or under a place, less caches and hidden files."""
    if place.is_file():
        return [place]
    files = []
    for folder, subfolders, names in os.walk(place, followlinks=True):
        subfolders[:] = [name for name in subfolders if not name.startswith(HIDDEN)]
        files += [Path(folder, name) for name in names if not name.startswith(HIDDEN)]
    return sorted(path for path in files if path.is_file())


def digest(paths: Iterable[Path], extra: object = "") -> str:
    """Hash the names and contents of files, with the version of Python."""
    hashes = [(str(path), hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths]
    return hashlib.sha256(repr((hashes, sys.version, extra)).encode()).hexdigest()[:16]


def fingerprint() -> str:
    """Hash everything from which the book is made."""
    names = ("relaycore", "bookbuild", "_static", "_config.yml", "_toc.yml", "CITATION.cff")
    places = [CHAPTERS, LOCK, *(ROOT / name for name in names)]
    return digest(file for place in places for file in files_in(place))
