"""The lab, done with its own answers, with other right ones, with slips, and not at all."""

import linecache
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from browser_tools import Reader, needs_pyodide, printed

from bookbuild.cells import code_cells, markdown_outputs, tags, without_answers
from bookbuild.runs import execute
from relaycore import sweep
from relaycore.book.lab import STEPS, Lab
from relaycore.book.lab.figure import SCHEMES
from relaycore.book.lab.marking import Step


@pytest.fixture
def cells(notebooks):
    return lambda tag: [cell.source for cell in notebooks["lab"].cells if tag in tags(cell)]


@pytest.fixture
def answers(cells):
    return dict(zip(STEPS, [code for code in cells("answer") if code[:4] == "def "], strict=True))


@pytest.fixture
def lab(cells, answers):
    """The lab with every answer filled in."""
    lab = Lab({"np": np})
    run(lab, *cells("parameters"), *answers.values())
    yield lab
    plt.close("all")


@pytest.fixture
def said(monkeypatch):
    words = []
    monkeypatch.setattr("relaycore.book.lab.say", words.append)
    monkeypatch.setattr(plt, "show", lambda: None)
    return words


def run(lab, *sources):
    """Run cells as IPython does, which keeps their lines for tracebacks."""
    for source in sources:
        name = f"<cell {hash(source)}>"
        linecache.cache[name] = (len(source), None, source.splitlines(True), name)
        exec(compile(source, name, "exec"), lab.names)


def test_the_blank_copy_runs_to_its_end_and_has_no_answer(notebooks, answers, tmp_path):
    blank = execute(without_answers(notebooks["lab"]), tmp_path)
    *steps, figure = [data["text/markdown"] for data in markdown_outputs(blank)]
    assert [words.split("**")[1] for words in steps] == [
        f"Step {number} is not yet done." for number in range(1, 10)
    ]
    assert "not yet done" in figure and "1, 2, 3, 4, 5, 6, 7, 8, 9." in figure
    text = "\n".join(cell.source for cell in blank.cells)
    assert not [code for code in answers.values() if code.splitlines()[-1] in text]


def test_each_step_is_a_starter_then_its_answer_then_its_check(notebooks, lab):
    code = code_cells(notebooks["lab"])
    starts = [n for n, cell in enumerate(code) if "starter" in tags(cell)]
    for (number, step), n in zip(STEPS.items(), starts, strict=True):
        starter, answer, check = code[n : n + 3]
        assert starter.source.startswith(f"def {step.name}(") and "answer" in tags(answer)
        assert starter.source.splitlines()[0] == answer.source.splitlines()[0]
        assert check.source == f"lab.check({number})"
        assert lab.report(number) == f"**Step {number} is right.**"


def test_the_worked_examples_are_true(lab):
    examples = {
        "hop_gains([1, 0.5], 4)": [2.25, 1.25, 0.25, 1.25],
        "chain_rate([[7, 1], [3, 15]])": 0.5,
        "chain_rate(sort_hops([[7, 1], [3, 15]])) * 3 * 2": 4,
        "path_gains([[1, 2, 1], [4, 2, 1]])": [0.8, 1, 0.5],
        "water_fill([1, 0.5, 0.125], 3)": [2, 1, 0],
        "uniform_rate(np.array([[0.7, 0.1], [0.3, 1.5]]), 10)": 0.5,
        "water_fill([1, 0.5], 4)": [2.5, 1.5],
        "optimal_rate(np.array([[2, 1], [2, 1]]), 0)": 0.436,
        "gain_db([0, 3, 6, 9], [0.4, 0.7, 1.0, 1.4], [0.2, 0.3, 0.6, 0.9], 3)": 4,
    }
    for call, stated in examples.items():
        assert eval(call, lab.names) == pytest.approx(stated, abs=5e-4), call


def test_the_students_curves_are_the_librarys_on_the_same_chains(notebooks, lab):
    [given] = [cell.source for cell in notebooks["lab"].cells if "def experiment" in cell.source]
    run(lab, given, "DRAWS = 10")
    curves, gain = lab.names["experiment"]()
    rng = np.random.default_rng(lab.names["SEED"])
    chains = [lab.names["random_chain"](rng) for _ in range(10)]
    result = sweep(lab.names["SNRS_DB"], gains=chains, reuse=3)
    for name, scheme in SCHEMES.items():
        assert curves[name] == pytest.approx(result[scheme])
    assert gain == pytest.approx(result.gain_db("sorted/uniform", "none/uniform", 12), abs=0.1)


