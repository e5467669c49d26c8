"""The explorers in a real browser, worked by finger, mouse and keys, and held to relaycore."""

import json
import re

import numpy as np
import pytest

from relaycore import estimate, path_snr, sorted_paths, sum_rate, sweep, water_fill

pytestmark = pytest.mark.site
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "color_scheme": "dark"}
TWO_PLACES = 0.00501
HOMES = [("03_sorting", "pairing"), ("05_total_power", "water"), ("08_snr", "sweep")]


@pytest.fixture
def explore(browser, site):
    """Open an explorer, perhaps with other data. The test fails on any script error."""
    errors, pages = [], []

    def open_explorer(kind, name="explorers", data=None, **device):
        def supply_data(route):
            place = rf"(id='{kind}-explorer'[^>]*data-values=')[^']*"
            html = re.sub(place, lambda found: found[1] + json.dumps(data), route.fetch().text())
            route.fulfill(body=html, content_type="text/html")

        page = browser.new_page(**device)
        pages.append(page)
        page.on("pageerror", lambda error: errors.append(error.message))
        if data:
            page.route(f"**/{name}.html", supply_data)
        page.goto(f"{site}chapters/{name}.html")
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page.locator(f"#{kind}-explorer")

    yield open_explorer
    for page in pages:
        page.close()
    assert not errors


def numbers(explorer, selector):
    texts = explorer.locator(selector).all_inner_texts()
    return [float(text.replace("off", "0")) for text in texts]


def given(explorer):
    return json.loads(explorer.get_attribute("data-values"))


def channel(explorer, hop, path):
    return explorer.locator(f"[data-hop='{hop}'][data-path='{path}']")


def assert_pairing(explorer, snr, paths, relaying="df"):
    along = np.take_along_axis(np.array(snr), np.array(paths), axis=1)
    ends = path_snr(along, relaying)
    totals = [sum_rate(snr, relaying, paths=p, reuse=1) for p in (paths, sorted_paths(snr))]
    assert numbers(explorer, "td button b") == along.T.ravel().tolist()
    assert numbers(explorer, "button.bottleneck b") == along.T[(along == along.min(0)).T].tolist()
    assert numbers(explorer, ".path-snr") == pytest.approx(ends, abs=TWO_PLACES)
    assert numbers(explorer, ".bits") == pytest.approx(np.log2(1 + ends), abs=TWO_PLACES)
    assert numbers(explorer, "[role=status] b") == pytest.approx(totals, abs=TWO_PLACES)


@pytest.mark.parametrize("hand", ["finger", "mouse", "keys"])
def test_two_channels_of_a_hop_swap(explore, hand):
    explorer = explore("pairing", **PHONE)
    press = {
        "finger": lambda button: button.tap(),
        "mouse": lambda button: button.click(),
        "keys": lambda button: button.press("Enter"),
    }[hand]
    snr, paths = given(explorer)["snr"], np.tile(np.arange(3), (3, 1))
    assert_pairing(explorer, snr, paths)
    for hop, first, second in [(1, 0, 1), (0, 2, 0), (2, 1, 1), (1, 1, 2)]:
        press(channel(explorer, (hop + 1) % 3, 0))  # A choice on another hop is given up.
        press(channel(explorer, hop, first))
        assert explorer.locator("[aria-pressed=true]").count() == 1
        press(channel(explorer, hop, second))
        paths[hop, [first, second]] = paths[hop, [second, first]]
        assert_pairing(explorer, snr, paths)
    assert "Sorting is ahead" in explorer.inner_text()
    press(explorer.get_by_role("button", name="Sort"))
    assert_pairing(explorer, snr, sorted_paths(snr))
    assert "A tie" in explorer.inner_text()


def test_the_keyboard_alone_swaps_and_keeps_its_place(explore):
    explorer = explore("pairing")
    channel(explorer, 0, 0).focus()
    for key in ["Space", "Escape", "Tab", "Space", "Tab", "Tab", "Tab", "Enter"]:
        explorer.page.keyboard.press(key)
    assert_pairing(explorer, given(explorer)["snr"], [[0, 1, 2], [1, 0, 2], [0, 1, 2]])
    assert channel(explorer, 1, 1).evaluate("(button) => button === document.activeElement")


