"""The lab, done with its own answers, with other right ones, and with wrong ones."""

import linecache
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

from relaycore import sweep
from relaycore.book.lab import STEPS, Lab
from relaycore.book.lab.figure import SCHEMES


def tags(cell):
    return cell.metadata.get("tags", [])


@pytest.fixture
def cells(notebooks):
    return lambda tag: [cell.source for cell in notebooks["lab"].cells if tag in tags(cell)]


@pytest.fixture
def answers(cells):
    return dict(zip(STEPS, cells("answer"), strict=True))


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


def test_each_step_is_a_starter_then_its_answer_then_its_check(notebooks, lab):
    code = [cell for cell in notebooks["lab"].cells if cell.cell_type == "code"]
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


def bisection(high="budget + 1 / gains.max()", loop="for _ in range(30)"):
    return f"""low, high = 0, {high}
    {loop}:
        level = (low + high) / 2
        if sum(max(level - 1 / a, 0) for a in gains) > budget:
            high = level
        else:
            low = level
    return np.maximum(level - 1 / gains, 0)"""


def passes(count):
    return f"""wet = 1 / gains
    for _ in range({count}):
        wet = wet[wet <= (budget + wet.sum()) / len(wet)]
    return np.maximum((budget + wet.sum()) / len(wet) - 1 / gains, 0)"""


WALK = """rate = better[list(snrs_db).index(at)]
    for k in range(len(worse) - 1):
        if worse[k] <= rate < worse[k + 1]:
            share = (rate - worse[k]) / (worse[k + 1] - worse[k])
            return snrs_db[k] + share * (snrs_db[k + 1] - snrs_db[k]) - at"""


def write(lab, answers, number, body):
    run(lab, f"{answers[number].splitlines()[0]}\n    {body}")


@pytest.mark.parametrize(
    ("number", "body"),
    [
        (1, "return abs(np.fft.fft(taps, channels)) ** 2"),
        (1, "h = np.fft.fft(taps, channels); return (h * h.conj()).real.astype('float32')"),
        (2, "return rng.normal(0, (2 * count) ** -0.5, (count, 2)) @ [1, 1j]"),
        (2, "return (rng.exponential(1 / count, count)) ** 0.5 * 1j ** (4 * rng.random(count))"),
        (2, "return np.fft.ifft(rng.normal(size=2 * count).view(complex)) / 2**0.5"),
        (3, "return sum(np.log2(1 + min(path)) for path in zip(*snr)) / len(snr[0]) / 3"),
        (3, "return round(np.log2(1 + snr).min(0).mean() / 3, 4)"),
        (4, "return np.sort(gains)"),
        (4, "return np.take_along_axis(np.sort(gains), gains[:1].argsort().argsort(), 1)"),
        (5, "return tuple(1 / sum(1 / a for a in path) for path in gains.T)"),
        (6, bisection()),
        (6, bisection("budget + sum(1 / gains)", "for _ in range(200)")),
        (6, bisection("1e9", "while high - low > 1e-6")),
        (6, passes("len(gains)")),
        (9, WALK),
    ],
)
def test_other_right_answers_pass(lab, answers, number, body):
    write(lab, answers, number, body)
    for step in [number, *(n for n, later in STEPS.items() if number in later.needs)]:
        assert lab.report(step) == f"**Step {step} is right.**"


@pytest.mark.parametrize(
    ("number", "body"),
    [
        (1, "h = np.fft.fft(taps, channels); return h * h.conj()"),
        (1, "return abs(np.fft.fft(taps[:8], channels)) ** 2"),
        (1, "return (abs(h) ** 2 for h in np.fft.fft(taps, channels))"),
        (2, "return rng.normal(0, (2 * count + 2) ** -0.5, (count, 2)) @ [1, 1j]"),
        (2, "return rng.normal(0, (2.2 * count) ** -0.5, (count, 2)) @ [1, 1j]"),
        (2, "return rng.normal(0, 1 / max(count, 2), (count, 2)) @ [1, 1j]"),
        (2, "return rng.exponential(1 / count, count) ** 0.5 * 1j ** (4 * rng.random())"),
        (2, "return 1j ** (4 * rng.random(count)) / count**0.5"),
        (2, "g = rng.normal(size=(count, 2)) @ [1, 1j]; return g / np.linalg.norm(g)"),
        (3, "return np.log2(1 + np.minimum(snr.min(0), 100)).mean() / 3"),
        (3, "return np.log2(1 + snr[:4].min(0)).mean() / 3"),
        (3, "return np.log2(1 + snr.min(0)).mean() / 3 + 0j"),
        (4, "return [sorted(set(hop)) for hop in gains]"),
        (4, "return [sorted(hop, key=str) for hop in gains]"),
        (5, "return 1 / np.sum(1 / np.maximum(gains, 0.01), axis=0)"),
        (6, bisection("100")),
        (6, bisection("1000")),
        (6, bisection("budget")),
        (6, bisection(loop="for _ in range(10)")),
        *[(6, passes(count)) for count in range(7)],
        (7, "return chain_rate(gains * 10 ** (snr_db // 10))"),
        (9, WALK.replace("list(snrs_db).index(at)", "at // 3")),
        (9, WALK.replace("worse[k] <= rate", "worse[k] < rate")),
        (9, WALK.replace("len(worse) - 1", "4")),
    ],
)
def test_an_answer_that_is_wrong_only_in_places_fails(lab, answers, number, body):
    write(lab, answers, number, body)
    assert "is not right yet" in lab.report(number)


