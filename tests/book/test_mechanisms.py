"""Explorables, quizzes and checks. The proofreader moves their controls in a browser."""

import io
import re
from base64 import b64decode

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from selfsim_book import check, expect, explore, quiz, report
from selfsim_book._frames import compact

QUESTION = "Is $x < {n}$, or `<b>`?\n+ yes\n  > Because\n  so.\n- no\n  > No.\n- never\n  > Nor."


@pytest.fixture
def page(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "IPython.display.display", lambda data, raw: shown.append(data["text/html"])
    )
    return shown


def axes():
    figure = Figure(figsize=(3, 2), layout="constrained")
    return figure, figure.subplots()


def pictures(html):
    found = re.findall(r"base64,([^\"]+)", html)
    return [np.array(Image.open(io.BytesIO(b64decode(png))).convert("RGB")) for png in found]


def test_frames_follow_the_controls_and_one_is_shown(page):
    figure, ax = axes()
    controls = {"slope": [1, 2, 3], "line": ["-", ":"]}

    def draw(slope, line):
        ax.plot([0, slope], line)
        return f"{slope} < 4"

    explore(figure, draw, controls, start={"slope": 2, "line": ":"}, alt='A "line"')
    images = re.findall("<img[^>]*>", page[0])
    assert [" hidden" not in image for image in images] == [0, 0, 0, 1, 0, 0]
    assert 'alt="A &quot;line&quot; (slope: 2, line: :)"' in images[3] and "2 &lt; 4" in images[3]
    assert len({picture.tobytes() for picture in pictures(page[0])}) == 6
    assert page[0].count('type="range"') == 2 and page[0].count('type="radio"') == 2  # one in CSS


@pytest.mark.parametrize(
    ("panels", "printed"), [(None, [1, 0, 0, 1, 0, 1]), ([(1, ":"), (3, "-")], [0, 1, 0, 0, 1, 0])]
)
def test_the_frames_to_print_are_marked(page, panels, printed):
    figure, ax = axes()
    controls = {"slope": [1, 2, 3], "line": ["-", ":"]}
    explore(figure, lambda slope, line: ax.plot([0, slope], line), controls, panels=panels, alt="")
    assert [" data-panel" in image for image in re.findall("<img[^>]*>", page[0])] == printed
    with pytest.raises(ValueError, match="No frame"):
        explore(axes()[0], print, controls, panels=[(4, "-")], alt="")


def test_axes_keep_still_fit_every_frame_and_are_wiped(page):
    figure, ax = axes()

    def draw(value):
        height = {1: 1, 2: 1000, 3: 1}[value]
        ax.bar([0], [height], label="bar")
        ax.errorbar([1], [height], [0.5])
        ax.legend(loc="upper left")

    explore(figure, draw, {"value": [1, 2, 3]}, alt="Bars")
    small, large, again = pictures(page[0])
    assert ax.get_ylim()[1] > 1000 and (small == again).all() and (small != large).any()
    assert (abs(small[:, :100].astype(int) - large[:, :100]) < 40).all()
    assert (small[0, 0] == 255).all()


@pytest.mark.parametrize(
    ("controls", "start", "words"),
    [
        ({}, None, "one or two"),
        ({"a": [1]}, None, "two or more"),
        ({"a": [1, 2]}, {"a": 3}, "cannot start"),
        ({"a": [1, 2]}, {"b": 1}, "their names"),
        ({"a": range(10), "b": range(10)}, None, "100 frames"),
    ],
)
def test_bad_controls(controls, start, words):
    with pytest.raises(ValueError, match=words):
        explore(axes()[0], print, controls, start=start, alt="")


def test_the_right_choice_moves_but_a_build_repeats(page):
    for n in range(8):
        source = f"{QUESTION.format(n=n)}\n\n{QUESTION.format(n=n + 1)}"
        quiz(source)
        quiz(source)
        kinds = re.findall(r"quiz-choice quiz-(\w+)", page[-1])
        assert page[-1] == page[-2] and kinds[:3] != kinds[3:] and kinds.count("right") == 2
    assert "Because so." in page[0] and "<code>&lt;b&gt;</code>" in page[0] and "$" not in page[0]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("Why?\n+ so\n- no\n  > No.", "Explain the choice 'so'"),
        ("Why?\n- so\n  > So.\n- no\n  > No.", "one right choice"),
        (QUESTION.format(n=r"\nonsense"), "cannot set"),
    ],
)
def test_bad_questions(source, words):
    with pytest.raises(ValueError, match=words):
        quiz(source)


WANTED = np.array([1.25, 2.5, 7.75])


@pytest.mark.parametrize(
    ("got", "words"),
    [
        (None, "return"),
        ("text", "should be a number"),
        (WANTED[:, None], "shape"),
        (1.25, "shape"),
        (WANTED * np.nan, "NaN"),
        (-WANTED, "sign"),
        (WANTED + 1, "off by a constant\\."),
        (WANTED * 2, "constant factor"),
        (WANTED**2, "Squared"),
        (WANTED[::-1], "differs"),
    ],
)
def test_expect_says_what_looks_wrong_and_not_what_is_right(got, words):
    expect(list(WANTED), WANTED)
    with pytest.raises(AssertionError, match=words) as caught:
        expect(got, WANTED, hints={"Squared?": WANTED**2})
    assert "25" not in str(caught.value)


CHECK = """
@check("double", strict=STRICT)
def _(rng):
    seen.append(rng.random())
    expect(double(seen[-1]), seen[-1] + seen[-1])
"""


def attempt(answer, strict):
    names = {"check": check, "expect": expect, "STRICT": strict, "seen": []}
    exec(compile(answer, "answer", "exec"), names)
    exec(compile(CHECK, "check", "exec"), names)
    return names["seen"]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("", "Unanswered"),
        ("double = ...", "Unanswered"),
        ("def double(x): raise NotImplementedError", "Unanswered"),
        ("def double(x): return x", "Not yet"),
        ("def double(x):\n    assert x < 0", "Error. `double` stopped at line 2"),
        ("def double(x): raise SystemExit", "Error"),
        ("double = 2", "Error. The check could not use"),
    ],
)
def test_a_bad_answer_stops_the_book_but_not_a_student(answer, words, capsys):
    attempt(answer, strict=False)
    assert capsys.readouterr().out.startswith(words)
    report({"Twice": "double", "Thrice": "never checked"})
    assert re.match(rf"0 of 2.*\n  {words[:5]}.*Twice\n  Not checked", capsys.readouterr().out)
    with pytest.raises(AssertionError, match=words):
        attempt(answer, strict=True)


def test_inputs_are_fresh_for_a_student_and_repeat_in_the_book(capsys):
    right = "def double(x): return 2 * x"
    assert attempt(right, False) != attempt(right, False)
    assert attempt(right, True) == attempt(right, True)
    assert capsys.readouterr().out.count("Correct") == 4


def test_a_pale_shade_does_not_tint_the_paper():
    picture = Image.new("RGB", (20, 20), "white")
    picture.paste((243, 243, 243), (0, 0, 20, 10))
    small = Image.open(io.BytesIO(compact(picture, 64))).convert("RGB")
    assert [small.getpixel((0, y)) for y in (0, 19)] == [(243, 243, 243), (255, 255, 255)]
