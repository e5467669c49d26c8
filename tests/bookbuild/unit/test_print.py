"""Both PDFs, made from a small book and read back, and the citations, set by BibTeX."""

import re
import shutil
import subprocess

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from bookbuild import CHAPTERS
from bookbuild.content import citations, edition
from bookbuild.content.pages import expand
from bookbuild.ext.numbered import name_of
from relaycore import __version__

CITE = (CHAPTERS / "cite.md").read_text("utf-8")
ADDRESS = "https://example.org/~a_b/the-book/"
WIDEST = "widest_line = 1 + ".ljust(100, "1")  # The longest that ruff allows.
TOO_WIDE = " ".join(f"some_name.part_{n}=(1,2)" for n in range(12))
BOX = ":::{{admonition}} {}\n:class: {}\n\n{}\n:::"
IMPRINT = f"Version {__version__}, {edition.DAY}, commit unknown"  # The small book is not in git.
ARTICLE = r"""## Model

### Rates

By [Lorentz (1953)](bibliography.md#Lorentz1953),
[Boyd and Vandenberghe (2004)](bibliography.md#Boydbook) and [(1953)](bibliography.md#Lorentz1953),
5% of [Theorem 1.1](05_total_power.ipynb#ceiling) is in [Figure A.1](#figure-a-1):

\begin{equation*}
R = 1. \tag{20}
\end{equation*}

:::{admonition} Theorem 1
:class: statement

It holds.
:::

(figure-a-1)="""
DRAW = "import matplotlib.pyplot as plt\nplt.xlabel('Abscissa')\nplt.show()"
TABLE = "from relaycore.notebook import *\ntable(['Relay', 'Gain in dB'], [['DF', 6 * 7]])"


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
    """The folder of the book's PDF. The article's is beside it."""
    run("latexmk", "-version")
    book = new_book()
    cite = book.root / "chapters/cite.md"
    cite.write_text("# How to cite\n\n```{citation} ours\n```\n")
    toc = book.root / "_toc.yml"
    added = ", ".join(f"file: chapters/{name}" for name in ("article", "cite", "api"))
    toc.write_text(f"{toc.read_text()}  - chapters: [{added}]\n")
    (book.root / "chapters/api.md").write_text("# API\n\n(names)=\n## For the screen\n")
    abstract = BOX.format("Abstract", "abstract", "We sort again.")
    book.write("index", new_markdown_cell(f"# Landing\n\n{abstract}"))
    book.write(
        "article",
        new_markdown_cell(f"# Sorting: a study of chains\n\n{abstract}"),
        new_markdown_cell(ARTICLE),
        new_code_cell(DRAW, metadata={"tags": ["hide-input"], "mystnb": {"image": {"alt": "A."}}}),
        new_markdown_cell("**Figure A.1.** A line.\n\n**Table A.1.** Gains."),
        code(TABLE, "hide-input"),
        code("# Check: it holds.\nsay('unprinted')", "hide-cell", "audit"),
    )
    book.write("primer", new_markdown_cell("# Primer\n\nLook up [the names](api.md#names)."))
    book.write(
        "05_total_power",
        new_markdown_cell("(ceiling)=\n# Pouring"),
        box("Theorem 1.1", "statement", "Sorting wins."),
        box("Erratum 1", "warning", "A factor is missing."),
        code(f"{WIDEST}\nprint(*(f'some_name.part_{{n}}=(1,2)' for n in range(12)))"),
        new_markdown_cell("A paragraph.\n\n" * 12),
        *(code(f"first_{n} = 1\n" + "middle = 2\n" * 17 + f"last_{n} = 3") for n in range(4)),
        code("published = bool", "hide-input"),
        code("to_copy = 37\nprint(to_copy * 1001)", "screen-only"),
        code("# Check: our own prose.\nif published():\n    assert 1", "hide-cell", "audit"),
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
    alone = book.run("python", "-m", "bookbuild", "article", **options)
    assert alone.returncode == 0 and "0 to run" in alone.stdout, alone.stdout
    return book.root / "_build/latex"


@pytest.fixture(scope="module")
def article(printed):
    return " ".join(text_of(printed.parent / "article/article.pdf").split())


@pytest.fixture(scope="module")
def pages(printed):
    return text_of(printed / "relaycore.pdf").split("\f")


def page_with(words, pages):
    [page] = [page for page in pages if words in page]
    return page


def number_of(page):
    return int(page.split()[-1])


def test_the_title_page_names_the_paper_and_the_edition(pages):
    title_page = " ".join(pages[0].split())
    paper = citations.paper()
    assert paper.title in title_page and f"arXiv:{paper.arxiv}" in title_page
    assert all(author.in_full() in title_page for author in paper.authors)
    assert citations.ours().byline() in title_page
    assert IMPRINT in title_page


def test_the_book_has_the_article_and_its_abstract_once(pages):
    assert "".join(pages).count("We sort again.") == 1
    assert re.search(r"1 +Model.*1\.1 +Rates", page_with("We sort again.", pages), re.S)
    assert "Gain in dB" in page_with("Table A.1.", pages)


def test_of_a_cell_for_the_screen_only_the_output_is_printed(pages):
    assert "37037" in "".join(pages) and "to_copy" not in "".join(pages)


def test_the_book_leaves_out_guards_and_links_the_screens_pages(pages, printed):
    text = "".join(pages)
    assert "Check: it holds." in text and "our own prose" not in text
    assert "Look up the names." in text and "For the screen" not in text
    links = run("pdfinfo", "-url", printed / "relaycore.pdf")
    assert f"{ADDRESS}chapters/api.html#names" in links


def test_the_article_alone_has_a_journals_head_and_no_code(article):
    assert "not peer reviewed sorting a study of chains" in article.lower()
    assert f"The relaycore contributors {IMPRINT}. MIT licence. Reproduces M. Haj" in article
    assert re.search(f"Cite as The relaycore contributors, “.*{ADDRESS} Abstract", article)
    assert "Abstract. We sort again. 1 Model 1.1 Rates" in article
    assert "Theorem 1. It holds." in article and "(20)" in article
    assert "Table A.1. Gains. Relay Gain in dB DF 42" in article
    assert "import" not in article and "unprinted" not in article


def test_the_article_numbers_what_it_cites_in_order(article):
    assert "By Lorentz [1], Boyd and Vandenberghe [2] and [1], 5% of Theorem 1.1" in article
    works = re.findall(r"\[(\d)\] \D*?(\w{4,})", article.partition("References")[2])
    assert works == [("1", "Lorentz"), ("2", "Boyd")]


def test_the_articles_figure_is_drawn_and_its_links_lead_to_the_site(article, printed):
    pdf = printed.parent / "article/article.pdf"
    assert "Abscissa Figure A.1. A line." in article  # Words in a bitmap could not be read.
    assert f"{ADDRESS}chapters/05_total_power.html#ceiling" in run("pdfinfo", "-url", pdf)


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


def test_code_keeps_its_lines_and_longer_output_wraps_between_words(pages):
    page = page_with("widest_line", pages)
    assert len(WIDEST) == 100 and WIDEST in page
    assert TOO_WIDE not in page and all(word in page for word in TOO_WIDE.split())


def test_a_short_cell_stays_on_one_page(pages):
    assert page_with("first_0", pages) != page_with("last_3", pages)
    for n in range(4):
        assert f"last_{n}" in page_with(f"first_{n}", pages)


def test_the_citation_has_the_address_that_the_build_was_given(pages):
    assert rf"\url{{{ADDRESS}}}" in page_with("@techreport{relaycore", pages)


def test_an_address_that_is_none_is_refused(small_book):
    build = small_book.build(BOOK_SITE="example.org/book")
    assert build.returncode and "not 'example.org/book'" in build.stdout


@pytest.mark.parametrize(("style", "address"), [("plain", ""), ("ieeetr", ADDRESS)])
def test_both_entries_lead_to_their_source(tmp_path, monkeypatch, style, address):
    monkeypatch.setattr(edition, "site", lambda: address)
    monkeypatch.setattr(edition, "repository", lambda: "")
    page = expand(CITE)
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
    assert "Preprint,arXiv:1010.4920" in page_with("BenLiang" if style == "plain" else "B.L", works)
    book = page_with("SortingtheRelayChain", works)
    assert f"version{__version__}" in book and "notpeerreviewed" in book and address in book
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
