"""Every test, and every kernel that a test starts, runs in the build's isolated environment."""

import importlib
import os

from bookbuild.isolation import environment

isolated = environment()
os.environ.clear()
os.environ.update(isolated)
# Build the font cache now. A kernel that had to build it could say so in a cell's output.
importlib.import_module("matplotlib.font_manager")
