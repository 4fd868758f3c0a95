"""From a folder of submissions to marks, feedback and a page of written answers."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import nbformat
from joblib import Parallel, delayed

from selfsim._progress import progress

from . import CourseError, pages, platforms
from .classroom import Classroom, save
from .notebooks import Submission, other_text, resembles_model, written_answer
from .sheet import Sheet
from .submissions import keep
from .tables import Row, canonical, number, spell

_NOTHING = "Nothing was handed in."
_NO_NOTEBOOK = "The file is not a Jupyter notebook, or is damaged or too large."


def _digest(*things: Any) -> str:
    return hashlib.sha256(json.dumps(things).encode()).hexdigest()


def mark_one(
    room: Classroom, name: str, student: str, file: Submission | None, seconds: int, sandbox: str
) -> dict[str, Any]:
    """Return one student's automatic marks. A notebook that has not changed is not run again."""
    key = room.key(name, student)
    nothing = {question["name"]: [0.0, "Not marked."] for question in key["questions"]}
    if file is None or file.cells is None:
        return {"marks": nothing, "notes": [_NO_NOTEBOOK if file else _NOTHING]}
    digest = _digest(file.cells, key)
    stored = room.root / "private/runs" / name / f"{student}.{digest[:12]}.json"
    for earlier in filter(Path.exists, [stored, stored.with_name(f"{student}.json")]):
        result = json.loads(earlier.read_text())
        short_of_time = re.search("was stopped after|all its time", json.dumps(result))
        if result["digest"] == digest and (not short_of_time or seconds <= result["seconds"]):
            return result

    from .grader import autograde

    data = room.data_path(name, student)
    try:
        result, ran = autograde(file.cells, key, data, seconds, sandbox)
    except CourseError:
        raise
    except Exception as error:  # whatever one notebook does, the others are marked
        notes = ["The notebook could not be marked automatically."]
        return {"marks": nothing, "notes": notes, "doubts": [f"Mark it by hand: {error!r:.200}"]}
    copied = resembles_model(file.cells, key["notebook"])
    result["remarks"] = ["The code is close to the public model solution."] * copied
    save(stored.with_suffix(".ipynb"), nbformat.writes(ran).encode(errors="replace"))
    save(stored, json.dumps(result | {"digest": digest, "seconds": seconds}).encode())
    return result


def mark_set(
    room: Classroom,
    name: str,
    files: dict[str, list[Submission]],
    seconds: int,
    sandbox: str,
    jobs: int,
) -> tuple[str, list[str]]:
    """Write a set's marks and pages. Return a summary, and what has changed since the last run."""
    students = [student for student in room.students if room.key_path(name, student).exists()]
    if not students:
        raise CourseError(f"The set '{name}' was not handed out. Run `make assignments`.")
    questions = [question["name"] for question in room.key(name, students[0])["questions"]]
    Sheet(room, name, questions)  # a fault in it is better found before the long work
    tasks: list[tuple[str, Submission | None]] = [(s, None) for s in students if s not in files]
    tasks += [(student, file) for student in students for file in files.get(student, [])]
    marked: dict[str, list] = {student: [] for student in students}
    results = Parallel(min(jobs, max(1, len(files))), batch_size=1, return_as="generator")(
        delayed(mark_one)(room, name, student, file, seconds, sandbox) for student, file in tasks
    )
    with progress(len(tasks), name) as bar:
        for result, (student, file) in zip(results, tasks, strict=True):
            marked[student].append((file, result))
            bar.update()

    sheet = Sheet(room, name, questions)  # afresh, in case it was saved in the meantime
    reports = [_report(room, name, student, marked[student], sheet) for student in students]
    changes = sheet.write([report["row"] for report in reports])
    feedback = pages.write(room, name, reports)
    lines = [f"{name}: {len(files)} of {len(students)} handed in. Marks are in {sheet.path}"]
    for report in reports:
        if flags := " ".join(report["flags"]):
            lines.append(f"{'HELD' if report['held'] else 'Note'} {report['row']['id']}: {flags}")
    if any(report["held"] for report in reports):
        lines.append("To release a held total, look at it and type yes under 'checked'.")
    if waiting := sum(report["waiting"] for report in reports):
        lines.append(f"Written answers still to mark: {waiting}. See {name}-written.html.")
    totals = {report["row"]["id"]: report["row"]["total"] for report in reports}
    lines.append(platforms.write_marks(room, name, totals))
    final = {student: [feedback[student]] for student in students if totals[student]}
    starts = {student: versions[0].start for student, versions in files.items()}
    lines += platforms.write_zip(room, room.folder("feedback") / f"{name}.zip", final, starts)
    return "\n  ".join(lines), changes


