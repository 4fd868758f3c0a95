"""A class's folder: its list, its secret, and the record of what was handed out."""

import json
import os
import secrets
from dataclasses import asdict
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from . import CourseError
from .papers import make_paper, sign
from .tables import SUFFIXES, canonical, name_in, read_class

REPOSITORY = Path(__file__).resolve().parents[1]


def save(path: Path, content: bytes) -> None:
    """Write all of a file, or leave it as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)


class Classroom:
    def __init__(self, root: Path) -> None:
        self.root = root = root.expanduser().resolve()
        if root.is_relative_to(REPOSITORY / "_build"):
            raise CourseError(f"`make clean` would delete {root}. Keep the class somewhere else.")
        lists = [path for path in root.glob("class.*") if path.suffix.lower() in SUFFIXES]
        if len(lists) != 1:
            raise CourseError(
                f"CLASS must be a folder with one class list in it, named class.csv or class.xlsx. "
                f"{root} {f'has {len(lists)}' if root.is_dir() else 'is not a folder'}."
            )
        self._record = root / "private/record.json"
        record = json.loads(self._record.read_text()) if self._record.exists() else {}
        self._fingerprint = record.get("fingerprint")
        # An id keeps the spelling that it was first handed out with, zeros and all.
        self._spellings = {canonical(student): student for student in record.get("students", [])}
        self.list_path, listed = lists[0], read_class(lists[0], self._spellings)
        self.rows = {self._spellings.get(canonical(s), s): row for s, row in listed.items()}
        self.students = {student: name_in(row) for student, row in self.rows.items()}

    def folder(self, name: str) -> Path:
        """Return one of the class's folders, which git ignores wherever it is."""
        path = self.root / name
        path.mkdir(mode=0o700 if name == "private" else 0o777, exist_ok=True)
        if not (path / ".gitignore").exists():
            (path / ".gitignore").write_text("*\n")
        return path

    def secret(self, create: bool = False) -> str:
        """Return the secret, provided that it is the one that made the handouts."""
        path = self.root / "private/secret"
        if not path.exists():
            if self._fingerprint or any(self.root.glob("handouts/*/*")):
                raise CourseError(f"{path} is lost, and it made the handouts. Restore your backup.")
            if not create:
                raise CourseError(f"Nothing is handed out in {self.root}. Run `make assignments`.")
            self.folder("private")
            path.touch(0o600)
            path.write_text(secrets.token_hex(32) + "\n")
        secret = path.read_text(errors="replace").strip()
        if self._fingerprint not in (None, sign(secret, "fingerprint")):
            raise CourseError(
                f"{path} is not the secret that made this class's handouts. Restore that one, or "
                "start another class in another folder."
            )
        if len(secret) < 32:
            raise CourseError(f"{path} is short enough to guess. Delete it, and one will be made.")
        return secret

    def record(self, secret: str) -> None:
        self.folder("private")
        self._fingerprint = sign(secret, "fingerprint")
        students = sorted({*self._spellings.values(), *self.students})
        record = {"fingerprint": self._fingerprint, "students": students}
        save(self._record, json.dumps(record).encode())

    def key_path(self, name: str, student: str) -> Path:
        return self.root / "private/keys" / name / student / "key.json"

    def data_path(self, name: str, student: str) -> Path:
        return self.key_path(name, student).with_name(f"{name}.npz")

    def key(self, name: str, student: str) -> dict[str, Any]:
        return json.loads(self.key_path(name, student).read_text())

    def handout(self, name: str, student: str) -> Path:
        return self.root / "handouts" / name / student / f"{name}-{student}.ipynb"


def write_key(room: Classroom, secret: str, name: str, student: str) -> None:
    """Store a student's paper, unless it is there.

    Marking reads the key and not the generator, so a later version of either the sets or the
    library cannot change the answers to what was handed out.
    """
    key = room.key_path(name, student)
    if key.exists():
        return
    paper = make_paper(secret, name, student)
    key.parent.mkdir(parents=True, exist_ok=True)
    arrays: dict[str, Any] = paper.problem.data  # NumPy types one keyword of savez as a bool
    np.savez(room.data_path(name, student), **arrays)
    questions = [asdict(question) for question in paper.problem.questions]
    content = {"notebook": paper.notebook, "questions": questions, "guide": paper.problem.guide}
    save(key, json.dumps(content).encode())


def hand_out(room: Classroom, secret: str, name: str, student: str) -> bool:
    """Write whatever is missing of one student's handout. Return whether anything was."""
    from .grader import STUDENT_FILES, release

    write_key(room, secret, name, student)
    notebook = room.handout(name, student)
    missing = not notebook.exists()
    if missing:
        source = nbformat.from_dict(room.key(name, student)["notebook"])
        save(notebook, nbformat.writes(release(source)).encode())
    for file in (room.data_path(name, student), STUDENT_FILES / "checks.py"):
        if not notebook.with_name(file.name).exists():
            save(notebook.with_name(file.name), file.read_bytes())
            missing = True
    return missing
