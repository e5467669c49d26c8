"""The PDF, made from a small book and read back, and the citations, set by BibTeX."""

import re
import shutil
import subprocess
from datetime import date

import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell

from bookbuild import CHAPTERS, ROOT
from bookbuild.ext.citing import with_address
from bookbuild.ext.numbered import name_of
from relaycore import __version__

CITE = (CHAPTERS / "cite.md").read_text("utf-8")
ADDRESS = "https://example.org/~a_b/the-book/"
WIDEST = "widest_line = 1 + ".ljust(100, "1")  # The longest that ruff allows.
TOO_WIDE = " ".join(f"some_name.part_{n}=(1,2)" for n in range(12))
BOX = ":::{{admonition}} {}\n:class: {}\n\n{}\n:::"


def box(title, kind, text):
    return new_markdown_cell(BOX.format(title, kind, text))


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def run(*command, folder=None):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def text_of(pdf):
    return run("pdftotext", "-layout", pdf, "-")


@pytest.fixture(scope="module")
def printed(new_book):
    """The folder of the PDF."""
    run("latexmk", "-version")
    book = new_book()
    cite = book.root / "chapters/cite.md"
    cite.write_text(CITE[: CITE.index("## Crediting")])  # The rest links to the real chapters.
    toc = book.root / "_toc.yml"
    toc.write_text(toc.read_text() + "  - chapters: [file: chapters/cite]\n")
    book.write("index", new_markdown_cell("# Landing"))
    book.write("primer", new_markdown_cell("# Primer"))
    book.write(
        "05_total_power",
        new_markdown_cell("(ceiling)=\n# Pouring"),
        box("Theorem 1.1", "statement", "Sorting wins."),
        box("Erratum 1", "warning", "A factor is missing."),
        code(f"{WIDEST}\nprint(*(f'some_name.part_{{n}}=(1,2)' for n in range(12)))"),
        new_markdown_cell("A paragraph.\n\n" * 12),
        *(code(f"first_{n} = 1\n" + "middle = 2\n" * 17 + f"last_{n} = 3") for n in range(4)),
        box("Exercise 1.1", "exercise", "Multiply six by seven."),
        code("product = None  # Your turn.", "starter"),
        box("Solution", "dropdown", "It is forty and two."),
        code("product = 6 * 7\nprint(product * 101)", "hide-cell", "solution"),
        box("Exercise 1.2", "exercise", "Halve it."),
        box("Solution", "dropdown", "It is twenty and one."),
    )
    options = {"LATEXMKOPTS": "-interaction=nonstopmode -halt-on-error", "BOOK_SITE": ADDRESS[:-1]}
    build = book.build("--builder", "pdflatex", **options)
    assert (book.root / "_build/latex/relaycore.pdf").exists(), build.stdout
    return book.root / "_build/latex"


@pytest.fixture(scope="module")
def pages(printed):
    return text_of(printed / "relaycore.pdf").split("\f")


def page_with(words, pages):
    [page] = [page for page in pages if words in page]
    return page


def number_of(page):
    return int(page.split()[-1])


def test_the_title_page_names_the_paper_and_the_release(pages):
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    [paper] = citation["references"]
    day = date.fromisoformat(citation["date-released"])
    title_page = " ".join(pages[0].split())
    assert paper["title"] in title_page and "arXiv:1010.4920" in title_page
    assert all(author["family-names"] in title_page for author in paper["authors"])
    assert f"Version {citation['version']}, {day.day} {day:%B %Y}" in title_page
    assert f"Version {citation['version']}. Released {day}." in CITE
    assert set(re.findall(r"\d{4}-\d\d-\d\d", CITE)) == {str(day)}
    citing = CITE[: CITE.index("## Rerunning")]
    assert set(re.findall(r"\d+\.\d+\.\d+", citing)) == {citation["version"]}


def test_the_running_head_names_the_chapter(pages):
    assert page_with("Halve it.", pages).lstrip().startswith("Chapter 1. Pouring")


