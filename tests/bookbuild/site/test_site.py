"""The built website, served from a subfolder on this machine and read by a real browser."""

import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlsplit

import pytest

from bookbuild.content import citations
from bookbuild.content.excerpts import NAME, anchor_of, text_of
from bookbuild.publishing.wheels import WHEEL

pytestmark = pytest.mark.site
BUILD = Path(__file__).parents[3] / "_build"
PAGES = re.findall(r"(?:root|file): chapters/(\w+)", (BUILD.parent / "_toc.yml").read_text())
VIEWS = {"laptop": (1280, "light"), "phone": (360, "dark")}

# Text that a reader sees outside code and typeset mathematics.
PROSE = """() => {
  const copy = document.querySelector("article").cloneNode(true);
  copy.querySelectorAll("pre, code, .sig, strong, mjx-container").forEach((node) => node.remove());
  return copy.textContent;
}"""
# Formulas whose first symbol lies to the left of their box.
CUT_OFF = """() => [...document.querySelectorAll("div.math")].filter((box) => {
  const left = (node) => node.getBoundingClientRect().left;
  return [...box.querySelectorAll("mjx-c")].some((c) => c.offsetWidth && left(c) < left(box) - 1);
}).length"""
# Each formula in view that runs past the right edge of a box that clips it, and what stands below.
CUT_SHORT = """() => [...document.querySelectorAll("article mjx-math")].flatMap((formula) => {
  const right = (node) => node.getBoundingClientRect().right;
  const end = Math.max(...[...formula.querySelectorAll("mjx-c")].map(right));
  for (let box = formula.parentElement; box.matches("article *"); box = box.parentElement) {
    if (getComputedStyle(box).overflowX === "visible" || end <= right(box) + 2) continue;
    const below = box.nextElementSibling;
    return { cue: below?.checkVisibility() ? below.innerText : "", stop: box.tabIndex === 0 };
  }
  return [];
})"""
CLIPPED_OUTPUTS = """() => [...document.querySelectorAll(".cell_output pre")]
  .filter((box) => box.scrollWidth > box.clientWidth + 2).map((box) => box.innerText)"""
WORDS_AND_ADDRESSES = "(all) => all.map((a) => [a.textContent, a.href])"
OVERFLOWING = """(parts) => [...document.querySelector("article").querySelectorAll(parts)]
  .filter((box) => box.scrollWidth > box.clientWidth + 2 && box.clientWidth
    || box.getBoundingClientRect().right > innerWidth).map((box) => box.textContent)"""
NEEDLESS_STOPS = """() => [...document.querySelectorAll("mjx-container")]
  .filter((box) => box.tabIndex >= 0 && box.scrollWidth <= box.clientWidth).length"""
# Punctuation that starts a line, after a formula that ends the line above.
STRANDED = """() => [...document.querySelectorAll("article span.math")].flatMap((formula) => {
  const block = formula.closest("p, li, dd, td, th, div");
  const text = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
  text.currentNode = formula;
  while (text.nextNode() && (formula.contains(text.currentNode) || !text.currentNode.data));
  if (!formula.offsetWidth || !/^[,.;:?)]/.test(text.currentNode.data ?? "")) return [];
  const mark = new Range();
  mark.setStart(text.currentNode, 0);
  mark.setEnd(text.currentNode, 1);
  const isBelow = mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 2;
  return isBelow ? block.textContent : [];
})"""
# Cells of a table that set a sentence in a column narrower than about 25 letters.
CRAMPED = """() => [...document.querySelectorAll("article table.table td")]
  .filter((cell) => cell.offsetWidth && cell.offsetWidth < 180)
  .map((cell) => cell.innerText).filter((text) => text.match(/[a-z]{2,}\\s/gi)?.length >= 10)"""
# The first rule is off by default. The parts of a typeset formula are many, and are only glyphs,
# so an empty box of the same size takes their place.
AXE = """async () => {
  const rules = { "label-content-name-mismatch": { enabled: true } };
  for (const [formula, { width, height }] of [...document.querySelectorAll("mjx-math")].map(
    (each) => [each, each.getBoundingClientRect()],
  )) {
    Object.assign(formula.style, { width: `${width}px`, height: `${height}px` });
    formula.replaceChildren();
  }
  const context = { exclude: ["mjx-math", "mjx-assistive-mml"] };
  const isLanding = location.pathname.endsWith("/index.html");
  if (!isLanding) context.exclude.push("nav.bd-links"); // Every page has the same contents.
  const { violations } = await axe.run(context, { rules, resultTypes: ["violations"] });
  return violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact) || rule.id === "region")
    .flatMap((rule) => rule.nodes.map((node) => `${rule.id}: ${node.html.slice(0, 200)}`));
}"""
# Scripts measure the page again after each change of size.
SETTLE = """async () => {
  await document.fonts.ready;
  await Promise.allSettled(document.getAnimations().map((each) => each.finished));
  for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
}"""
STILL = """async () => {
  for (let last, frames = 0; frames < 10; frames = last === scrollY ? frames + 1 : 0) {
    last = scrollY;
    await new Promise(requestAnimationFrame);
  }
}"""


