"""The lab, filled in and run in Chromium."""

import pytest
from browser_tools import Reader, needs_pyodide, printed

from bookbuild.content.cells import tags


def paste_answer(reader, code):
    """Typed key by key, its lines would be indented twice, since the editor indents them too."""
    editor = reader.editor(code.splitlines()[0])
    editor.press("ControlOrMeta+a")
    reader.page.evaluate("(code) => navigator.clipboard.writeText(code)", code)
    reader.page.keyboard.press("ControlOrMeta+v")
    assert reader.cell(code.splitlines()[0]).source == code


@pytest.mark.pyodide
@needs_pyodide
def test_the_lab_can_be_done_in_a_browser_and_survives_an_endless_loop(browser, site, notebooks):
    answers = [cell.source for cell in notebooks["lab"].cells if "answer" in tags(cell)]
    with browser.new_context(permissions=["clipboard-write"]) as context:
        reader = Reader(context, site)
        reader.open("lab")
        for code in answers:
            paste_answer(reader, code.replace("wet.pop()", "wet.pop"))
        assert reader.run_all().startswith("Done")
        assert "stopped after" in printed(reader.cell("lab.check(6)"))
        paste_answer(reader, answers[5])
        reader.run_all()
        [stored] = [cell for cell in notebooks["lab"].cells if "lab.show_figure" in cell.source]
        assert "sorting gains" in printed(stored)
        assert printed(reader.cell("lab.show_figure")) == printed(stored)
        assert not reader.outside


@pytest.mark.pyodide
@needs_pyodide
def test_a_student_who_returns_is_told_how_to_go_on(browser, site, notebooks):
    first = next(cell.source for cell in notebooks["lab"].cells if "answer" in tags(cell))
    with browser.new_context(permissions=["clipboard-write"]) as context:
        reader = Reader(context, site)
        lost = []
        context.on("response", lambda reply: reply.status == 404 and lost.append(reply.url))
        reader.open("lab")
        paste_answer(reader, first)
        reader.wait_until_stored()
        reader.open("lab")
        reader.editor("def hop_gains").press("Shift+Enter")
        reader.editor("lab.check(1)").press("Shift+Enter")
        reader.wait_for("Choose Run all, and then go on.")
        assert reader.run_all().startswith("Done")
        assert "Choose Run all" not in reader.bar()
        assert printed(reader.cell("lab.check(1)")) == "**Step 1 is right.**"
        icon = reader.page.locator("link[rel=icon]").evaluate("(link) => link.href")
        assert context.request.get(icon).ok and not lost

        # The kernel here is not IPython's usual one, and must pass on the library's notice too.
        reader.type_after("HOPS = 4", "\nHOPS = 2")
        reader.page.keyboard.press("Shift+Enter")
        reader.page.locator(".jp-OutputArea", has_text="You have changed the settings").wait_for()
        assert "`HOPS = 4`" in printed(reader.cell("HOPS = 2"))
