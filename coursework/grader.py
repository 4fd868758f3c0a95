"""Making the student's version of a paper with nbgrader, and marking what comes back."""

import builtins
import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from nbgrader import preprocessors as steps
from traitlets.config import Config

from .kernel import Outlast
from .papers import WRITTEN_STUB
from .questions import Question, judge
from .sandbox import environment, probe
from .student.probe import MIME

STUDENT_FILES = Path(__file__).parent / "student"
_CACHE = Path(__file__).parent / "__pycache__/marking"
_CACHES = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")
_WARMED: set[str] = set()
_INSTALLERS = ("pip", "pip3", "uv", "conda", "mamba", "micromamba")
# What suits only the student's own machine must cost no marks.
_FIRST_CELL = """
def _prepare(name, installers):
    import os, pathlib, _marking.probe, numpy as np
    shell, load, ours = get_ipython(), np.load, os.path.abspath(name)
    run = shell.run_code
    os.chdir = lambda path: None
    is_data = lambda file: pathlib.PureWindowsPath(str(file)).name == name  # with either slash
    np.load = lambda file, *a, **k: load(ours if is_data(file) else file, *a, **k)
    for installer in installers:
        shell.register_magic_function(lambda line: None, magic_name=installer)

    async def go_on(code, result=None, **options):  # IPython runs one statement at a time
        failed, error = await run(code, result, **options), getattr(result, "error_in_exec", None)
        if isinstance(error, (OSError, ImportError)):
            result.excused = True
        return failed and not (hasattr(result, "excused") and isinstance(error, Exception))

    shell.run_code = go_on
    return {key: values.astype(float) for key, values in load(ours).items()}

import numpy as np
from checks import check, check_function
"""


def release(source: NotebookNode) -> NotebookNode:
    """Return the student's version: no solution and no hidden test."""
    notebook = deepcopy(source)
    for step in (
        steps.LockCells(),
        steps.ClearSolutions(code_stub={"python": "# Your code here."}, text_stub=WRITTEN_STUB),
        steps.ClearHiddenTests(),
        steps.ComputeChecksums(),
        steps.CheckCellMetadata(),
    ):
        notebook, _ = step.preprocess(notebook, {})
    return notebook


def _rebuild(cells: list[dict], source: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """Return the student's cells with our tests, each at the last check below its answer."""
    handout = {cell.id: cell.source for cell in release(source).cells}
    tests = {cell.id: cell.source for cell in source.cells if cell.id.startswith("check-")}
    names, places, edited = [cell["name"] for cell in cells], {}, []
    for name in tests:
        answer = name.replace("check-", "answer-", 1)
        below = range(names.index(answer) if answer in names else 0, len(cells))
        intact = [k for k in below if cells[k]["source"].split() == handout[name].split()]
        if copies := intact or [k for k in below if names[k] == name]:
            places[copies[-1]] = name
            edited += [] if intact else [name]
    load = f"data = _prepare('{source.metadata.selfsim.set}.npz', {_INSTALLERS})"
    built = [new_code_cell(_FIRST_CELL + load, id="first")]
    if not any(cell["name"] == "setup" or "np.load(" in cell["source"] for cell in cells):
        built.append(new_code_cell(handout["setup"], id="setup"))
    for k, cell in enumerate(cells):
        if k not in places or places[k] in edited:  # an edited check may hold the answer
            new = new_code_cell if cell["code"] else new_markdown_cell
            built.append(new(cell["source"], id=f"cell-{k}", metadata={"place": k + 1}))
        if k in places:
            built.append(new_code_cell(tests[places[k]], id=places[k], metadata={"place": k + 1}))
    lost = [name for name in tests if name not in places.values()]
    built += [new_code_cell(tests[name], id=name) for name in lost]
    kinds = {"Checks edited, and restored": edited, "Checks missing, and run last": lost}
    notes = [f"{k}: {', '.join(some).replace('check-', '')}." for k, some in kinds.items() if some]
    return new_notebook(cells=built, metadata=source.metadata), notes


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


def _furnish(folder: Path, source: NotebookNode, data: Path, sandbox: str) -> dict[str, str]:
    """Fill the kernel's folder, with neither solution nor answer, and return its environment."""
    shutil.copy(data, folder)
    shutil.copy(STUDENT_FILES / "checks.py", folder)
    ours, env = shutil.copytree(STUDENT_FILES, folder / "_marking"), environment()
    if sandbox:
        # Only the model solution fills the caches. A notebook can spoil only its own copy.
        if data.name not in _WARMED:
            _WARMED.add(data.name)
            model = "\n".join(c.source for c in source.cells if re.match("setup|answer-", c.id))
            warm = env | {name: str(_CACHE / name) for name in _CACHES} | {"MPLBACKEND": "agg"}
            subprocess.run(
                [sys.executable], input=model.encode(), cwd=folder, env=warm, capture_output=True
            )
        with suppress(OSError):
            shutil.copytree(_CACHE, ours, dirs_exist_ok=True)
        env |= {name: str(ours / name) for name in _CACHES}
    (idle := ours / "idle").mkdir()  # installers that do nothing, as commands and as a module
    (idle / "pip.py").write_text("def main(*arguments): return 0\n")
    for name in _INSTALLERS:
        (idle / name).write_text("#!/bin/sh\n")
        (idle / name).chmod(0o755)
    env |= {name: f"{idle}:{env.get(name, '')}".rstrip(":") for name in ("PATH", "PYTHONPATH")}
    return env | {"PIP_DRY_RUN": "1", "PIP_NO_INDEX": "1", "IPYTHONDIR": str(ours / "ipython")}


def autograde(
    cells: list[dict], key: dict[str, Any], data: Path, seconds: int, sandbox: str
) -> tuple[dict[str, Any], NotebookNode]:
    """Return the marks, reasons and notes for a submission's cells, and the notebook as it ran."""
    probe(sandbox)
    source = nbformat.from_dict(key["notebook"])
    ran, notes = _rebuild(cells, source)
    # The kernel's sockets are in this folder, and their paths must be short.
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        env = _furnish(Path(folder).resolve(), source, data, sandbox)
        runner = Outlast(timeout=seconds, config=Config(Manager={"sandbox": sandbox, "env": env}))
        runner.log.disabled = True  # what matters of it is in the notes
        runner.preprocess(ran, {"metadata": {"path": folder}})
    checks, marks = {cell.id: cell for cell in ran.cells}, {}
    for question in key["questions"]:
        cell, replies = checks[f"check-{question['name']}"], []
        for output in cell.outputs:
            with suppress(KeyError, TypeError, ValueError):
                replies.append(dict(json.loads(output["data"][MIME])))
        score, reason = judge(Question(**question), replies)
        if "trouble" in cell.metadata:
            reason += f" The test {cell.metadata.pop('trouble')}."
        marks[question["name"]] = [float(score), reason]
        cell.outputs = [new_output("stream", text=f"{score}: {reason}")]
    steps.LimitOutput().preprocess(ran, {})
    return {"marks": marks, "notes": notes + _troubles(ran)}, ran
