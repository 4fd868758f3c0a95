"""Moodle and Canvas: whose a downloaded file is, and the files that go back.

The layouts follow Moodle's `mod/assign/feedback`, and Canvas's `content_zipper.rb` and
`gradebook_importer.rb`. No server was tried.
"""

import io
import re
import unicodedata
import zipfile
from pathlib import Path
from statistics import mode

from .classroom import Classroom, save
from .tables import IDENTITY, Row, cell, number, read_table, spell, squeeze, to_csv

_MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(file|onlinetext)")
_CANVAS = re.compile(r"\D[^_]*(_\D[^_]*)*?(?P<late>_LATE)?_(?P<id>\d+)_(\d+_|(?=text\.|link\.))")
_PARTICIPANT = "identifier", "identifiant"


def _participant(row: Row) -> str:
    """Return the number in a worksheet's "Participant 901". It holds for one assignment only."""
    return re.sub(r"\D", "", cell(row, *_PARTICIPANT))


def _is_canvas(room: Classroom) -> bool:
    return any("Section" in row and "ID" in row for row in room.rows.values())


def _words(name: str) -> list[str]:
    """Platforms drop a name's punctuation, and put its parts in either order."""
    return sorted(filter(None, map(squeeze, unicodedata.normalize("NFC", name).split())))


def uploader(room: Classroom, path: Path) -> tuple[list[str], str, bool] | None:
    """Return who may have uploaded a file, the platform's start of its name, and if it was late.

    The outermost part of the path counts, since the student chose the others.
    """
    for part in path.parts:
        if found := _MOODLE.match(part):
            rows = room.rows.items()
            if exact := [student for student, row in rows if _participant(row) == found["id"]]:
                status = cell(room.rows[exact[0]], "status", "statut")
                return exact, found[0] + "/", bool(re.search(r"\b(late|retard)\b", status))
            name = _words(found["name"])
            return (
                [s for s in room.students if _words(room.students[s]) == name],
                found[0] + "/",
                False,
            )
        if _is_canvas(room) and (found := _CANVAS.match(part)):
            owners = [student for student, row in room.rows.items() if row["ID"] == found["id"]]
            return owners, found[0], bool(found["late"])
    return None


def _title_pattern(room: Classroom, name: str) -> str:
    """Match a set's name, or the number under which most of this class was given it.

    Releases number the sets differently, and a gradebook follows the handouts.
    """
    given = [student for student in room.students if room.key_path(name, student).exists()]
    titles = [room.key(name, student)["notebook"]["cells"][0]["source"] for student in given]
    numbers = [found[1] for title in titles if (found := re.match(r"# Problem set (\d+)", title))]
    return rf"(?i)\b{name}\b(?!\))" + (rf"|\bset {mode(numbers)}\b" if numbers else "")


def write_marks(room: Classroom, name: str, totals: dict[str, str]) -> str:
    """Write the file that the platform imports, and say where. A held total gets no row."""
    listed = [row for _, row in read_table(room.list_path, headless=True, keep=True)]
    headings = list(listed[0])
    if _participant(listed[0]):  # Moodle's grading worksheet goes back whole
        column = next(heading for heading in headings if squeeze(heading) in ("grade", "note"))
        most, above = cell(listed[0], "maximumgrade", "notemaximale"), []
    else:
        own = re.compile(_title_pattern(room, name))
        graded = [
            h for h in headings if own.search(h) and not re.search("Feedback|Percent|Letter", h)
        ]
        column = graded[0] if len(graded) == 1 else name
        headings = [*(heading for heading in headings if squeeze(heading) in IDENTITY), column]
        points = [row for row in listed if "Points Possible" in row.values()]
        most = points[0].get(column, "") if points else ""
        above = [row | {column: most or "100"} for row in points]
    scale = (number(most) or 100) / 100
    rows = [room.rows[s] | {column: spell(float(t) * scale)} for s, t in totals.items() if t]
    path = room.folder("marks") / f"{name}-import.csv"
    save(path, to_csv(headings, above + rows))
    return f"To import, under {column!r}: {path}"


def write_zip(
    room: Classroom, path: Path, files: dict[str, list[Path]], starts: dict[str, str]
) -> list[str]:
    """Pack each student's files under the names by which the platform hands them back.

    `starts` has those that the submissions showed. Moodle's worksheet gives them too.
    """
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for student, own in files.items():
            start = starts.get(student, "")
            if not start and (participant := _participant(room.rows[student])):
                name = re.sub(r"[\W_]+", " ", room.students[student]).strip() or "Participant"
                start = f"{name}_{participant}_assignsubmission_file/"
            for file in own if start else ():
                archive.write(file, start + file.name)
        packed = archive.namelist()
    if packed:
        save(path, content.getvalue())
    else:
        path.unlink(missing_ok=True)
    return [f"To upload: {path}"] * bool(packed)
