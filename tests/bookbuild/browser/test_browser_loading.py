"""What the browser app does with no Python: when it cannot load, and all that does not need it."""

import queue

import nbformat
import pytest
from browser_tools import PANEL, Host, Reader, code, no_pyodide, printed
from jupyterlite_pyodide_kernel.constants import PYODIDE_VERSION
from nbformat.v4 import new_markdown_cell, new_notebook, new_output

from bookbuild import BUILD
from bookbuild.browser import pyodide
from bookbuild.publishing.wheels import build_wheel

SLOW = "export const loadPyodide = (options) => fetch(`${options.indexURL}slow.wasm`);"


def pages():
    link = new_output("display_data", {"text/markdown": "[An output](primer.ipynb#decibels)"})
    said = code("say('a link')")
    said.outputs = [link]
    return {
        "index": [
            new_markdown_cell("# Landing\n\n[The text](primer.ipynb#decibels)"),
            code("print(6 * 7)", stored="42\n"),
            said,
        ],
        "primer": [new_markdown_cell("# Primer\n\n(decibels)=\n## Decibels")],
    }


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loading")
    with Host(folder) as host:
        host.publish(pages(), build_wheel(folder / "wheel"), no_pyodide(folder, SLOW))
        yield host


@pytest.fixture
def reader(browser, host):
    host.faults.clear()
    phone = {"viewport": {"width": 412, "height": 839}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        yield Reader(context, host.address)


def test_pyodide_is_the_version_that_the_kernel_targets():
    assert pyodide.VERSION == PYODIDE_VERSION


@pytest.mark.site
def test_a_failed_load_is_told_keeps_the_outputs_and_offers_the_download(reader, host):
    reader.open("index")
    reader.wait_for("slow.wasm gave status 404")
    bar, app = (reader.page.locator(name).bounding_box() for name in ("#book-bar", "#main"))
    assert bar["height"] <= app["y"] + 1 and bar["width"] <= reader.page.viewport_size["width"]
    for run in (reader.button("Run all").tap, lambda: reader.editor("6 * 7").press("Shift+Enter")):
        reader.button("Dismiss").tap()
        run()
        reader.wait_for("Python could not load (")
        assert printed(reader.cell("6 * 7")) == "42\n"
        assert "[*]" not in reader.page.locator(".jp-Notebook").inner_text()
    saved = nbformat.read(reader.download(reader.button("Download the notebook")), 4)
    assert f'book_site = "{host.address}"' in saved.cells[0].source
    assert f"({host.address}chapters/primer.html#decibels)" in saved.cells[1].source

    asked = []
    reader.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    reader.page.evaluate(f"({PANEL}).model.dirty = true")  # As starting a kernel leaves it.
    with reader.page.expect_navigation():
        reader.button("Try again").tap()
    assert not asked


@pytest.mark.site
def test_a_slow_connection_is_waited_for_and_a_silent_one_is_told(reader, host):
    megabytes = queue.Queue()

    def trickle(request):
        request.send_response(200)
        request.end_headers()
        while megabytes.get():
            request.wfile.write(bytes(10**6))

    host.faults["slow.wasm"] = trickle
    reader.context.clock.install()
    reader.open("index")
    reader.button("Run all").tap()
    for total in (1, 2, 3):
        megabytes.put(True)
        reader.wait_for(f"Loading Python… {total} MB")
        reader.context.clock.fast_forward(11_000)
        assert "could not load" not in reader.bar()
    reader.context.clock.pause_at(reader.page.evaluate("Date.now()") / 1000 + 15)
    reader.wait_for("Python could not load")
    assert printed(reader.cell("6 * 7")) == "42\n"
    megabytes.put(True)
    reader.wait_for("Loading Python… 4 MB")
    assert "could not load" not in reader.bar()
    megabytes.put(False)


@pytest.mark.site
def test_links_lead_to_the_sites_pages_and_back_to_the_book(reader, host):
    reader.open("index")
    reader.wait_for("slow.wasm")  # This notice moves the links down.
    for name in ("The text", "An output"):
        with reader.context.expect_page() as tab:
            reader.page.get_by_role("link", name=name).tap()
        tab.value.wait_for_load_state()
        assert tab.value.url == f"{host.address}chapters/primer.html#decibels"
        tab.value.close()
    reader.type_after("6 * 7", "  # mine")
    reader.button("Back to the book").tap()
    reader.page.wait_for_url(f"{host.address}chapters/index.html")
    reader.open("index")
    assert reader.cell("6 * 7").source.endswith("# mine")


@pytest.mark.site
def test_an_uploaded_notebook_goes_beside_the_books_of_the_same_name(reader, tmp_path):
    cells = pages()["index"][1:]
    cells[1].outputs[0].data["text/markdown"] = "Two\n\nlines"
    nbformat.write(new_notebook(cells=cells), tmp_path / "index.ipynb")
    reader.open("index")
    reader.upload(tmp_path / "index.ipynb", listed_as="index-edited-1.ipynb")
    assert reader.cell("# Landing")
    reader.open("index-edited-1")
    assert [printed(cell) for cell in reader.notebook().cells] == ["42\n", "Two\n\nlines"]
    reader.wait_for("slow.wasm")  # So it has started Python, and not asked which kernel to use.


@pytest.mark.site
def test_the_app_explains_itself_when_opened_from_a_folder(reader, host):
    reader.page.goto((host.folder / "lite/notebooks/index.html").as_uri() + "?path=index.ipynb")
    assert "make serve" in reader.page.get_by_role("alert").inner_text()


@pytest.mark.site
@pytest.mark.parametrize("label", ["Run in your browser", "Download"])
def test_a_page_opened_from_a_folder_explains_its_links(browser, label):
    address = (BUILD / "html/chapters/index.html").as_uri()
    with browser.new_page() as page:
        page.goto(address)
        page.locator(".run-bar").get_by_role("link", name=label, exact=True).click()
        assert "make serve" in page.locator(".link-note").inner_text()
        assert page.url == address