BISECTION = """low, high = 0, budget + 1 / gains.max()
    for _ in range(30):
        level = (low + high) / 2
        if np.maximum(level - 1 / gains, 0).sum() > budget:
            high = level
        else:
            low = level
    return np.maximum(level - 1 / gains, 0)"""


@pytest.mark.parametrize(
    ("number", "body"),
    [
        (1, "return abs(np.fft.fft(taps, channels)) ** 2"),
        (2, "return rng.normal(0, (2 * count) ** -0.5, (count, 2)) @ [1, 1j]"),
        (2, "return (rng.exponential(1 / count, count)) ** 0.5 * 1j ** (4 * rng.random(count))"),
        (3, "return sum(np.log2(1 + min(path)) for path in zip(*snr)) / len(snr[0]) / 3"),
        (4, "return np.sort(gains)"),
        (5, "return tuple(1 / sum(1 / a for a in path) for path in gains.T)"),
        (6, BISECTION),
    ],
)
def test_other_right_answers_pass(lab, answers, number, body):
    run(lab, f"{answers[number].splitlines()[0]}\n    {body}")
    assert all("is right" in lab.report(step) for step in (number, 7, 8))


@pytest.mark.parametrize(
    ("number", "right", "wrong", "hint"),
    [
        (1, "abs(h) ** 2", "abs(h)", "an amplitude"),
        (1, "abs(h) ** 2", "h**2", "square of a complex number"),
        (1, "-2j", "2j", "sign in the exponent"),
        (1, "-2j", "-2", "must be imaginary"),
        (1, " / channels", " / len(taps)", "number of channels, not of taps"),
        (1, "range(channels)", "range(1, channels + 1)", "from 0"),
        (1, "h += g", "h = g", "Work this case by hand"),
        (1, "return gains", "print(gains)", "gave nothing back"),
        (1, "    return gains", "        return gains", "should be a list of length 4"),
        (1, "abs(h) ** 2", "abs(h) ^ 2", "TypeError.*at the line `gains.append"),
        (2, "2 * count", "count", "each should bring half"),
        (2, "2 * count", "2", "each must be weaker"),
        (2, "np.sqrt", "", "square root missing"),
        (2, " + 1j * rng.normal()", "", "are real"),
        (2, "(rng.normal() + 1j * rng.normal())", "rng.normal() * (1 + 1j)", "one direction"),
        (2, "normal()", "random()", "average to zero"),
        (2, "normal()", "uniform(-1.73, 1.73)", "wrong spread"),
        (2, "rng.normal", "np.random.normal", "same seed gave different"),
        (2, "deviation =", "rng = np.random.default_rng(1); deviation =", "Two calls gave"),
        (2, "range(count)]", "range(1)] * count", "repeat"),
        (2, "range(count)", "range(TAPS)", "list of 3 complex"),
        (2, "return [", "return (lambda g: g / np.linalg.norm(g))([", "exactly 1"),
        (3, "log2", "log", "natural"),
        (3, "axis=0", "axis=1", "column, not a row"),
        (3, ", axis=0", "", "one for the whole table"),
        (3, "np.mean", "np.sum", "rate per channel"),
        (3, " / 3", "", "take turns"),
        (3, " / 3", " / len(snr)", "whatever the number of hops"),
        (3, "1 + ", "", "`nan` or `inf`"),
        (3, "np.mean(bits) / 3", "0.5", "rely on the example"),
        (4, "[sorted(hop, reverse=True) for hop in gains]", "np.sort(gains, 0)", "each row"),
        (4, "[sorted(hop, reverse=True) for hop in gains]", "np.sort(gains)[::-1]", "the hops"),
        (4, "return", "gains.sort(); return", "changed the array"),
        (4, "sorted(hop, reverse=True)", "hop.copy().sort()", "not one number"),
        (5, "1 / cost", "cost", "one unit of SNR costs"),
        (5, "np.sum", "np.mean", "their mean"),
        (5, "axis=0", "axis=1", "column, not a row"),
        (5, "np.array(gains)", "gains[:2]", "rely on the example"),
        (6, "floor in floors", "floor in floors if floor < level", "keeps its place"),
        (6, "max(level - floor, 0)", "level - floor", "cannot be negative"),
        (6, "while level < wet[-1]", "while False", "more than the budget"),
        (6, "while", "if", "only one"),
        (6, "floor in floors", "floor in sorted(floors)", "out of order"),
        (6, "1 / a", "a", "low floor"),
        (6, "wet.pop()", "wet.pop", "stopped after"),
        (7, "10 ** (snr_db / 10)", "snr_db", "plain ratio"),
        (7, "/ 10", "/ 20", "amplitude"),
        (7, "gains * power", "np.array(sort_hops(gains)) * power", "Do not sort"),
        (8, "hops * channels", "channels", "of one hop"),
        (8, "hops * channels", "hops", "of one path"),
        (8, "equivalent * ", "", "not its power alone"),
        (8, "[snrs]", "snrs", "table, here of one row"),
        (9, "needed - at", "needed", "How much more"),
        (9, "needed - at", "at - needed", "sign is wrong"),
        (9, "needed - at", "rate - np.interp(at, snrs_db, worse)", "vertical gap"),
    ],
)
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_a_slip_fails_its_check_and_is_named(lab, answers, number, right, wrong, hint):
    assert right in answers[number]
    code = answers[number].replace(right, wrong)
    run(lab, code + ")" * (code.count("(") - code.count(")")))
    report = lab.report(number)
    assert report.startswith(f"**Step {number} is not right yet.**") and re.search(hint, report)


