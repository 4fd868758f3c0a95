"""Every coding exercise's check passes our solution, and fails what is no solution.

An exercise runs here as for a student who starts at the exercises: after the chapter's first cell
and those tagged `given`. In mistakes/, each cell of a chapter's file is a wrong answer, headed
`# %% LABEL: words that the verdict must hold`. The words `correct` mark another right method.
"""

import ast
import dataclasses
import numbers
import re
import warnings
from functools import cache
from itertools import count
from pathlib import Path

import chapters
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import student_copy

from selfsim_book import _practice
from selfsim_book._practice import CORRECT, UNANSWERED, WRONG

MISTAKES = Path(__file__).with_name("mistakes")
CELLS = count()
pytestmark = [
    pytest.mark.filterwarnings("ignore"),  # wrong answers divide by zero
    pytest.mark.parametrize(
        ("source", "label"),
        [
            pytest.param(source, task.label, id=f"{source.stem}-{task.label}")
            for source in chapters.SOURCES
            for task in student_copy.exercises(chapters.read(source))
            if task.code("solution") or task.code("check") or task.code("stub")
        ],
    ),
]


@pytest.fixture(autouse=True)
def chapter_settings_do_not_leak(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    with plt.rc_context(), pd.option_context("display.float_format", None), np.printoptions():
        yield
    plt.close("all")


def run(codes, names):
    for code in codes:
        exec(compile(code, f"<cell {next(CELLS)}>", "exec"), names)
    return names


@cache
def exercise(source, label):
    cells = chapters.read(source)
    task = next(task for task in student_copy.exercises(cells) if task.label == label)
    assert task.names(), 'a coding exercise needs a cell tagged check, with @check("name")'
    last = next(k for k, cell in enumerate(cells) if cell is task.cells[-1])
    return task, student_copy.needed(cells[: last + 1])


def start(source, label, solved=True, seed=None):
    task, needed = exercise(source, label)
    if seed is not None:
        needed = [re.sub(r"(?m)^SEED = \d+", f"SEED = {seed}", code) for code in needed]
    with warnings.catch_warnings():
        names = run(needed, {"__name__": "__main__", "display": print})
    return task, run(task.code("solution") if solved else [], names)


def verdict(task, names):
    """Run the checks as the book does, so that their inputs follow SEED."""
    _practice.verdicts.clear()
    for code in task.code("check"):
        try:
            run([code], names)
        except AssertionError:
            break
    return list(_practice.verdicts.values())[-1]


def filled(value, number):
    """Return something of the value's shape, with `number()` for each of its numbers or arrays."""
    if isinstance(value, bool | np.bool_):
        return bool(number())
    if isinstance(value, numbers.Number):
        return number()
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        return np.full(value.shape, number(), value.dtype if value.dtype.kind in "biu" else None)
    if isinstance(value, pd.Series):
        return pd.Series(number(), value.index, name=value.name)
    if isinstance(value, pd.DataFrame):
        return pd.DataFrame(number(), value.index, value.columns)
    if isinstance(value, dict):
        return {key: filled(each, number) for key, each in value.items()}
    if isinstance(value, list | tuple):
        parts = [filled(each, number) for each in value]
        return value._make(parts) if hasattr(value, "_make") else type(value)(parts)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.replace(value, **filled(vars(value), number))
    if callable(value):
        return lambda *arguments, **options: filled(value(*arguments, **options), number)
    return value


def literals(task):
    """Return the numbers in the checks, and their lists and strings."""
    found = []
    for node in ast.walk(ast.parse("\n".join(task.code("check")))):
        try:
            found.append(ast.literal_eval(node))
        except (ValueError, TypeError):
            continue
    scalars = {value for value in found if isinstance(value, int | float)}
    return sorted(scalars), [v for v in found if isinstance(v, list | tuple | dict | str)]


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_our_solution_passes(source, label, seed):
    result = verdict(*start(source, label, seed=seed))
    assert result.kind == CORRECT, result.message


def test_the_stub_is_unanswered_and_stops_nothing(source, label, capsys):
    task, names = start(source, label, solved=False)
    assert not names.keys() & task.names(), "the answer's name is taken"
    assert task.code("stub"), "a coding exercise needs a cell tagged stub"
    checks = [student_copy.lenient(code) for code in task.code("check")]
    for stubs in [[], task.code("stub")]:
        run(stubs, names)
        capsys.readouterr()
        run(checks, names)
        assert capsys.readouterr().out.count(UNANSWERED) == len(checks)
    for name in task.names():
        assert name in names, f"the stub must define {name}"
        assert re.search(rf"`{name}\b", task.cells[0].source), f"the task must name `{name}`"
    with pytest.raises(AssertionError, match=UNANSWERED):  # as it would in the book
        run(task.code("check"), names)


def test_a_check_speaks_in_hints(source, label):
    task, _ = exercise(source, label)
    for code in task.code("check"):
        tree = ast.parse(code)
        assert [type(node) for node in tree.body] == [ast.FunctionDef], "one function a cell"
        assert "testing.assert" not in code, "NumPy's message shows the answer: use expect"
        assert all(node.msg for node in ast.walk(tree) if isinstance(node, ast.Assert)), (
            "give each assert a hint"
        )


def test_constants_fail(source, label):
    task, names = start(source, label)
    ours = {name: names[name] for name in task.names()}
    scalars, others = literals(task)
    right = {0} if label == "ex-break-rotation" else set()  # a point that never moves
    constants = sorted({0, 1, -1, 0.5, 2, 99, *scalars} - right)

    def fails(answers, what):
        names.update(ours | answers)
        assert verdict(task, names).kind != CORRECT, f"{what} passes as {', '.join(answers)}"

    for constant in constants:
        for chosen in {tuple(ours), *((name,) for name in ours)}:
            fails({n: filled(ours[n], lambda c=constant: c) for n in chosen}, constant)
    for name, value in ours.items():
        for other in [] if callable(value) else others:
            fails({name: other}, repr(other))
    if len(ours) > 1 or isinstance(next(iter(ours.values())), list | tuple | dict):
        rng = np.random.default_rng(0)
        for _ in range(30):
            fails(filled(ours, lambda: constants[rng.integers(len(constants))]), "a mixture")


def test_mistakes_fail_with_their_hint_and_other_methods_pass(source, label):
    file = MISTAKES / source.name
    parts = re.split(r"(?m)^# %% ([\w-]+):? *(.*)\n", file.read_text() if file.exists() else "")
    cells = list(zip(parts[1::3], parts[2::3], parts[3::3], strict=True))
    labels = {task.label for task in student_copy.exercises(chapters.read(source))}
    assert {cell[0] for cell in cells} <= labels, f"{file.name} names an unknown exercise"
    attempts = [(words, code) for name, words, code in cells if name == label]
    assert any(words != "correct" for words, _ in attempts), f"list a mistake in {file}"
    for words, code in attempts:
        task, names = start(source, label)
        result = verdict(task, run([code], names))
        if words == "correct":
            assert result.kind == CORRECT, f"{result.message}\n{code}"
        else:
            assert result.kind == WRONG and words in result.message, f"{result}\n{code}"
