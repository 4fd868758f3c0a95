"""nbgrader's part. Every paper differs, so each gets a throwaway nbgrader course of its own.

nbgrader makes the student's version, restores edited checks and hidden tests, runs the notebook
and adds up the marks. We add two steps to its pipeline: `Outlast` and `ApplyTests`.
"""

import builtins
import json
import logging
import re
import shutil
import tempfile
import warnings
from contextlib import suppress
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import LimitOutput, NbGraderPreprocessor, SaveAutoGrades
from traitlets import List
from traitlets.config import Config

from . import CourseError
from .kernel import Outlast
from .papers import WRITTEN_STUB
from .questions import Question, judge
from .student.probe import MIME

STUDENT_FILES = Path(__file__).parent / "student"
_LOG = logging.getLogger(__name__)
_LOG.disabled = True  # what matters of it is in the marks' notes
warnings.filterwarnings("ignore", "Object of type .* not in session", module="nbgrader")
# It loads the data too, in case the student's own cell names a path on their laptop.
_FIRST_CELL = """
import _marking.probe, importlib.util, numpy as np
assert importlib.util.find_spec("selfsim"), "selfsim cannot be found"
from checks import check, check_function
data = {{name: values.astype(float) for name, values in np.load("{}.npz").items()}}
"""


class ApplyTests(NbGraderPreprocessor):
    """Replace each check's output by its marks, which nbgrader reads as partial credit.

    Left alone, nbgrader gives full marks to a check that shows no error, even one that never ran.
    """

    questions: List[dict[str, Any]] = List().tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        cells = {cell.id: cell for cell in nb.cells}
        for question in self.questions:
            cell, replies = cells[f"check-{question['name']}"], []
            for output in cell.outputs:
                with suppress(KeyError, TypeError, ValueError):
                    replies.append(dict(json.loads(output["data"][MIME])))
            marks, reason = judge(Question(**question), replies)
            if "trouble" in cell.metadata:
                reason += f" The test {cell.metadata.pop('trouble')}."
            cell.metadata.reason = reason
            cell.outputs = [new_output("execute_result", {"text/plain": str(marks)})]
        return nb, resources


class _Autograde(Autograde):
    def convert_single_notebook(self, notebook_filename: str) -> None:
        try:
            super().convert_single_notebook(notebook_filename)
        except Exception as error:
            self.failure = error  # nbgrader would only log it
            raise


def _generate(root: Path, source: NotebookNode, config: Config) -> CourseDirectory:
    config.CourseDirectory = Config(root=str(root), assignment_id="set")
    config.ClearSolutions.code_stub = {"python": "# Your code here."}
    config.ClearSolutions.text_stub = WRITTEN_STUB
    _write(root / "source/set/set.ipynb", source)
    course = CourseDirectory(config=config)
    GenerateAssignment(course, config=config, log=_LOG).start()
    return course


def _write(path: Path, notebook: NotebookNode) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def release(source: NotebookNode) -> NotebookNode:
    """Return the student's version: no solution and no hidden test."""
    config = Config()
    config.GenerateAssignment.no_database = True
    config.SaveCells.enabled = False
    with tempfile.TemporaryDirectory() as root:
        _generate(Path(root), source, config)
        return nbformat.read(Path(root, "release/set/set.ipynb"), 4)


@cache
def _empty_gradebook() -> bytes:
    """Making one starts a process, so it is done once."""
    with tempfile.TemporaryDirectory() as root:
        Gradebook(f"sqlite:///{root}/empty.db").close()
        return Path(root, "empty.db").read_bytes()


