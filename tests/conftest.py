import matplotlib
import nbformat
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root(pytestconfig):
    return pytestconfig.rootpath


@pytest.fixture(scope="session")
def notebooks(root):
    return {path.stem: nbformat.read(path, 4) for path in sorted(root.glob("chapters/*.ipynb"))}