@pytest.fixture(scope="session")
def axe(tmp_path_factory):
    """The script of axe-core, which checks a page's accessibility."""
    npm = shutil.which("npm")
    assert npm, "install npm, which fetches axe-core"
    folder = tmp_path_factory.mktemp("axe")
    options = ["--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund"]
    subprocess.run([npm, "install", *options, "axe-core@4.14.1"], check=True)
    return folder / "node_modules/axe-core/axe.min.js"


@pytest.fixture
def visit(browser, site):
    """Open a page. The test fails on any outside request, missing file or script error."""
    faults, pages = [], []

    def screen(route):
        if route.request.url.startswith(site):
            route.continue_()
        else:
            faults.append(f"outside request: {route.request.url}")
            route.abort()

    def open_page(name, view="laptop"):
        width, theme = VIEWS[view]
        page = browser.new_page(
            viewport={"width": width, "height": 800}, color_scheme=theme, has_touch=view == "phone"
        )
        page.set_default_timeout(60_000)
        pages.append(page)
        page.route("**/*", screen)
        page.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(f"{site}chapters/{name}.html")
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


def unfold(page):
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    page.eval_on_selector_all(".toggle-hidden button", "(all) => all.forEach((b) => b.click())")
    page.evaluate(SETTLE)


def assert_in_view(page, parts):
    """The first of them is on the upper half of the screen, once the page has stopped moving."""
    page.wait_for_load_state()
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate(STILL)
    assert parts.count() and 0 <= parts.first.bounding_box()["y"] < 400


def barriers(page, axe):
    page.add_script_tag(path=axe)
    return page.evaluate(AXE)


def check_links(page, site):
    links = page.eval_on_selector_all("a[href]", "(all) => all.map((a) => a.href)")
    inside = {link.removeprefix(site) for link in links if link.startswith(site)}
    assert len(inside) >= len(PAGES)
    for path, anchor in map(urldefrag, inside):
        content = (BUILD / "html" / unquote(urlsplit(path).path)).read_bytes()
        assert not anchor or f'id="{anchor}"'.encode() in content, f"{path}#{anchor}"
    for words, address in page.eval_on_selector_all("article a[href]", WORDS_AND_ADDRESSES):
        if re.fullmatch(NAME, words):
            assert address.endswith(f"#{anchor_of(words)}"), words
        if words.startswith("arXiv:"):
            assert address == f"https://arxiv.org/abs/{words.removeprefix('arXiv:')}"
    assert all(link.startswith((site, "https://", "http://journal.telfor.rs/")) for link in links)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("name", PAGES)
def test_page_renders_is_accessible_and_its_links_lead_somewhere(visit, site, axe, name, view):
    page = visit(name, view)
    check_links(page, site)
    assert page.get_attribute("html", "data-theme") == VIEWS[view][1]
    assert view == "phone" or page.evaluate(CLIPPED_OUTPUTS) == []
    unfold(page)

    assert not re.findall(
        r".{0,30}(?:\$|\\[A-Za-z(\[]|\*\*|:::|\{cite).{0,30}", page.evaluate(PROSE)
    )
    assert (
        page.locator("mjx-merror, mjx-mtext[style*='red'], .math:not(:has(mjx-container))").count()
        == 0
    )
    assert page.locator("mjx-c.mjx-c5C").count() == 0  # A backslash, typeset as it stands.
    assert page.evaluate(CUT_OFF) == 0
    assert not re.findall(r".{0,30}\(\d{4}\)\)", page.inner_text("article"))
    assert page.locator(".traceback, .stderr").count() == 0
    assert "Traceback" not in page.inner_text("article")
    for image in page.locator("article img").all():
        assert image.evaluate("(img) => img.naturalWidth > 0 && /\\w+ \\w+ \\w+/.test(img.alt)")
    assert page.evaluate("document.documentElement.scrollWidth") <= VIEWS[view][0]

    for formula in page.evaluate(CUT_SHORT):
        assert formula["cue"].startswith("Scroll sideways") and formula["stop"]
    assert page.evaluate(NEEDLESS_STOPS) == 0
    assert page.evaluate(STRANDED) == []
    assert view == "laptop" or page.evaluate(CRAMPED) == []
    assert barriers(page, axe) == []