def _rebuild(cells: list[dict], handout: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """Return the student's text with our metadata, which editors damage, and any lost cell."""
    ours = {cell.id: cell for cell in handout.cells}
    checks = {cell.source.strip(): name for name, cell in ours.items() if name.startswith("check-")}
    built: list[NotebookNode] = []
    edited = []
    for k, theirs in enumerate(cells):
        name = theirs["name"] if theirs["name"] in ours else checks.get(theirs["source"].strip())
        if name in checks.values() and name not in [cell.id for cell in built]:
            cell = deepcopy(ours[name])
            if theirs["source"].split() != cell.source.split():
                edited.append(name)
            cell.source = theirs["source"]  # for nbgrader to restore
        elif theirs["code"]:
            cell = new_code_cell(theirs["source"], id=f"cell-{k}")
        else:
            cell = new_markdown_cell(theirs["source"], id=f"cell-{k}")
        cell.metadata.place = k + 1
        built.append(cell)
    lost = [name for name in checks.values() if name not in [cell.id for cell in built]]
    first = [new_code_cell(_FIRST_CELL.format(handout.metadata.selfsim.set), id="first")]
    if not any(cell["name"] == "setup" or "np.load(" in cell["source"] for cell in cells):
        first.append(ours["setup"])
    notes = [
        f"{what}: {', '.join(name.removeprefix('check-') for name in names)}."
        for names, what in [
            (edited, "Checks edited, and restored"),
            (lost, "Checks missing, and run last"),
        ]
        if names
    ]
    cells = [*first, *built, *(ours[name] for name in lost)]
    return new_notebook(cells=cells, metadata=handout.metadata), notes


def _troubles(notebook: NotebookNode) -> list[str]:
    """Say what went wrong in the student's cells, without quoting anything that they printed.

    A message made at marking could carry hidden inputs, or worse, into the feedback.
    """
    notes = []
    for cell in notebook.cells:
        errors = [output.ename for output in cell.get("outputs", []) if "ename" in output]
        trouble = cell.metadata.get("trouble")
        if errors and not trouble:
            known = isinstance(getattr(builtins, errors[0], None), type)
            trouble = f"raised {errors[0] if known else 'an error'}"
        if trouble and "place" in cell.metadata:
            start = re.sub(r"\s+", " ", cell.source.strip())[:30]
            notes.append(f"Cell {cell.metadata.place} ({start}...) {trouble}.")
    return notes if len(notes) <= 8 else [*notes[:7], f"{len(notes) - 7} more cells had trouble."]


def autograde(
    cells: list[dict], key: dict[str, Any], data: Path, seconds: int, sandbox: str
) -> tuple[dict[str, Any], NotebookNode]:
    """Return the marks, reasons and notes for a submission's cells, and the notebook as it ran."""
    config = Config()
    config.Execute.timeout = seconds
    config.Manager.sandbox = sandbox
    config.ApplyTests.questions = key["questions"]
    config.Autograde.autograde_preprocessors = [Outlast, LimitOutput, ApplyTests, SaveAutoGrades]
    # The kernel's sockets are in this folder, and their paths must be short.
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        root = Path(folder).resolve()
        (root / "gradebook.db").write_bytes(_empty_gradebook())
        course = _generate(root, nbformat.from_dict(key["notebook"]), config)
        (root / "source/set/set.ipynb").unlink()  # it holds the model solution
        shutil.copy(data, root / "source/set")
        shutil.copy(STUDENT_FILES / "checks.py", root / "source/set")
        shutil.copytree(STUDENT_FILES, root / "source/set/_marking")
        notebook, notes = _rebuild(cells, nbformat.read(root / "release/set/set.ipynb", 4))
        _write(root / "submitted/student/set/set.ipynb", notebook)
        grader = _Autograde(course, config=config, log=_LOG)
        try:
            grader.start()
        except Exception as error:
            failure = getattr(grader, "failure", error)
            raise failure if isinstance(failure, CourseError) else RuntimeError(failure) from None
        ran = nbformat.read(root / "autograded/student/set/set.ipynb", 4)
        reasons = {cell.id: cell.metadata.get("reason") for cell in ran.cells}
        marks = {}
        with Gradebook(course.db_url) as book:
            for question in key["questions"]:
                check = f"check-{question['name']}"
                score = book.find_grade(check, "set", "set", "student").score
                marks[question["name"]] = [score, reasons[check]]
    return {"marks": marks, "notes": notes + _troubles(ran)}, ran