@pytest.mark.parametrize(
    ("number", "right", "wrong", "shown"),
    [
        (1, "abs(h) ** 2", "abs(h)", r"gave: `\[2, 2\]`\n.*give: `\[4, 4\]`"),
        (1, "abs(h) ** 2", "h**2", "type is complex"),
        (1, "-2j", "-1j", r"radians: `\[0, -1.571\]`"),
        (1, "-2j", "2j", "h on each channel"),
        (1, " / channels", " / len(taps)", "h on each channel"),
        (1, "range(channels)", "range(1, channels + 1)", r"gave: `\[1.25, 0.25, 1.25, 2.25\]`"),
        (1, "return gains", "print(gains)", "gave nothing back"),
        (1, "    return gains", "        return gains", "should be a list of length 2"),
        (1, "abs(h) ** 2", "abs(h) ^ 2", "TypeError.*at the line `gains.append"),
        (2, "2 * count", "count", "variance, averaged `0.[45].*near `0.25`"),
        (2, "2 * count", "0 * np.float64(count)", "`nan` or `inf`"),
        (2, "np.sqrt", "", "variance, averaged `0.06"),
        (2, " + 1j * rng.normal()", "", "imaginary part, which is its variance, averaged `0`"),
        (2, "(rng.normal() + 1j * rng.normal())", "rng.normal() * (1 + 1j)", "a separate draw"),
        (2, "normal()", "random()", "real part averaged.*near `0`"),
        (2, "normal()", "uniform(-1.73, 1.73)", "should be near"),
        (2, "rng.normal", "np.random.normal", "same seed gave different"),
        (2, "deviation =", "rng = np.random.default_rng(1); deviation =", "Two calls gave"),
        (2, "range(count)]", "range(1)] * count", "a separate draw"),
        (2, "range(count)", "range(TAPS)", "list of 3 complex"),
        (3, "log2", "log", "gave: `0.231`"),
        (3, "1 + ", "", r"\[\[1\]\]\)\)`\n- It gave: `0`\n.*`0.3333`(?s:.*)1 \+ bottleneck"),
        (3, "axis=0", "axis=1", r"each column: `\[3, 0, 1\]`"),
        (3, ", axis=0", "", r"each column: `\[3, 1\]`"),
        (3, "np.mean", "np.sum", "their mean"),
        (3, " / 3", " / len(snr)", "divided by 3"),
        (4, "True) for hop in", "k > 0) for k, hop in enumerate(", r"`\[\[1, 7\], \[15, 3\]\]`"),
        (4, "[sorted(hop, reverse=True) for hop in gains]", "np.sort(gains, 0)", "each row"),
        (4, "return", "gains.sort(); return", "changed the array"),
        (4, "sorted(hop, reverse=True)", "hop.copy().sort()", "not one number"),
        (5, "1 / cost", "cost", r"costs.*`\[1.25\]`"),
        (5, "np.sum", "np.mean", r"gave: `\[1.6\]`"),
        (5, "axis=0", "axis=1", "should be a list of length 1"),
        (6, "floor in floors", "floor in floors if floor < level", "list of length 3"),
        (6, "max(level - floor, 0)", "level - floor", r"gave: `\[2, 1, -5\]`"),
        (6, "while", "if", "under water in the end: `1`"),
        (6, "floor in floors", "floor in sorted(floors)", r"floors: `\[4, 0.5, 1\]`"),
        (6, "1 / a", "a", r"floors: `\[1, 2\]`"),
        (6, "wet.pop()", "wet.pop", r"0.125\]\), 3\)` was stopped after"),
        (7, "10 ** (snr_db / 10)", "snr_db", "every channel: `100`"),
        (7, "/ 10", "/ 20", "every channel: `100`"),
        (7, "gains * power", "np.array(sort_hops(gains)) * power", "left unsorted"),
        (8, "hops * channels", "channels", "every hop: `4`"),
        (8, "equivalent * ", "", r"one row: `\[\[2.5, 0.75\]\]`"),
        (8, "[snrs]", "snrs", "table of one row"),
        (9, "needed - at", "needed", "gave: `7`\n.*give: `4`"),
        (9, "needed - at", "rate - np.interp(at, snrs_db, worse)", "the worse has it: `7`"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_slip_is_shown_on_a_small_case(lab, answers, number, right, wrong, shown):
    assert right in answers[number]
    run(lab, answers[number].replace(right, wrong).replace("( gains]", "(gains)]"))
    report = lab.report(number)
    assert report.startswith(f"**Step {number} is not right yet.**") and re.search(shown, report)
    assert len(report) < 900


@pytest.mark.parametrize(
    ("number", "body"),
    [(1, "return abs(np.fft.fft(taps[:8], channels)) ** 2"), (6, bisection("100")), (6, passes(2))],
)
def test_the_call_that_is_shown_can_be_pasted(lab, answers, number, body):
    write(lab, answers, number, body)
    call, gave, right = re.findall(r"^- .*: `(.*)`$", lab.report(number), re.M)[:3]
    assert eval(call, lab.names) == pytest.approx(eval(gave), rel=1e-3)
    run(lab, answers[number])
    assert eval(call, lab.names) == pytest.approx(eval(right), rel=1e-3)


def test_the_result_has_its_setting_and_the_numbers_for_the_questions(notebooks, lab, said):
    [given] = [cell.source for cell in notebooks["lab"].cells if "def experiment" in cell.source]
    run(lab, given, "DRAWS, TAPS = 20, 1")
    lab.show_figure(lab.names["experiment"])
    assert "gains 0.00 dB" in said[0] and "`TAPS = 1`, `DRAWS = 20`" in said[0]
    assert re.search(r"\| Unpaired, optimal power \| 0\.\d{3} \| [1-9]\.\d\d \|", said[0])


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
