import nbformat
import pytest


@pytest.fixture(scope="session")
def root(pytestconfig):
    return pytestconfig.rootpath


@pytest.fixture(scope="session")
def notebooks(root):
    return {path.stem: nbformat.read(path, 4) for path in sorted(root.glob("chapters/*.ipynb"))}