def test_a_cut_formula_scrolls_by_keyboard_and_loses_its_cue_when_it_fits(visit):
    page = visit("06_node_power_df", "phone")
    page.evaluate(SETTLE)
    assert page.evaluate(CUT_SHORT)
    formula = page.locator("mjx-container[tabindex='0']:visible").first
    formula.press("ArrowRight")
    page.wait_for_function("(formula) => formula.scrollLeft > 0", arg=formula.element_handle())
    page.set_viewport_size({"width": 1600, "height": 800})
    page.evaluate(SETTLE)
    assert page.locator("mjx-container + .scroll-cue:visible").count() == 0


def test_figures_link_their_files():
    html = "".join(path.read_text("utf-8") for path in BUILD.glob("html/chapters/*.html"))
    linked = re.findall(r'href="../figures/(fig-.*?)"', html)
    drawings = [f"fig-{n}.{kind}" for n in range(1, 14) for kind in ("svg", "pdf")]
    points = [f"fig-{n}.csv" for n in range(4, 14)]
    assert sorted(linked) == sorted(drawings + points)
    assert html.count('class="figure-caption-text"') == html.count('.svg">SVG</a>')


def test_a_laptops_first_screen_has_the_whole_front_page(visit):
    page = visit("index")
    page.set_viewport_size({"width": 1366, "height": 768})
    page.evaluate(SETTLE)
    ways = [page.get_by_role("link", name=name) for name in ("Read the article", "Run it in your")]
    for part in (page.locator(".byline"), page.locator(".abstract"), *ways):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768
    assert page.inner_text(".abstract") == visit("article").inner_text(".paper .abstract")


def test_a_pdf_that_the_build_did_not_tag_gets_its_whole_address(visit, site):
    page = visit("cite")
    html = page.request.get(page.url).text()
    offer = '<a class="way-in" href="../article.pdf">Get the PDF</a></h1>'
    body = html.replace("</h1>", offer)
    page.route("**/cite.html", lambda route: route.fulfill(body=body, content_type="text/html"))
    page.reload()
    assert page.get_attribute("meta[name=citation_pdf_url]", "content") == f"{site}article.pdf"


def test_a_citation_can_be_copied_or_saved(visit):
    page = visit("cite")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for number, work in enumerate([citations.paper(), citations.ours()]):
        page.locator("button.copybtn").nth(4 * number).click()
        assert page.evaluate("navigator.clipboard.readText()").strip() == work.ieee()
        assert work.bibtex() in (BUILD / "html/citations.bib").read_text("utf-8")
        assert work.ris() in (BUILD / "html/citations.ris").read_text("utf-8")


def test_the_phone_menu_opens_and_leads_on(visit):
    page = visit("index", "phone")
    page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Errata").click()
    page.wait_for_url("**/errata.html")


def test_on_a_phone_the_articles_contents_close_and_its_figures_can_be_read(visit):
    page = visit("article", "phone")
    page.locator(".secondary-toggle:visible").first.tap()
    page.locator("dialog[open]").get_by_role("link", name="Conclusion").tap()
    assert_in_view(page, page.locator("h2", has_text="Conclusion"))
    assert page.locator("dialog[open]").count() == 0

    pictures = page.locator(".paper .cell_output img")
    assert pictures.count() >= 4
    for picture in pictures.all():
        inches = picture.evaluate("(img) => img.naturalWidth") / 130
        assert picture.bounding_box()["width"] / inches >= 80  # So 9 points have 10 pixels.
    assert page.locator(".figure-frame[tabindex='0'] + .scroll-cue:visible").count() >= 3


def test_the_article_lists_the_works_that_it_cites(visit, notebooks):
    source = text_of(notebooks["article"])
    keys = list(dict.fromkeys(re.findall(r"bibliography\.md#(\w+)", source)))
    page = visit("article")
    entries = page.locator("section:has(> h2:has-text('References')) > p")
    assert [text.split()[0] for text in entries.all_inner_texts()] == [
        f"[{number}]" for number in range(1, len(keys) + 1)
    ]
    page.get_by_role("link", name=f"Lorentz [{keys.index('Lorentz1953') + 1}]").first.click()
    assert "An inequality for rearrangements" in page.locator("p:target").inner_text()


@pytest.mark.parametrize(
    ("start", "words", "named"),
    [
        ("index", "table of findings", ".table-caption-text"),
        ("cite", "Table A.1", ".table-caption-text"),
        ("cite", "Fig. 4", ":target > img"),
    ],
)
def test_a_link_lands_on_what_it_names(visit, start, words, named):
    page = visit(start)
    page.locator("article").get_by_role("link", name=words, exact=True).first.click()
    page.wait_for_url("**/*.html#*")
    assert_in_view(page, page.locator(named))


def test_a_command_installs_this_version(visit, site):
    page = visit("cite")
    [wheel] = re.findall(r"relaycore-.*?\.whl", page.inner_text("article"))
    assert wheel == WHEEL and page.request.get(f"{site}downloads/{wheel}").ok


