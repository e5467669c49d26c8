"""Nothing that a reader saved is replaced without a copy, and no dialog interrupts their typing."""

import nbformat
import pytest
from browser_tools import PANEL, Host, Reader, code, no_pyodide, sources
from nbformat.v4 import new_markdown_cell

from bookbuild.publishing.wheels import build_wheel

pytestmark = pytest.mark.site
FILL_STORAGE = """() => {
    const { put } = IDBObjectStore.prototype;
    window.freeStorage = () => { IDBObjectStore.prototype.put = put; };
    IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); };
}"""
# The next save ends while another, such as an autosave, is under way.
OVERLAP_SAVES = f"""() => {{
    const {{ context, model }} = {PANEL};
    context.save = async () => {{
        delete context.save;
        await context.save();
        const file = {{ type: "notebook", format: "json", content: model.toJSON() }};
        jupyterapp.serviceManager.contents.save(context.path, file);
        await navigator.locks.query();
    }};
}}"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saving")
    pages = {
        name: [new_markdown_cell(f"# The {name}"), code("SEED = 1")] for name in ("index", "lab")
    }
    with Host(folder) as host:
        host.publish(pages, build_wheel(folder / "wheel"), no_pyodide(folder))
        yield host


@pytest.fixture
def reader(browser, host):
    with browser.new_context(has_touch=True) as context:
        yield Reader(context, host.address)


def last_cell(reader, name):
    return sources(nbformat.read(reader.fetch(name), 4))[-1]


def listed(reader):
    with reader.files() as dialog:
        return dialog.locator("a[download]").all_inner_texts()


def type_and_store(reader, addition):
    reader.type_slowly("SEED", addition)
    reader.page.keyboard.press("ControlOrMeta+s")
    reader.wait_until_stored()


def command(reader, name):
    """Choose an item of Jupyter's menus, and do not wait for its dialog."""
    reader.page.evaluate(f"void jupyterapp.commands.execute('{name}')")


def test_two_tabs_keep_both_edits_and_take_every_key(reader, host):
    second = Reader(reader.context, host.address)
    reader.open("lab")
    second.open("lab")
    for tab in (reader, second):
        tab.wait_for("also open in another tab")
        tab.save()
    type_and_store(second, "  # from B")
    reader.save()  # As after a run, with nothing typed: B's edit stays in its place.
    reader.wait_for("Another tab has stored a newer version")
    assert listed(reader) == []
    second.page.close(run_before_unload=True)
    reader.wait_until_gone("also open in another tab")

    reader.context.set_offline(True)
    reader.type_slowly("SEED", "  #")
    typed = "SEED = 1  #"
    while "both are kept" not in reader.bar() and len(typed) < 600:  # On through an autosave.
        reader.page.keyboard.type(" a", delay=200)
        typed += " a"
    assert "under Files, as lab-edited-1.ipynb" in reader.bar()
    assert "newer version" not in reader.bar()
    type_and_store(reader, " end")
    reader.context.set_offline(False)
    assert listed(reader) == ["lab-edited-1.ipynb"]
    assert last_cell(reader, "lab-edited-1.ipynb") == "SEED = 1  # from B"

    # Reset meets another tab's edit too, and keeps that and its own.
    second = Reader(reader.context, host.address)
    second.open("lab")
    assert second.cell("SEED").source == f"{typed} end"
    type_and_store(second, " B")
    reader.type_slowly("SEED", " A")
    reader.button("Reset").tap()
    reader.wait_for("This is the book's version again.")
    assert reader.cell("SEED").source == "SEED = 1"
    kept = [last_cell(reader, f"lab-edited-{number}.ipynb") for number in (2, 3)]
    assert kept == [f"{typed} end B", f"{typed} end A"]


