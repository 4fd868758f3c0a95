"""A set's CSV of marks. The lecturer types into it too, so it is read before it is written."""

import json
import shutil
import time
from pathlib import Path

from . import CourseError
from .classroom import Classroom, save
from .questions import WRITTEN_MARKS
from .tables import SUFFIXES, Row, canonical, number, read_table, spell, squeeze, to_csv

BY_HAND = ["written", "adjustment", "comment", "checked"]


class Sheet:
    """`entered` holds what the lecturer typed, own columns included, by canonical id.

    `memory` holds what the last run wrote and saw, so that an edit can be told from an old value.
    """

    def __init__(self, room: Classroom, name: str, questions: list[str]) -> None:
        self.room, self.questions = room, questions
        self.path = room.folder("marks") / f"{name}.csv"
        self.headings = ["id", "name", *questions, "automatic", *BY_HAND, "total", "notes"]
        self._totals_path = room.root / f"private/totals/{name}.json"
        known = self._totals_path.exists()
        self._totals = json.loads(self._totals_path.read_text()) if known else {}
        self.entered: dict[str, Row] = {}
        self.old: dict[str, Row] = {}
        self._memory_path = room.root / f"private/sheets/{name}.json"
        self.memory: dict[str, dict] = {"rows": {}, "files": {}, "students": {}}
        if self._memory_path.exists():
            self.memory = json.loads(self._memory_path.read_text())
        self._ours = {squeeze(heading): heading for heading in self.headings}
        for student, row in self.memory["rows"].items():
            self._enter(student, row, {})
        # It may have been saved as a workbook beside the CSV. Each file's edits count, in turn.
        files = [f for f in self.path.parent.glob(f"{name}.*") if f.suffix.lower() in SUFFIXES]
        for file in sorted(files, key=lambda file: file.stat().st_mtime):
            self._read(file)

    def _read(self, file: Path) -> None:
        students = {canonical(student) for student in self.room.students} | set(self._totals)
        seen: dict[str, Row] = {}
        before = self.memory["files"].get(file.name, self.memory["rows"])
        for line, cells in read_table(file):
            row = {
                self._ours.get(squeeze(heading), heading): cell for heading, cell in cells.items()
            }
            student, where = canonical(row["id"]), f"{file}, row {line}"
            if "written" not in row:
                raise CourseError(f"{file} has lost its column 'written'. Restore the heading.")
            if student not in students or student in seen:
                fault = "appears twice" if student in seen else "is not in the class"
                raise CourseError(f"{where}: the id {row['id']!r} {fault}. Mend or delete the row.")
            self._check(row, where)
            self._enter(student, row, before.get(student, {}))
            seen[student] = row
        if file != self.path:
            self.memory["files"][file.name] = seen

    def _enter(self, student: str, row: Row, before: Row) -> None:
        """Take the lecturer's cells that have changed, which includes those that were cleared."""
        typed = [h for h in row if h in BY_HAND or h not in self._ours.values()]
        self.headings += [h for h in typed if row[h] and h not in self.headings]
        edits = {h: row[h] for h in typed if row[h] != before.get(h, "")}
        entered = self.entered.get(student, {}) | edits
        self.entered[student] = {heading: value for heading, value in entered.items() if value}
        self.old[student] = self.old.get(student, {}) | row

    def _check(self, row: Row, where: str) -> None:
        for heading, low, high in [("written", 0, WRITTEN_MARKS), ("adjustment", -100, 100)]:
            if row.get(heading):
                value = number(row[heading])
                if value is None or not low <= value <= high:
                    raise CourseError(
                        f"{where}: '{heading}' is {row[heading]!r}. Enter a number from {low} to "
                        f"{high}, and put any words under 'comment'."
                    )
                row[heading] = spell(value)

        def add(*headings: str) -> float:
            return sum(number(row.get(heading, "")) or 0 for heading in headings)

        # A mark typed over a computed one would be lost without a word.
        whole = all(heading in row for heading in [*self.questions, "automatic"])
        edited = whole and abs(add(*self.questions) - add("automatic")) > 0.05
        totals = self._totals.get(canonical(row["id"]))
        if row.get("total") and totals is not None:
            innocent = [*totals, add("automatic", "written", "adjustment")]
            edited |= all(abs(add("total") - total) > 0.05 for total in innocent)
        if edited:
            raise CourseError(
                f"{where}: a computed mark was changed, and marking would overwrite it. Enter the "
                "difference under 'adjustment', and empty the row's questions, automatic and total."
            )

    def write(self, rows: list[Row]) -> list[str]:
        """Save these rows, keep those of students who have left, and say what has changed."""
        present = {canonical(row["id"]) for row in rows}
        left = [row | self.entered[s] for s, row in self.old.items() if s not in present]
        content = to_csv(self.headings, rows + left)
        for row in rows:
            totals = self._totals.setdefault(canonical(row["id"]), [])
            if row["total"] and float(row["total"]) not in totals:
                totals.append(float(row["total"]))
        save(self._totals_path, json.dumps(self._totals).encode())
        if self.path.exists() and self.path.read_bytes() != content:
            backups = self.path.parent / "earlier"
            backups.mkdir(exist_ok=True)
            when = f"{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**9:09}"
            shutil.copy2(self.path, backups / f"{self.path.stem}-{when}.csv")
        save(self.path, content)
        last, changes = self.memory["rows"] or self.old, []
        for row in rows:
            old = last.get(canonical(row["id"]), row)
            pairs = {h: (old.get(h, ""), row.get(h, "")) for h in ["automatic", *BY_HAND, "total"]}
            said = [
                f"{h} {was[:30]!r} to {now[:30]!r}" for h, (was, now) in pairs.items() if was != now
            ]
            changes += [f"{row['id']}: {', '.join(said)}."] * bool(said)
        self.memory["rows"] = {canonical(row["id"]): row for row in rows + left}
        save(self._memory_path, json.dumps(self.memory).encode())
        return changes
