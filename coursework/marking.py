"""From a folder of submissions to marks, feedback and a page of written answers."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import nbformat
from jinja2 import Environment, FileSystemLoader
from joblib import Parallel, delayed

from . import CourseError
from .classroom import Classroom, save
from .questions import WRITTEN_MARKS
from .sheet import Sheet, spell
from .submissions import Submission, resembles_model, written_answer
from .tables import canonical

_HERE = Path(__file__).parent
_PAGES = Environment(loader=FileSystemLoader(_HERE / "templates"), autoescape=True)
_PAGES.filters["spell"] = spell
_NO_NOTEBOOK = "The file is not a Jupyter notebook, or is damaged or over 100 MB."


def mark_one(
    room: Classroom, name: str, student: str, file: Submission | None, seconds: int, sandbox: str
) -> dict[str, Any]:
    """Return one student's automatic marks. A notebook that has not changed is not run again."""
    key = room.key(name, student)
    nothing = {question["name"]: [0.0, "Not marked."] for question in key["questions"]}
    if file is None or file.cells is None:
        return {"marks": nothing, "notes": [_NO_NOTEBOOK if file else "Nothing was handed in."]}
    digest = hashlib.sha256(json.dumps([file.cells, key]).encode()).hexdigest()
    stored = room.root / "private/runs" / name / f"{student}.json"
    if stored.exists() and (result := json.loads(stored.read_text()))["digest"] == digest:
        short_of_time = re.search("was stopped after|all its time", json.dumps(result))
        if not short_of_time or seconds <= result["seconds"]:
            return result

    from .grader import autograde

    data = room.data_path(name, student)
    try:
        result, ran = autograde(file.cells, key, data, seconds, sandbox)
    except CourseError:
        raise
    except Exception as error:  # whatever one notebook does, the others are marked
        notes = ["The notebook could not be marked automatically."]
        return {"marks": nothing, "notes": notes, "remarks": [f"Mark it by hand: {error!r:.200}"]}
    copied = resembles_model(file.cells, key["notebook"])
    result["remarks"] = ["The code is close to the public model solution."] * copied
    save(stored.with_suffix(".ipynb"), nbformat.writes(ran).encode(errors="replace"))
    save(stored, json.dumps(result | {"digest": digest, "seconds": seconds}).encode())
    return result


def mark_set(
    room: Classroom, name: str, files: dict[str, Submission], seconds: int, sandbox: str, jobs: int
) -> str:
    """Write a set's marks and pages, and return a summary."""
    students = [student for student in room.students if room.key_path(name, student).exists()]
    if not students:
        raise CourseError(f"The set '{name}' was not handed out. Run `make assignments`.")
    questions = [question["name"] for question in room.key(name, students[0])["questions"]]
    Sheet(room, name, questions)  # a fault in it is better found before the long work
    results = Parallel(min(jobs, max(1, len(files))), batch_size=1)(
        delayed(mark_one)(room, name, student, files.get(student), seconds, sandbox)
        for student in students
    )
    sheet = Sheet(room, name, questions)  # afresh, in case it was saved in the meantime
    rows, reports = [], []
    for student, result in zip(students, results, strict=True):
        file, key = files.get(student), room.key(name, student)
        text = written_answer(file.cells) if file and file.cells is not None else ""
        remarks = (file.remarks if file else []) + result.get("remarks", [])
        if text is None:
            remarks.append("Look for the written answer in the notebook.")
        row = {"id": student, "name": room.students[student]}
        row |= {question: spell(marks) for question, (marks, _) in result["marks"].items()}
        row |= sheet.entered.get(canonical(student), {})
        automatic = sum(marks for marks, _ in result["marks"].values())
        total = automatic + float(row.get("written", 0)) + float(row.get("adjustment", 0))
        waiting = text != "" and "written" not in row
        row["automatic"] = spell(automatic)
        row["total"] = "" if waiting else spell(min(100, max(0, total)))
        row["notes"] = " ".join(result["notes"] + remarks)
        rows.append(row)
        reports.append({"row": row, "result": result, "text": text} | _wording(key))
    sheet.write(rows)
    for report in reports:
        page = room.folder("feedback") / name / f"{report['row']['id']}.html"
        _render(page, "feedback.html", **report)
    _render(sheet.path.with_name(f"{name}-written.html"), "written.html", reports=reports)
    summary = f"{name}: {len(files)} of {len(students)} handed in. Marks are in {sheet.path}"
    if unmarked := sum(not row["total"] for row in rows):
        summary += f"\n  Written answers still to mark: {unmarked}. See {name}-written.html."
    return summary


def _wording(key: dict[str, Any]) -> dict[str, Any]:
    """Return what the pages quote from a paper. Only the lecturer's page shows the guide."""
    cells = {cell["id"]: cell["source"] for cell in key["notebook"]["cells"]}

    def heading(cell: str) -> str:
        return cell.splitlines()[0].lstrip("# ").rsplit(" (", 1)[0]

    asked = [
        (q["name"], heading(cells[f"question-{q['name']}"]), q["marks"]) for q in key["questions"]
    ]
    table = [line for line in cells["question-written"].splitlines() if line.startswith("|")]
    return {
        "title": heading(next(iter(cells.values()))),
        "asked": asked,
        "written": (heading(cells["question-written"]), WRITTEN_MARKS),
        "rubric": [re.sub("[`$]", "", line).strip("| ").split(" | ") for line in table[2:]],
        "guide": key["guide"],
    }


def _render(path: Path, template: str, **fields: Any) -> None:
    save(path, _PAGES.get_template(template).render(fields).encode(errors="replace"))
