"""From a set, a secret and an id to one student's paper: its notebook, data and questions."""

import hashlib
import hmac
import importlib
import json
import re
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pprint import pformat
from typing import Any

import jupytext
import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .questions import WRITTEN_MARKS, Problem, Question
from .tables import canonical

SETS = ("real", "processes", "clustering", "counting", "beyond")
WRITTEN_STUB = "*Write your answer here.*"
_FOLDER = Path(__file__).parent / "sets"
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@dataclass
class Paper:
    """`notebook` is nbgrader's source version, with the model solution and the hidden tests."""

    notebook: NotebookNode
    problem: Problem


def sign(secret: str, *words: str) -> str:
    return hmac.new(secret.encode(), json.dumps(words).encode(), hashlib.sha256).hexdigest()


def stamp(secret: str, name: str, student: str) -> str:
    """Return the mark by which a notebook shows whose it is, and which secret made it."""
    return sign(secret, "stamp", name, canonical(student))[:16]


def make_paper(secret: str, name: str, student: str) -> Paper:
    # Each purpose has a seed of its own, so what a student sees says nothing of the other draws.
    def streams(purpose: str) -> np.random.Generator:
        seed = sign(secret, "stream", name, canonical(student), purpose)
        return np.random.default_rng(int(seed, 16))

    problem = importlib.import_module(f"{__package__}.sets.{name}.generator").generate(streams)
    for key, values in problem.data.items():
        problem.data[key] = values.astype(np.float32) if values.dtype.kind == "f" else values
    title, *body = _source(f"{name}/notebook.py")
    mine = problem.mine | {"student": student, "file": f"{name}.npz"}
    cells = [_fill(cell, mine) for cell in [title, *_source("front.py"), *body]]
    about = {"set": name, "student": student, "stamp": stamp(secret, name, student)}
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}, "selfsim": about}
    return Paper(new_notebook(cells=_lay_out(cells, problem), metadata=metadata), problem)


@cache
def _source(file: str) -> list[NotebookNode]:
    return jupytext.read(_FOLDER / file, fmt="py:percent").cells


def _fill(cell: NotebookNode, mine: dict[str, Any]) -> NotebookNode:
    cell = deepcopy(cell)
    spell = repr if cell.cell_type == "code" else str
    cell.source = re.sub(r"\bMY\.([a-z][a-z_]*)", lambda m: spell(mine[m[1]]), cell.source)
    return cell


def _lay_out(cells: list[NotebookNode], problem: Problem) -> list[NotebookNode]:
    """Give each question its number, marks and check. Its answer is the cell after it."""
    questions = {question.name: question for question in problem.questions}
    laid, asked, number = [], None, 0
    for k, cell in enumerate(cells):
        name = cell.metadata.get("question")
        if name:
            number += 1
            marks = WRITTEN_MARKS if name == "written" else questions[name].marks
            heading, text = cell.source.removeprefix("## ").split("\n", 1)
            terms = "" if name == "written" else f"\n\n*{questions[name].terms()}*"
            text = f"## {number}. {heading} ({marks} marks)\n{text}{terms}"
            laid.append(new_markdown_cell(text, id=f"question-{name}"))
            asked = questions.get(name)
        elif cell.cell_type == "markdown":
            laid.append(new_markdown_cell(cell.source, id=f"text-{k}"))
        elif asked:
            laid.append(_graded(new_code_cell(cell.source), f"answer-{asked.name}", solution=True))
            check = new_code_cell(_check(asked))
            laid.append(_graded(check, f"check-{asked.name}", points=asked.marks))
            asked = None
        else:
            laid.append(new_code_cell(cell.source, id="setup"))
    written = new_markdown_cell(WRITTEN_STUB)
    return [*laid, _graded(written, "written", points=WRITTEN_MARKS, solution=True)]


def _graded(cell: NotebookNode, name: str, points: int = 0, solution: bool = False) -> NotebookNode:
    cell.id = name
    cell.metadata.nbgrader = {
        "schema_version": 3,
        "grade_id": name,
        "grade": bool(points),
        "solution": solution,
        "locked": not solution,
        "task": False,
    } | ({"points": points} if points else {})
    return cell


def _check(question: Question) -> str:
    name = json.dumps(question.name)
    if question.rule == "function":
        arguments, result = question.example
        result = np.vectorize(lambda x: type(x)(f"{x:.9g}"), [object])(np.array(result, object))
        arguments = pformat(arguments, width=80, compact=True).replace("\n", "\n" + " " * 14)
        seen = f"check_function(\n    {name},\n    arguments={arguments},\n"
        seen += f"    expected={result.tolist()},\n)"
    else:
        options = f", options={json.dumps(question.options)}" if question.options else ""
        labels = ", labels=True" if question.rule.startswith("partition") else ""
        seen = f"check({name}, shape={question.shape}{options}{labels})"
    hidden = f"__import__('_marking.probe').probe.send({name}, {json.dumps(question.calls)!r})"
    # When it is marked, the hidden part comes first: nothing in the public part can then stop it.
    return f"# BEGIN HIDDEN TESTS\n{hidden}\n# END HIDDEN TESTS\n{seen}"