@pytest.mark.parametrize(("paper", "inches"), [("A4", 8.27), ("Letter", 8.5)])
def test_the_printed_sheet_has_every_line_whole(visit, tmp_path, paper, inches):
    page = visit("exercises", "phone" if paper == "A4" else "laptop")
    assert page.evaluate(OVERFLOWING, "pre") == []
    code = page.locator("article pre").all_inner_texts()
    lines = [line.split() for block in code for line in block.splitlines()]

    margins = dict.fromkeys(("top", "right", "bottom", "left"), "0.5in")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": int(96 * (inches - 1)), "height": 800})
    page.evaluate(SETTLE)
    assert page.evaluate(OVERFLOWING, "pre, mjx-container, table") == []
    page.pdf(path=tmp_path / "sheet.pdf", format=paper, margin=margins)
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "sheet.pdf", "-"], text=True)
    printed = {"".join(line.split()) for line in text.splitlines()}
    assert (
        len(lines) > 100 and [each for each in lines if each and "".join(each) not in printed] == []
    )


def test_the_sheet_shows_what_it_cites_and_links_no_chapter(visit):
    sheet = visit("exercises").locator("#exercise-sheet")
    links = sheet.locator("section a").evaluate_all("(all) => all.map((a) => a.pathname)")
    assert links and all(link.endswith("/exercises.html") for link in links)
    assert sheet.locator(".dropdown").count() == 0
    for section in sheet.locator("section").all():
        cited = " ".join(section.locator(".exercise").all_inner_texts())
        heads = section.locator(".statement > .admonition-title, p:has(img) + p > strong")
        shown = " ".join(heads.all_inner_texts())
        for name in re.findall(r"(?:Theorem|Lemma|Proposition|Figure|Fig\.) [\d.]*\d", cited):
            assert name in shown
    assert sheet.locator("img").count() >= 4 and sheet.locator("a[href^='#eq-']").count() >= 10


def test_search_finds_a_chapter(visit):
    page = visit("index")
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("supermodular\n")
    page.locator("#search-results a[href*='03_sorting']").first.click()
    page.wait_for_url("**/03_sorting.html*")


def search(page, site, query):
    """The results, once each has its snippet."""
    page.goto(f"{site}search.html?q={query}")
    page.locator(".search-summary", has_text=re.compile("finished|did not match")).wait_for()
    page.wait_for_load_state("networkidle")
    return page.locator("#search-results li")


def first_result(page, site, query):
    """Firefox reports an error for each snippet that is still on its way when the page is left."""
    return search(page, site, query).locator("a").first


def test_search_puts_a_numbered_result_first(visit, site):
    places = {
        "Theorem 3.1": "03_sorting.html#theorem-3-1",
        "proposition 3": "03_sorting.html#proposition-3",
        "Figure 4": "08_snr.html#fig-4",
        "Fig. 3.1": "03_sorting.html#figure-3-1",
        "Figure P.1": "primer.html#figure-p-1",
        "Exercise 3.1": "03_sorting.html#exercise-3-1",
        "Erratum 1": "errata.html#erratum-1",
        "Table A.1": "article.html#table-a-1",
        "(20)": "06_node_power_df.html#eq-20",
        "equation 20": "06_node_power_df.html#eq-20",
        "Eq. (20)": "06_node_power_df.html#eq-20",
    }
    page = visit("cite")
    for query, place in places.items():
        assert first_result(page, site, query).get_attribute("href") == f"chapters/{place}", query


def test_search_opens_the_section_whose_heading_has_the_word(visit, site):
    page = visit("cite")
    first_result(page, site, "Hessian").click()
    page.wait_for_url("**/07_node_power_af.html*")
    assert_in_view(page, page.locator("#hessian ~ :is(h2, h3), #hessian > :is(h2, h3)"))


@pytest.mark.parametrize("query", ["multipath", "half duplex", "waterfilling"])
def test_search_knows_the_fields_own_words(visit, site, query):
    results = search(visit("cite"), site, query)
    assert results.locator("a[href*='notation.html']").count()


@pytest.mark.parametrize(("query", "view"), [("gamma", "laptop"), ("lambda", "phone")])
def test_search_results_are_prose_and_accessible(visit, site, axe, query, view):
    page = visit("cite", view)
    results = search(page, site, query)
    assert results.locator(".context").count() >= 3
    assert not re.findall(r".{0,30}[\\$].{0,30}", " ".join(results.all_inner_texts()))
    assert barriers(page, axe) == []


def test_a_solution_unfolds(visit):
    page = visit("03_sorting")
    solution = page.locator(".admonition.dropdown").first
    assert solution.bounding_box()["height"] < 60
    solution.locator("button").click()
    page.wait_for_function("document.querySelector('.admonition.dropdown').offsetHeight > 80")
