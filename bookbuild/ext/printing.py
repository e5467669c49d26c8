"""The layout of the PDF. Its type, boxes and title page are in `_static/print.sty`."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from bookbuild.content import edition
from bookbuild.content.guards import only_guards
from bookbuild.ext import solutions
from bookbuild.ext.execution import ARTICLE_PAGE
from bookbuild.ext.numbered import captions, table_captions
from bookbuild.ext.tex import latex, styled

BOXES = {"statement": "result", "warning": "erratum", "exercise": "exercise"}  # By class.
# These pages repeat others, or are to be filled in or looked up on a screen.
SCREEN_ONLY = (
    *("explorers", "lab", "own_channels", "own_scheme", "conjecture"),
    *("exercises", "teaching", "api"),
)
_UNPRINTED = {"tag_hide-input", "tag_screen-only"}  # Of these cells, only the output is printed.


def leave_out_screen_pages(tree: nodes.document) -> None:
    """A link to one then leads to the site, or is plain text if the site's address is unknown."""
    pages = {f"chapters/{name}" for name in SCREEN_ONLY}
    for page in list(tree.findall(addnodes.start_of_file)):
        if page["docname"] in pages:
            page.parent.remove(page)
    for link in list(tree.findall(nodes.reference)):
        page, mark, anchor = link.get("refuri", "").removeprefix("%").partition("#")
        if page not in pages:
            continue
        if edition.site():
            link["refuri"] = f"{edition.site()}{page}.html{mark}{anchor}"
        else:
            link.parent.replace(link, link.children)


def head_the_landing_page(tree: nodes.document) -> None:
    """LaTeX takes the first heading for the book's title, so nest the page under a second one.

    The page loses its copy of the abstract, since the article follows.
    """
    landing = tree.next_node(nodes.section)
    landing[:] = [node for node in landing if "abstract" not in node["classes"]]
    book = nodes.section("", landing[0].deepcopy())
    parts = [each for each in tree.findall(nodes.compound) if "toctree-wrapper" in each["classes"]]
    for part in parts:
        part.parent.remove(part)
    landing.parent.replace(landing, book)
    book += [latex(r"\setcounter{secnumdepth}{-1}"), landing, *parts]


def number_chapters(tree: nodes.document, numbers: dict[str, dict[str, tuple[int, ...]]]) -> None:
    """Give each page the number that it has on the site, or none. Sections have none."""
    for page in tree.findall(addnodes.start_of_file):
        number = numbers.get(page["docname"], {}).get("")
        counters = {"secnumdepth": 0, "chapter": number[0] - 1} if number else {"secnumdepth": -1}
        page.insert(0, latex("".join(rf"\setcounter{{{k}}}{{{n}}}" for k, n in counters.items())))


def head_the_article(page: addnodes.start_of_file) -> None:
    """Number its sections as its own PDF does, and shorten its running head."""

    def number(parent: nodes.section, prefix: str) -> None:
        sections = [node for node in parent if isinstance(node, nodes.section)]
        for count, section in enumerate(sections, 1):
            section[0].insert(0, nodes.Text(f"{prefix}{count}\N{NO-BREAK SPACE} "))
            number(section, f"{prefix}{count}.")

    article = page.next_node(nodes.section)
    article.insert(1, latex(r"\markboth{The article}{}"))
    number(article, "")


def compact_audit(cell: nodes.container) -> None:
    """Keep only the summary and the verdicts, in small type."""
    lines = [nodes.paragraph("", cell["prompt_show"])]
    lines += [line for line in cell.findall(nodes.paragraph) if line.astext().startswith("Claim:")]
    cell[:] = [latex(r"\begin{audit}"), *lines, latex(r"\end{audit}")]


def trim(cell: nodes.container) -> None:
    """Leave out code that is folded or only for copying, and checks that only guard the prose."""
    if "tag_audit" in cell["classes"] and only_guards(cell.next_node(nodes.literal_block).astext()):
        cell.clear()
    elif "tag_audit" in cell["classes"]:
        compact_audit(cell)
    elif "cell_input" in cell["classes"] and _UNPRINTED & set(cell.parent["classes"]):
        cell.parent.remove(cell)


def keep_whole(code: nodes.literal_block) -> None:
    """Start short code on a page that has room for all of it, unless that strands a heading."""
    place = code
    if "cell_input" in code.parent["classes"]:
        place = code.parent.parent
    if not isinstance(place.parent, nodes.section):
        return
    lines = len(code.astext().splitlines())
    if lines <= 20 and not isinstance(place.previous_sibling(), nodes.title):
        place.parent.insert(place.parent.index(place), latex(rf"\needlines{{{lines}}}"))


def frame(box: nodes.admonition) -> None:
    """Give each kind of box its own frame. Its labels go inside, to stay on its page."""
    title, *body = box.children
    labels = []
    for node in reversed(box.parent[: box.parent.index(box)]):
        if not isinstance(node, nodes.target):
            break
        box.parent.remove(node)
        labels.append(node)
    heading = styled("boxtitle", nodes.paragraph("", "", *labels, *title.children))
    kind = next((BOXES[name] for name in box["classes"] if name in BOXES), "aside")
    box.parent.replace(box, styled(kind, heading, *body))


def wrap_long_table(table: nodes.table) -> None:
    """Let it run over pages. LaTeX then wraps its cells only if the columns have widths."""
    rows = list(table.findall(nodes.row))
    if len(rows) > 20:
        table["classes"] += ["longtable", "colwidths-given"]
        for column, cells in zip(
            table.findall(nodes.colspec), zip(*rows, strict=True), strict=True
        ):
            column["colwidth"] = 8 + sum(len(cell.astext()) for cell in cells) // len(cells)


def empty_blank_cells(table: nodes.table) -> None:
    """An empty paragraph would make its row two lines high."""
    for cell in list(table.findall(nodes.entry)):
        if all(isinstance(part, nodes.paragraph) and not part.children for part in cell):
            cell.clear()


def keep_with_its_table(caption: nodes.paragraph) -> None:
    place = caption.parent.index(caption)
    caption.parent[place] = styled("tablecaption", caption.deepcopy())


def set_figures(tree: nodes.document) -> None:
    for caption in captions(tree).values():
        caption.parent.replace(caption, styled("caption", caption.deepcopy()))
    for image in list(tree.findall(nodes.image)):
        image["width"], image["align"] = "80%", "center"
        image.parent.append(latex(r"\par\nopagebreak"))  # Its caption follows.


def lay_out_for_print(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format != "latex":
        return
    leave_out_screen_pages(tree)
    head_the_landing_page(tree)
    number_chapters(tree, app.env.toc_secnumbers)
    for joined in tree.findall(addnodes.start_of_file):
        if joined["docname"] == ARTICLE_PAGE:
            head_the_article(joined)
    solutions.move_to_the_back(tree)
    for cell in list(tree.findall(nodes.container)):
        trim(cell)
    for code in list(tree.findall(nodes.literal_block)):
        keep_whole(code)
    for box in list(tree.findall(nodes.admonition)):
        frame(box)
    for table in tree.findall(nodes.table):
        empty_blank_cells(table)
        wrap_long_table(table)
    for caption in table_captions(tree):
        keep_with_its_table(caption)
    set_figures(tree)


def connect(app: Sphinx) -> None:
    app.connect("doctree-resolved", lay_out_for_print)
