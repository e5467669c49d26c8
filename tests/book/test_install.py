"""The README's example, with relaycore installed outside the checkout."""

import shutil
import subprocess
import sys
import venv

import pytest

pytestmark = pytest.mark.install


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_readme_example_runs(root, tmp_path, source):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    target = f"git+{root.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, root)
        [target] = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    run(python, "-m", "pip", "install", "-q", target)

    installed = {
        line.split("==")[0] for line in run(python, "-m", "pip", "list", "--format=freeze").split()
    }
    assert installed - {"pip", "setuptools"} == {"numpy", "relaycore", "scipy"}
    assert str(tmp_path) in run(python, "-c", "import relaycore; print(relaycore.__file__)")
    shutil.copy(root / "README.md", tmp_path)
    assert "Test passed" in run(python, "-W", "error", "-m", "doctest", "-v", "README.md")