def test_the_readers_own_snrs_under_both_kinds_of_relay(explore):
    explorer = explore("pairing")
    explorer.get_by_role("button", name="Change the SNRs").click()
    unpaired = np.tile(np.arange(3), (3, 1))
    for snr in [[[0, 2.5, 2.5], [7, 0, 1000], [7, 0.1, 3]], [[30, 4, 11], [2, 9, 5], [8, 1, 60]]]:
        for (m, n), value in np.ndenumerate(snr):
            explorer.locator(f"[name=snr-{m}-{n}]").fill(str(value))
        for relaying in ("af", "df"):
            explorer.locator("[type=radio]:checked").press("ArrowDown")
            assert_pairing(explorer, snr, unpaired, relaying)
    for slip in ("-3", ""):
        explorer.locator("[name=snr-0-0]").fill(slip)
        assert "must be a number" in explorer.locator("[role=alert]").inner_text()
        assert_pairing(explorer, snr, unpaired)


def assert_water(explorer):
    gains = np.array(given(explorer)["gains"])
    [budget] = numbers(explorer, ".slider b")
    power = water_fill(gains, budget)
    bits = np.log2(1 + gains * power)
    even = np.log2(1 + gains * budget / len(gains)).sum()
    on, total, rival, *threshold = numbers(explorer, "[role=status] b")
    assert numbers(explorer, ".power") == pytest.approx(power, abs=TWO_PLACES)
    assert numbers(explorer, ".bits") == pytest.approx(bits, abs=TWO_PLACES)
    assert [on, total, rival] == pytest.approx([(power > 0).sum(), bits.sum(), even], abs=0.00501)
    assert bool(threshold) == (on < np.count_nonzero(gains))
    for needed in threshold:
        below, above = (water_fill(gains, max(needed + step, 0)) for step in (-0.01, 0.01))
        assert np.count_nonzero(below) == on < np.count_nonzero(above)
    return on


def test_paths_come_on_as_a_finger_drags_the_budget(explore):
    explorer = explore("water", **PHONE)
    slider = explorer.locator("input")
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    screen = explorer.page.context.new_cdp_session(explorer.page)

    def touch(kind, share):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        explorer.page.evaluate("new Promise(requestAnimationFrame)")

    touch("touchStart", 0.4)
    counts = []
    for share in (0.01, 0.06, 0.2, 0.6, 0.99):
        touch("touchMove", share)
        counts.append(assert_water(explorer))
    assert counts == [0, 1, 2, 3, 4]


def test_water_filling_by_keys_with_a_dead_path_and_a_tie(explore):
    explorer = explore("water", data={"gains": [0.3, 0, 2, 0.3, 0.01], "budget": 7})
    counts = [assert_water(explorer)]
    for key in ("Home", "ArrowRight", "End"):
        explorer.locator("input").press(key)
        counts.append(assert_water(explorer))
    assert counts == [3, 0, 1, 3]
    assert not re.search("NaN|Infinity", explorer.inner_html())


def test_the_gain_in_db_is_relaycores(explore, notebooks):
    parameters = {}
    exec(notebooks["explorers"].cells[1].source, parameters)
    fixed = {"channels": 64, "reuse": 3, "draws": parameters["DRAWS"], "seed": parameters["SEED"]}
    explorer = explore("sweep", **PHONE)
    for control, key, snr_db, hops, taps, relaying in [
        ("[name=snr]", "Shift", 12, 4, 8, "df"),  # As it opens: the setting of Fig. 4.
        ("[name=snr]", "End", 24, 4, 8, "df"),
        ("[type=radio]:checked", "ArrowDown", 24, 4, 8, "af"),
        ("[name=hops]", "Home", 24, 2, 8, "af"),
        ("[name=taps]", "ArrowLeft", 24, 2, 2, "af"),
        ("[name=snr]", "Home", 0, 2, 2, "af"),
    ]:
        explorer.locator(control).press(key)
        grid = snr_db + np.arange(-2, 9)  # Finer than the explorer's own.
        result = sweep(grid, hops=hops, taps=taps, relaying=relaying, **fixed)
        rates = [result[scheme][2] for scheme in result.schemes]
        gains = [result.gain_db(scheme, "none/uniform", snr_db) for scheme in result.schemes]
        pairing = estimate(
            lambda part, at=snr_db: part.gain_db("sorted/uniform", "none/uniform", at), result
        )
        gain, margin, factor = numbers(explorer, "[role=status] b")
        assert numbers(explorer, ".rate") == pytest.approx(rates, abs=5e-4)
        assert numbers(explorer, "td.gain") == pytest.approx(gains, abs=0.01)
        assert [gain, margin] == pytest.approx(pairing, abs=0.011)
        assert factor == pytest.approx(10 ** (pairing.value / 10), abs=0.06)

    explorer.locator("[name=taps]").tap(position={"x": 3, "y": 15})
    assert "Pairing gains 0 dB" in explorer.locator("[role=status]").inner_text()


