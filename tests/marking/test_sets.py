import json
import re
from collections import deque
from fractions import Fraction

import numpy as np
import pytest
from coursework.papers import SETS, make_paper
from coursework.questions import WRITTEN_MARKS, Question, judge
from coursework.student.checks import check, check_function
from coursework.student.probe import replies

from marking.trials import bare_shares, perfect, shares


@pytest.mark.parametrize("name", SETS)
def test_the_model_earns_everything_and_a_guess_or_a_copy_little(name):
    found = shares("quick", name, n_students=3, n_practice=3)
    assert np.median(found.pop("model")) == 1  # one student in a hundred may drop a mark
    assert all(values.mean() < 1 / 3 for values in found.values())


@pytest.mark.parametrize("name", SETS)
def test_a_paper_depends_on_the_secret_and_its_outline_does_not(name):
    ours, theirs = (make_paper(secret, name, "007") for secret in ("one", "two"))
    for key, values in ours.problem.data.items():
        other = theirs.problem.data[key]
        assert (values.shape, values.dtype) == (other.shape, other.dtype)
        assert not np.array_equal(values, other)
    assert sum(question.marks for question in ours.problem.questions) + WRITTEN_MARKS == 100
    for question, other in zip(ours.problem.questions, theirs.problem.questions, strict=True):
        assert judge(question, perfect(question))[0] == question.marks
        if question.rule == "function":
            assert not {json.dumps(c) for c in question.calls} & set(map(json.dumps, other.calls))
        else:
            assert question.shape == other.shape
    text = "\n".join(cell.source for cell in ours.notebook.cells)
    assert not any(markup in text for markup in ("MY.", ":::", "{eq}", "{prf"))


@pytest.mark.parametrize("name", SETS)
def test_no_bare_call_of_the_library_answers_a_question(name):
    found = bare_shares("quick", name, n_students=4)
    assert {call: share for call, share in found.items() if share > 0.5} == {}


@pytest.mark.parametrize("name", SETS)
def test_six_digits_or_six_decimals_pass_in_public_and_in_private(name, capsys):
    for question in make_paper("s", name, "1").problem.questions:
        if question.rule != "function":
            continue
        for form in ("{:.6f}", "{:.6g}"):
            cut = np.vectorize(lambda x, form=form: float(form.format(x)))
            sent = [{"value": cut(answer).tolist()} for answer in question.answer]
            assert judge(question, sent)[0] == question.marks
            result = question.example[1]
            names = {"check": check_function, "f": cut, "result": result}
            exec("check('f', [result], result)", names)
            assert "passes" in capsys.readouterr().out


@pytest.mark.parametrize("name", SETS)
def test_a_set_is_numbered_by_its_place(name):
    title = make_paper("s", name, "1").notebook.cells[0].source
    assert title.startswith(f"# Problem set {SETS.index(name) + 1}:")


def test_ties_take_any_labels():
    ties = make_paper("s", "counting", "1").problem.questions[-1]
    truth = np.array(ties.answer)
    for labels in (truth + 1, 5 - truth, np.array(list("abc"))[truth]):
        assert marks(ties, labels) == ties.marks
    assert marks(ties, [[0, 1, 2, 3]] * 5) == 0


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda x: -x, "wrong sign"),
        (lambda x: 2 * x, "a constant factor."),
        (lambda x: x + 0.5, "off by a constant."),
        (lambda x: x + 1, "counted from 1"),
        (lambda x: x[::-1], "wrong order"),
        (lambda x: x[1:], "shape"),
        (lambda x: x * np.nan, "NaN"),
    ],
)
def test_feedback_names_the_kind_of_mistake_and_no_value(mistake, words):
    truth = np.array([0, 0.371234, 0.912345, 2.687654])
    value = Question("x", 12, "estimates", truth, 0.01)
    function = Question("x", 12, "function", [truth], calls=[[1]])
    for question in (value, function):
        reason = judge(question, [{"value": mistake(truth).tolist()}])[1]
        assert words in reason and not re.search(r"\d\.\d", reason)
    for digits in (2, 4):
        assert "few digits" in judge(function, [{"value": truth.round(digits).tolist()}])[1]
    assert "each sentence" in judge(function, [{"value": [3, 1, 4, 1]}])[1]


