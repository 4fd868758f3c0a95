"""Finding out whose each submitted file is, and which of a student's files to mark."""

import json
import re
from collections import defaultdict
from pathlib import Path

from . import CourseError
from .classroom import Classroom, save
from .notebooks import Submission, read_all
from .papers import SETS, stamp
from .platforms import uploader
from .tables import canonical

_LATE = "The platform says that it was late."
_SAME_TIME = 60  # seconds: files that are copied together are no earlier or later than each other


def collect(
    room: Classroom, secret: str
) -> tuple[dict[tuple[str, str], list[Submission]], list[Path]]:
    """Return the versions to mark by set and student, and the files that could not be placed."""
    folder = room.folder("submissions")
    files = list(read_all(folder))
    stamped = [file for file in files if file.about]
    foreign = [
        file
        for file in stamped
        if file.about["stamp"] != stamp(secret, file.about["set"], file.about["student"])
    ]
    if len(foreign) > len(stamped) / 2:
        raise CourseError(
            f"{len(foreign)} of the notebooks in {folder}, such as {foreign[0].path.name}, were "
            "handed out under another secret. Mark them in the class folder that made them."
        )
    for file in foreign:
        file.doubts.append("The notebook was not handed out under this class's secret.")

    names = {file.path: _set_of(file, file.path.relative_to(folder)) for file in files}
    candidates, unplaced = defaultdict(list), []
    for file in files:
        path, name = file.path.relative_to(folder), names[file.path]
        if not name:  # then it is of the set of the files beside it, if they all have one
            beside = {
                names[other] for other in names if other.is_relative_to(folder / path.parts[0])
            }
            in_hand = beside - {None} or set(names.values()) - {None}
            name = in_hand.pop() if len(in_hand) == 1 else None
            file.remarks.append(f"The set of {path.name} was guessed from the other files.")
        student = _owner(file, path, room)
        if name and student and room.key_path(name, student).exists():
            candidates[name, student].append(file)
        else:
            unplaced.append(file.path)
    _add_kept(room, candidates)
    found = {place: _choose(rivals, place[1]) for place, rivals in candidates.items()}
    for (name, student), versions in found.items():
        for file in (file for file in versions if not _is_own(file, student)):
            file.doubts.append(f"The notebook was handed out to {file.about['student']}.")
            for original in found.get((name, file.about["student"]), ()):
                original.doubts.append(f"A copy of this notebook was handed in by {student}.")
    return found, unplaced


def keep(room: Classroom, name: str, student: str, file: Submission) -> None:
    """Keep the text of a marked file, so that its mark outlasts it."""
    kept = vars(file) | {"path": file.path.name, "doubts": []}
    kept["remarks"] = [remark for remark in file.remarks if remark == _LATE]
    save(room.root / f"private/kept/{name}/{student}.json", json.dumps(kept).encode())


def _add_kept(room: Classroom, candidates: dict[tuple[str, str], list[Submission]]) -> None:
    """Let a file that was marked, and has gone, stand beside those that are there."""
    for path in room.root.glob("private/kept/*/*.json"):
        name, student, kept = path.parent.name, path.stem, json.loads(path.read_text())
        file = Submission(**kept | {"path": Path(kept["path"])})
        holders = {
            place[1]
            for place, files in candidates.items()
            if file.cells in [f.cells for f in files]
        }
        moved = holders and not (file.about and _is_own(file, student))  # to its true owner
        if student in room.students and student not in holders and not moved:
            file.remarks.append(f"{file.path} has gone, so the copy in private/kept was used.")
            candidates.setdefault((name, student), []).append(file)


def _set_of(file: Submission, path: Path) -> str | None:
    if file.about.get("set") in SETS:
        return file.about["set"]
    text = " ".join(cell["source"] for cell in file.cells or [])
    names = sorted(SETS, key=lambda name: name == "real")  # last, as it is an everyday word
    loaded = [name for name in names if f"{name}.npz" in text]
    named = [name for name in names if name in re.findall("[a-z]+", str(path).lower())]
    return next(iter(loaded + named), None)


def _owner(file: Submission, path: Path, room: Classroom) -> str | None:
    """Trust the platform, then a folder's name, then the file's. Else all clues must agree."""
    if platform := uploader(room, path):
        owners, file.start, late = platform
        file.remarks += [_LATE] * late
        if len(owners) > 1:  # namesakes
            owners = [student for student in owners if file.about and _is_own(file, student)]
            file.doubts.append("Two students have this name, so the notebook said whose it is.")
        return owners[0] if len(owners) == 1 else None
    students = {canonical(student): student for student in room.students}
    stem = re.sub(f"^({'|'.join(SETS)})-", "", path.stem)
    for clue in [*(part.removesuffix(".zip") for part in path.parts[:-1]), stem]:
        if canonical(clue) in students:
            return students[canonical(clue)]
    # Here an id must be spelt in full, or "set 1 (2).ipynb" could go to student 001.
    clues = {
        student
        for student in room.students
        if len(student) >= 3 and re.search(rf"(?<![^\W_]){re.escape(student)}(?![^\W_])", str(path))
    }
    if file.about:
        clues.add(students.get(canonical(file.about["student"])))
    file.remarks.append(f"The owner of {path.name} was guessed from its name or its contents.")
    return clues.pop() if len(clues) == 1 else None


def _is_own(file: Submission, student: str) -> bool:
    return canonical(file.about.get("student", student)) == canonical(student)


def _choose(rivals: list[Submission], student: str) -> list[Submission]:
    """Prefer a notebook, then the student's own, then the latest. Return all that tie."""

    def merit(file: Submission) -> tuple[bool, bool]:
        return file.cells is not None, _is_own(file, student)

    best = max(rivals, key=lambda file: (merit(file), file.time))
    tied = [f for f in rivals if merit(f) == merit(best) and f.time > best.time - _SAME_TIME]
    distinct = list({json.dumps(file.cells): file for file in tied}.values())
    for file in distinct:
        others = [other for other in rivals if other.cells != file.cells]
        if names := ", ".join(other.path.name for other in others):
            why = ", as it scores best" if len(distinct) > 1 else ""
            file.remarks.append(f"Marked {file.path.name}{why}, and not {names}.")
        if any(other.cells is None or not _is_own(other, student) for other in others):
            file.doubts.append("Another file is no notebook, or not this student's: look at it.")
    return distinct