def test_no_hint_is_hidden_by_another():
    for number, step in STEPS.items():
        if isinstance(step, Step):
            earlier = {STEPS[n].name: STEPS[n].right for n in step.needs}
            for hint, slip in step.slips.items():
                assert hint in Lab({**earlier, step.name: slip}).report(number)


def test_a_fault_is_laid_at_the_step_that_has_it(lab, cells, answers):
    run(lab, cells("starter")[5])
    assert "Step 8 waits for step 6" in lab.report(8)
    run(lab, answers[3].replace("log2", "log"))
    assert "Step 7 waits for step 3" in lab.report(7)
    with pytest.raises(ValueError, match="steps 1 to 9, not 10"):
        lab.check(10)


def test_printing_in_a_loop_does_not_flood_the_page(lab, answers, said, capsys):
    run(lab, answers[2].replace("rng.normal() +", "(print('here') or rng.normal()) +"))
    lab.check(2)
    *shown, rest = capsys.readouterr().out.splitlines()
    assert shown == ["here"] * 40 and "more lines" in rest and "is right" in said[0]


def test_no_figure_is_drawn_from_a_wrong_step_or_a_broken_experiment(lab, answers, said):
    run(lab, "def experiment():\n    return missing")
    lab.show_figure(lab.names["experiment"])
    run(lab, answers[5].replace("np.sum", "np.mean"))
    lab.show_figure(lab.names["experiment"])
    assert re.search("stopped.*NameError.*`return missing`", said[0])
    assert said[1].endswith("Steps still to get right: 5, 8.")


def type_answer(reader, code):
    editor = reader.editor(code.splitlines()[0])
    editor.press("ControlOrMeta+a")
    reader.page.keyboard.insert_text(code)


@pytest.mark.pyodide
@needs_pyodide
def test_the_lab_can_be_done_in_a_browser_and_survives_an_endless_loop(
    browser, site, notebooks, answers
):
    with browser.new_context() as context:
        reader = Reader(context, site)
        reader.open("lab")
        for code in answers.values():
            type_answer(reader, code.replace("wet.pop()", "wet.pop"))
        assert reader.run_all().startswith("Done")
        assert "stopped after" in printed(reader.cell("lab.check(6)"))
        type_answer(reader, answers[6])
        reader.run_all()
        [stored] = [cell for cell in notebooks["lab"].cells if "lab.show_figure" in cell.source]
        assert "sorting gains" in printed(stored)
        assert printed(reader.cell("lab.show_figure")) == printed(stored)
        assert not reader.outside