def test_the_public_check_passes_what_can_be_marked(capsys):
    exact = deque(Fraction(k, 5) for k in range(1, 5))
    for value, earned in [(exact, 12), ([None] * 4, 0), ([np.nan] * 4, 0)]:
        exec("check('x', (4,))", {"check": check, "x": value})
        assert ("right form" in capsys.readouterr().out) == bool(earned)
        assert marks(QUESTIONS[0], value) == earned


def test_an_id_gives_one_paper_with_or_without_its_zeros():
    first, second, third = (make_paper("s", "clustering", i).problem for i in ("007", "7", "8"))
    assert first.questions == second.questions != third.questions
    assert np.array_equal(first.data["sensors"], second.data["sensors"])


class Agreeable:
    def __eq__(self, other):
        return True


def marks(question, value):
    sent = replies({"x": value}, "x", question.calls)
    return judge(question, [json.loads(reply) for reply in sent])[0]


QUESTIONS = [
    Question("x", 12, "estimates", [0.2, 0.4, 0.6, 0.8], 0.05, luck=0.25),
    Question("x", 12, "choices", ["a", "b", "b", "a"], options=["a", "b"]),
    Question("x", 12, "choices", 3),
    Question("x", 12, "partition", [0, 0, 1, 1]),
    Question("x", 12, "unmixing", [[[[1, 0], [0, 0]], [[0, 1], [0, 1]]]], 0.1),
    Question("x", 12, "function", [3, 7], calls=[[[1, 2]], [[3, 4]]]),
]
NONSENSE = [None, Agreeable(), [Agreeable()] * 4, [np.nan] * 4, "text", {}, [], [[1], [1, 2]]]
NONSENSE += [10**400, [[0, 0]], [[np.inf, 0]], np.zeros(10**5), lambda x: exit(), lambda x: x]


@pytest.mark.parametrize("question", QUESTIONS)
def test_nonsense_earns_nothing(question):
    assert [marks(question, value) for value in NONSENSE] == [0] * len(NONSENSE)
    assert judge(question, [])[0] == 0


def test_any_usual_container_will_do_and_part_of_an_answer_earns_part():
    import pandas as pd

    estimates, words, count, partition, unmixing, function = QUESTIONS
    assert marks(estimates, pd.Series([0.21, 0.4, 0.6, 0.76])) == 12
    assert marks(estimates, [np.array([h]) for h in (0.2, 0.4, 0.6, 0.7)]) == 8
    assert marks(words, ("A", "b ", np.str_("b"), "b")) == 9
    assert marks(count, np.int64(3)) == marks(count, 3.0) == 12
    assert marks(partition, ["up", "up", "down", "down"]) == 12
    assert (marks(unmixing, [[-5, 1]]), marks(unmixing, [[2, 1]])) == (12, 0)
    assert (marks(function, np.sum), marks(function, lambda x: 3)) == (12, 6)


def test_the_public_checks_report_and_never_raise(capsys):
    source = """
check("x", (2,)); x = [1]; check("x", (2,)); x = [1, 2]; check("x", (2,))
for f in [None, lambda a: 1 / 0, lambda a: 4, sum]:
    check_function("f", [[1, 2]], 3)
"""
    exec(source, {"check": check, "check_function": check_function})
    said = [
        "not answered",
        "shape (2,)",
        "right form",
        "not answered",
        "raises",
        "gives 4",
        "passes",
    ]
    lines = capsys.readouterr().out.splitlines()
    assert all(words in line for words, line in zip(said, lines, strict=True))