@pytest.mark.parametrize(("name", "kind"), [*HOMES, *(("explorers", kind) for _, kind in HOMES)])
def test_each_explorer_fits_a_phone_and_gives_way_to_its_figure_on_paper(explore, name, kind):
    explorer = explore(kind, name, **PHONE)
    figure = explorer.page.locator(f".cell:has(#{kind}-explorer) + .tag_stand-in img")
    assert explorer.locator("[role=status] b").first.is_visible() and not figure.is_visible()
    assert explorer.evaluate("(box) => box.scrollWidth <= box.clientWidth")
    ground = explorer.evaluate("(box) => getComputedStyle(box.parentNode).backgroundColor")
    assert ground == "rgba(0, 0, 0, 0)"
    explorer.page.emulate_media(media="print")
    assert figure.is_visible() and not explorer.is_visible()


def test_the_numbers_belong_to_the_controls_after_back_forward_and_reload(explore, site):
    page = explore("pairing", "cite", **PHONE).page  # A page to go back to.
    page.goto(f"{site}chapters/explorers.html")
    explorers = page.locator(".explorer")

    def change_every_control():
        page.get_by_role("button", name="Change the SNRs").tap()
        page.locator("[name=snr-0-0]").press_sequentially("7")
        for control in explorers.locator("[value=af], [type=range]").all():
            control.tap(position={"x": 5, "y": 8})

    def assert_in_step():
        """An explorer reads all its controls at an input, so one must change nothing."""
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        shown = explorers.all_inner_texts()
        for explorer in explorers.all():
            explorer.dispatch_event("input")
        assert shown and explorers.all_inner_texts() == shown

    opening = explorers.locator("[role=status]").all_inner_texts()
    change_every_control()
    assert not set(opening) & set(explorers.locator("[role=status]").all_inner_texts())
    page.locator("article").get_by_role("link", name="the primer").first.tap()
    page.wait_for_url("**/primer.html")
    page.go_back()
    assert_in_step()
    change_every_control()
    page.go_back()
    page.go_forward()
    assert_in_step()
    change_every_control()
    page.reload()
    assert_in_step()


# Tries every setting. Returns the labels that leave the picture, and each layout of the sliders.
EVERY_SETTING = """(root) => {
  const [clipped, layouts] = [new Set(), new Set()];
  const sliders = [...root.querySelectorAll("[type=range]")];
  function tryAll([slider, ...others]) {
    for (let step = 0; slider && step <= slider.max; step++) {
      slider.value = step;
      tryAll(others);
    }
    if (slider) return;
    root.dispatchEvent(new Event("input"));
    layouts.add(String(sliders.map((each) => [each.offsetLeft, each.offsetTop, each.offsetWidth])));
    const frame = root.querySelector(".picture svg").getBoundingClientRect();
    for (const label of root.querySelectorAll(".picture text")) {
      const { left, right } = label.getBoundingClientRect();
      if (left < frame.left - 1 || right > frame.right + 1) clipped.add(label.textContent);
    }
  }
  tryAll(sliders);
  return [[...clipped], layouts.size];
}"""


def test_on_a_phone_no_setting_clips_a_label_or_moves_a_slider(explore):
    explorer = explore("sweep", "08_snr", **PHONE)
    for width in (360, 375, 390, 412):
        explorer.page.set_viewport_size({"width": width, "height": 740})
        assert explorer.evaluate(EVERY_SETTING) == [[], 1], width
    assert "three time slots, even one of two hops" in explorer.inner_text()
