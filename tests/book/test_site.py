"""The built website, served from a subfolder on this machine and read by a real browser."""

import re
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlsplit

import numpy as np
import pytest

from relaycore import sorted_paths, sum_rate, sweep

pytestmark = pytest.mark.site
BUILD = Path(__file__).parents[2] / "_build"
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
        page = browser.new_page(viewport={"width": width, "height": 800}, color_scheme=theme)
        page.set_default_timeout(15_000)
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


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("name", PAGES)
def test_page_renders(visit, name, view):
    page = visit(name, view)
    assert page.get_attribute("html", "data-theme") == VIEWS[view][1]
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    page.eval_on_selector_all(".toggle-hidden button", "(all) => all.forEach((b) => b.click())")

    assert not re.findall(
        r".{0,30}(?:\$|\\[A-Za-z(\[]|\*\*|:::|\{cite).{0,30}", page.evaluate(PROSE)
    )
    assert (
        page.locator("mjx-merror, mjx-mtext[style*='red'], .math:not(:has(mjx-container))").count()
        == 0
    )
    assert page.evaluate(CUT_OFF) == 0
    assert page.locator(".traceback, .stderr").count() == 0
    assert "Traceback" not in page.inner_text("article")
    for image in page.locator("article img").all():
        assert image.evaluate("(img) => img.naturalWidth > 0 && /\\w+ \\w+ \\w+/.test(img.alt)")
    assert page.evaluate("document.documentElement.scrollWidth") <= VIEWS[view][0]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(visit, site, name):
    links = visit(name).eval_on_selector_all("a[href]", "(all) => all.map((a) => a.href)")
    inside = {link.removeprefix(site) for link in links if link.startswith(site)}
    assert len(inside) >= len(PAGES)
    for path, anchor in map(urldefrag, inside):
        content = (BUILD / "html" / unquote(urlsplit(path).path)).read_bytes()
        assert not anchor or f'id="{anchor}"'.encode() in content, f"{path}#{anchor}"
    assert all(link.startswith((site, "https://")) for link in links)


def test_promised_anchors_exist():
    html = "".join(path.read_text("utf-8") for path in BUILD.glob("html/chapters/*.html"))
    for kind, last in {"proposition": 5, "lemma": 2, "fig": 13, "erratum": 11}.items():
        assert [html.count(f'id="{kind}-{n}"') for n in range(1, last + 1)] == [1] * last


def test_the_papers_simulated_figures_link_their_files():
    html = "".join(path.read_text("utf-8") for path in BUILD.glob("html/chapters/*.html"))
    linked = re.findall(r'href="../figures/(fig-.*?)"', html)
    assert sorted(linked) == sorted(f"fig-{n}.{k}" for n in range(4, 14) for k in ("svg", "csv"))


def test_the_phone_menu_opens_and_leads_on(visit):
    page = visit("index", "phone")
    page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Errata").click()
    page.wait_for_url("**/errata.html")


def test_search_finds_a_chapter(visit):
    page = visit("index")
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("supermodular\n")
    page.locator("#search-results a[href*='03_sorting']").first.click()
    page.wait_for_url("**/03_sorting.html*")


def test_a_solution_unfolds(visit):
    page = visit("03_sorting")
    solution = page.locator(".admonition.dropdown").first
    assert solution.bounding_box()["height"] < 60
    solution.locator("button").click()
    page.wait_for_function("document.querySelector('.admonition.dropdown').offsetHeight > 80")


def shown(explorer):
    return [float(text) for text in explorer.locator("[role=status] b").all_inner_texts()]


def test_explorers_keep_the_dark_ground(visit):
    grounds = visit("explorers", "phone").eval_on_selector_all(
        ".explorer", "(all) => all.map((e) => getComputedStyle(e.parentNode).backgroundColor)"
    )
    assert grounds == ["rgba(0, 0, 0, 0)"] * 2


def test_the_pairing_explorer_agrees_with_relaycore(visit):
    explorer = visit("explorers").locator("#pairing-explorer")
    rng = np.random.default_rng(0)
    for rule, key in [("df", "Space"), ("af", "ArrowDown"), ("df", "ArrowUp"), ("af", "ArrowDown")]:
        snr = rng.integers(0, 60, (3, 3)) / 2
        for (m, n), value in np.ndenumerate(snr):
            field = explorer.locator(f"[name=snr-{m}-{n}]")
            field.press("ControlOrMeta+a")
            field.press_sequentially(str(value))
        explorer.locator("[type=radio]:checked").press(key)
        best = sum_rate(snr, rule, paths=sorted_paths(snr))

        explorer.locator("[name=unpair]").press("Enter")
        assert shown(explorer) == pytest.approx([sum_rate(snr, rule), best], abs=5e-4)
        explorer.locator("[name=wire-0-0]").press("ArrowDown")
        explorer.locator("[name=wire-1-2]").press("ArrowUp")
        rewired = sum_rate(snr, rule, paths=[[0, 1, 2], [1, 0, 2], [2, 0, 1]])
        assert shown(explorer) == pytest.approx([rewired, best], abs=5e-4)
        explorer.locator("[name=sort]").press("Enter")
        assert shown(explorer) == pytest.approx([best, best], abs=5e-4)

    explorer.locator("[name=snr-0-0]").fill("-3")
    assert "must be a number" in explorer.locator("[role=status]").inner_text()


def test_the_sweep_explorer_agrees_with_relaycore(visit, notebooks):
    parameters = {}
    exec(notebooks["explorers"].cells[1].source, parameters)
    fixed = {"channels": 64, "reuse": 3, "draws": parameters["DRAWS"], "seed": parameters["SEED"]}
    explorer = visit("explorers", "phone").locator("#sweep-explorer")
    for control, key, snr_db, hops, taps, relaying in [
        ("[name=snr]", "Shift", 12, 4, 8, "df"),  # As it opens: the setting of Fig. 4.
        ("[name=snr]", "ArrowRight", 15, 4, 8, "df"),
        ("[name=hops]", "End", 15, 8, 8, "df"),
        ("[type=radio]:checked", "ArrowDown", 15, 8, 8, "af"),
        ("[name=taps]", "ArrowLeft", 15, 8, 4, "af"),
    ]:
        explorer.locator(control).press(key)
        result = sweep(snr_db, hops=hops, taps=taps, relaying=relaying, **fixed)
        expected = [result[scheme][0] for scheme in result.schemes]
        assert shown(explorer) == pytest.approx(expected, abs=5e-4)
