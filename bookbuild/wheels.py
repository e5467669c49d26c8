"""The wheels that the site serves. Making them needs no network."""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import relaycore
from bookbuild import ROOT, BuildError

WHEEL = f"relaycore-{relaycore.__version__}-py3-none-any.whl"


def run_tool(command: list[str], folder: Path | str, env: dict[str, str] | None = None) -> None:
    """Run a tool, and show its output only if it fails."""
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        raise BuildError(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")


def build_wheel(folder: Path) -> Path:
    """Build relaycore's wheel from a copy, where no file of an earlier build can get into it."""
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(ROOT / "relaycore", Path(copy, "relaycore"))
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, copy)
        script = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"
        run_tool([sys.executable, "-c", script, str(folder)], copy)
    return folder / WHEEL


def repack(name: str, folder: Path) -> Path:
    """Make a wheel again from an installed package that is pure Python."""
    package = distribution(name)
    wheel = folder / f"{name}-{package.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in package.files or []:
            if file.suffix != ".pyc" and file.name not in ("INSTALLER", "REQUESTED"):
                archive.write(file.locate(), file)
    return wheel