def test_solutions_are_at_the_back_and_each_side_gives_the_others_page(pages):
    question = page_with("Multiply six by seven.", pages)
    solution = page_with("It is forty and two.", pages)
    assert solution == pages[-2] and solution.lstrip().startswith("Solutions")
    assert f"Solution on page {number_of(solution)}" in question
    assert re.search(rf"Exercise 1.1 +Question on page {number_of(question)}\n", solution)
    assert re.search(r"1\.1.*forty and two.*6 \* 7.*4242.*1\.2.*twenty and one", solution, re.S)
    assert page_with("4242", pages) == solution != page_with("Your turn.", pages)


def test_results_errata_and_exercises_have_frames_of_their_own(printed):
    opening = r"\\begin\{sphinxuseclass\}\{(\w+)\}\s*\\begin\{sphinxuseclass\}\{boxtitle\}"
    kinds = re.findall(opening, (printed / "relaycore.tex").read_text("utf-8"))
    assert kinds == ["result", "erratum", "exercise", "exercise"]
    rules = dict(
        re.findall(r"print@box\{(\w+)\}.*?(\w+rule)=", (printed / "print.sty").read_text())
    )
    assert len({rules[kind] for kind in kinds}) == 3


def test_code_keeps_its_lines_and_longer_output_wraps_between_words(pages):
    page = page_with("widest_line", pages)
    assert len(WIDEST) == 100 and WIDEST in page
    assert TOO_WIDE not in page and all(word in page for word in TOO_WIDE.split())


def test_a_short_cell_stays_on_one_page(pages):
    assert page_with("first_0", pages) != page_with("last_3", pages)
    for n in range(4):
        assert f"last_{n}" in page_with(f"first_{n}", pages)


def test_the_citation_has_the_address_that_the_build_was_given(pages):
    assert rf"howpublished = {{\url{{{ADDRESS}}}}}" in page_with("@misc{relaycore", pages)


def test_an_address_that_is_none_is_refused(small_book):
    build = small_book.build(BOOK_SITE="example.org/book")
    assert build.returncode and "not 'example.org/book'" in build.stdout


def test_the_book_never_says_click():
    sources = [*CHAPTERS.glob("*.md"), *CHAPTERS.glob("*.ipynb"), *ROOT.glob("relaycore/**/*.py")]
    word = re.compile(r"\bclick(s|ed|ing)?\b", re.I)
    assert len(sources) > 30
    assert [path.name for path in sources if word.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(("style", "address"), [("plain", None), ("ieeetr", ADDRESS)])
def test_both_entries_lead_to_their_source(tmp_path, style, address):
    page = with_address(CITE, address) if address else CITE
    [caption] = re.findall(r"```latex\n(.*?)```", page, re.S)
    (tmp_path / "works.bib").write_text("".join(re.findall(r"```bibtex\n(.*?)```", page, re.S)))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}"
        + (r"\usepackage{url}" if address else "")
        + rf"\begin{{document}}\begin{{figure}}{caption}\end{{figure}}"
        + rf"\bibliographystyle{{{style}}}\bibliography{{works}}\end{{document}}"
    )
    run("latexmk", "-xelatex", "-halt-on-error", "-interaction=nonstopmode", folder=tmp_path)
    assert "Warning" not in (tmp_path / "paper.blg").read_text()
    text = "".join(text_of(tmp_path / "paper.pdf").split())
    works = re.split(r"\[\d\]", text)
    assert "Preprint,arXiv:1010.4920" in page_with("Hajiaghayi", works)
    book = page_with("SortingtheRelayChain", works)
    assert f"Version{__version__}" in book and (address or "packagerelaycore") in book
    assert "[1,Fig.4]" in text and "[2,Fig.4]" in text


@pytest.mark.parametrize(
    ("anchor", "name"),
    [
        ("theorem-3-1", "Theorem 3.1"),
        ("fig-4", "Fig. 4"),
        ("figure-p-1a", "Figure P.1a"),
        ("check-lemma-1", None),
    ],
)
def test_an_anchor_gives_its_name(anchor, name):
    assert name_of(anchor) == name