def test_reset_keeps_the_edit_though_an_autosave_is_under_way(reader):
    reader.open("lab")
    type_and_store(reader, "2")
    reader.page.evaluate(OVERLAP_SAVES)
    reader.button("Reset").tap()
    reader.wait_for("This is the book's version again.")
    assert reader.cell("SEED").source == "SEED = 1"
    assert listed(reader) == ["lab-edited-1.ipynb"]
    assert last_cell(reader, "lab-edited-1.ipynb") == "SEED = 12"
    assert "Another tab" not in reader.bar()


def test_a_renamed_notebook_survives_a_reload_and_the_books_link_leads_to_it(reader, host):
    reader.open("lab")
    reader.type_slowly("SEED", "  # first")
    reader.rename("Ada 100%.ipynb")
    reader.button("Reset").wait_for(state="hidden")
    reader.save()
    reader.page.reload()
    reader.wait_for_notebook()
    assert reader.cell("SEED").source == "SEED = 1  # first"
    reader.rename("Ada #2")
    reader.page.wait_for_url("**/index.html?path=Ada%20%232.ipynb")
    reader.button("Back to the book").tap()
    reader.page.wait_for_url(f"{host.address}chapters/lab.html")

    reader.open("lab")
    assert reader.cell("SEED").source == "SEED = 1"
    assert reader.page.locator("#book-bar a").all_inner_texts() == ["Ada #2.ipynb"]
    with reader.page.expect_navigation():
        reader.page.locator("#book-bar a").tap()
    reader.wait_for_notebook()
    assert reader.cell("SEED").source == "SEED = 1  # first"


def test_whatever_takes_a_files_name_leaves_a_copy_of_it(reader, tmp_path):
    reader.open("lab")
    type_and_store(reader, "2")
    for _ in range(2):
        command(reader, "docmanager:save-as")
        reader.answer("mine.ipynb")
        type_and_store(reader, "3")
    reader.rename("mine.ipynb")
    reader.wait_for("mine-edited-2.ipynb")
    command(reader, "docmanager:save")  # This makes a checkpoint.
    reader.page.wait_for_function(f"{PANEL}.context.listCheckpoints().then((all) => all.length)")
    reader.type_slowly("SEED", "4")
    reader.save()
    command(reader, "docmanager:restore-checkpoint")
    reader.page.locator(".jp-Dialog").get_by_role("button", name="Revert").tap()
    reader.wait_for("mine-edited-3.ipynb")
    kept = [last_cell(reader, f"mine-edited-{number}.ipynb") for number in (1, 2, 3)]
    assert kept == ["SEED = 12", "SEED = 123", "SEED = 12334"]

    for text, listed_as in (("old", None), ("new", "load50%-edited-1.csv")):
        (tmp_path / "load50%.csv").write_text(text)
        reader.upload(tmp_path / "load50%.csv", listed_as)
    assert reader.fetch("load50%.csv").read_text() == "new"
    assert reader.fetch("load50%-edited-1.csv").read_text() == "old"


def test_a_full_storage_is_told_in_the_bar_and_a_hidden_tab_stores_its_edit(reader):
    reader.open("index")
    reader.page.evaluate("jupyterapp.commands.execute('docmanager:toggle-autosave')")
    reader.page.evaluate(FILL_STORAGE)
    reader.type_slowly("SEED", "2")
    reader.page.evaluate(f"{PANEL}.context.save().catch(() => {{}})")  # As an autosave does.
    reader.wait_for("Choose Download, to keep your work.")
    reader.page.keyboard.type(" + 3")
    reader.page.evaluate("freeStorage()")
    assert reader.page.evaluate(f"{PANEL}.model.dirty")
    reader.page.evaluate(  # Without a window, Chromium hides no tab.
        """Object.defineProperty(document, "hidden", { value: true });
        document.dispatchEvent(new Event("visibilitychange"))"""
    )
    reader.wait_until_gone("Choose Download")
    reader.open("index")
    assert reader.cell("SEED").source == "SEED = 12 + 3"