def _report(room: Classroom, name: str, student: str, versions: list, sheet: Sheet) -> dict:
    """Settle one student's row, from the better of their versions and the lecturer's entries."""

    def merit(version: tuple) -> tuple[float, int]:
        cells, marks = version[0] and version[0].cells, version[1]["marks"].values()
        return sum(earned for earned, _ in marks), len(written_answer(cells or []) or "")

    (file, result), key = max(versions, key=merit), room.key(name, student)
    old, entered = (each.get(canonical(student), {}) for each in (sheet.old, sheet.entered))
    remarks, doubts = result.get("remarks", []), result.get("doubts", [])
    text: str | None = ""
    other, gone = "", not file and _has_marks(old, sheet.questions)
    if gone:  # and no copy of it was kept
        result = {
            "marks": {q: [number(old[q]) or 0.0, "Marked earlier."] for q in sheet.questions},
            "notes": [],
        }
        remarks = ["The submission has gone, so its earlier marks stand."]
    elif file and file.cells is None:
        remarks, doubts = file.remarks, [*file.doubts, f"{file.path.name} cannot be marked."]
    elif file:
        keep(room, name, student, file)
        text, remarks, doubts = (
            written_answer(file.cells),
            file.remarks + remarks,
            file.doubts + doubts,
        )
        every_cell = [cell for version, _ in versions for cell in version.cells]
        other = other_text(every_cell, key["notebook"], text or "")
        if text is None or (other and not text):
            remarks.append("Look for the written answer elsewhere in the notebook.")

    # A written mark belongs to the words that the lecturer was shown before entering it.
    memory, words = (
        sheet.memory["students"].setdefault(canonical(student), {}),
        _digest(text, other),
    )
    if memory.get("written") != entered.get("written"):
        memory |= {"written": entered.get("written"), "marked": memory.get("shown", words)}
    if "written" in entered and memory["marked"] != words and not gone:
        doubts = [*doubts, "The written answer has changed since it was marked."]
    state = _digest(doubts, file and file.cells)
    if memory.get("state") != state:  # what was checked is not what is here now
        entered = {heading: value for heading, value in entered.items() if heading != "checked"}
    memory |= {"shown": words, "state": state}

    row = {"id": student, "name": room.students[student]} | entered
    row |= {question: spell(marks) for question, (marks, _) in result["marks"].items()}
    automatic = sum(marks for marks, _ in result["marks"].values())
    total = automatic + float(row.get("written", 0)) + float(row.get("adjustment", 0))
    waiting = "written" not in row and bool(not old.get("total") if gone else text != "" or other)
    held = bool(doubts) and row.get("checked", "no").casefold() in ("no", "n", "0", "false")
    row["automatic"] = spell(automatic)
    row["total"] = "" if waiting or held else spell(min(100, max(0, total)))
    row["notes"] = " ".join(result["notes"] + doubts + remarks)
    shown = {"row": row, "result": result, "text": text, "other": other, "key": key, "gone": gone}
    return shown | {"flags": doubts * held + remarks, "held": held, "waiting": waiting}


def _has_marks(row: Row, questions: list[str]) -> bool:
    return all(row.get(q) for q in [*questions, "automatic"]) and _NOTHING not in row.get(
        "notes", ""
    )
