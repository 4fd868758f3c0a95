"""Reading submitted files and archives, without trusting them. Nothing is unpacked to disk."""

import difflib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from . import CourseError
from .papers import WRITTEN_STUB

_LARGEST, _MOST_CELLS = 100_000_000, 2000
_UNPACKED = 2_000_000_000, 200_000_000  # bytes, for an archive and for one inside it
_SENTENCE = re.compile(r"""(#|["']|^\s*[A-Z])[^#=]{0,80}?(\b[^\W\d]+[,.]? ){4}\w""")
_LITTER = re.compile(r"\..*|__MACOSX|__pycache__|checks\.py|.*\.npz|Thumbs\.db|desktop\.ini")


@dataclass
class Submission:
    """`cells` is None if the file is not a notebook.

    `remarks` are for the lecturer alone, and so are `doubts`, which hold the total back.
    """

    path: Path
    cells: list[dict[str, Any]] | None = None
    about: dict[str, str] = field(default_factory=dict)
    time: float = 0
    start: str = ""  # of its name on the platform
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def read_all(folder: Path) -> Iterator[Submission]:
    """Yield every file. One in an archive has the archive's time, since its own means little."""
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.is_symlink() and not _is_litter(path.relative_to(folder)):
            with path.open("rb") as stream:
                for file in _open(path, stream, 0):
                    file.time = path.stat().st_mtime
                    yield file


def _is_litter(path: Path) -> bool:
    return any(map(_LITTER.fullmatch, path.parts))


def _open(path: Path, stream: IO[bytes], depth: int) -> list[Submission]:
    if path.suffix.lower() != ".zip" or depth == len(_UNPACKED):
        return [parse(path, stream.read(_LARGEST + 1))]
    try:
        archive, found = zipfile.ZipFile(stream), []
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED[depth]:
            if depth:  # one student's must not stop the class
                return [Submission(path)]
            raise CourseError(f"{path} unpacks to over 2 GB. Remove it, or its largest files.")
        for member in archive.infolist():
            inner = Path(*re.findall(r"[^/\\]+", member.filename))
            if not member.is_dir() and not _is_litter(inner):  # nor is ".." then let through
                found += _open(
                    path / inner, io.BytesIO(archive.open(member).read(_LARGEST + 1)), depth + 1
                )
        return found or [Submission(path)]
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError, ValueError):
        return [Submission(path)]  # damaged, or locked with a password


def _field(found: Any, *keys: str) -> Any:
    for key in keys:
        found = found.get(key) if isinstance(found, dict) else None
    return found


def parse(path: Path, content: bytes) -> Submission:
    """Keep only each cell's name, kind and text, so that no other damage can matter."""
    try:
        if len(content) > _LARGEST:
            return Submission(path)
        notebook = json.loads(content)
        cells = [
            {
                "name": str(_field(cell, "metadata", "nbgrader", "grade_id") or cell.get("id")),
                "code": cell["cell_type"] == "code",
                "source": "".join(cell.get("source") or "").encode(errors="replace").decode(),
            }
            for cell in notebook["cells"][:_MOST_CELLS]
        ]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return Submission(path)
    about = {
        key: _field(notebook, "metadata", "selfsim", key) for key in ("set", "student", "stamp")
    }
    if not all(isinstance(value, str) and value.isprintable() for value in about.values()):
        about = {}
    return Submission(path, cells, about)


def written_answer(cells: list[dict[str, Any]]) -> str | None:
    """Return the text after the last question, or None if that question cannot be found."""
    for k, cell in enumerate(cells):
        asks = cell["name"] == "question-written" or "| Marks | For |" in cell["source"]
        if asks or cell["name"] == "written":
            text = "\n\n".join(later["source"] for later in cells[k + asks :])
            return text.replace(WRITTEN_STUB, "").strip()
    return None


def other_text(cells: list[dict[str, Any]], source: dict[str, Any], written: str) -> str:
    """Return the prose that the student added anywhere but under the last question."""
    known = [written, *(cell["source"] for cell in source["cells"])]
    seen = {"".join(line.split()) for text in known for line in text.splitlines()}
    added = []
    for cell in cells:
        for line in cell["source"].splitlines():
            # In code, that is a sentence in a comment or a string.
            is_prose = not cell["code"] or _SENTENCE.search(line)
            if is_prose and line.strip() and "".join(line.split()) not in seen:
                added.append(line.strip())
    return "\n".join(added)


def resembles_model(cells: list[dict[str, Any]], source: dict[str, Any]) -> bool:
    """Tell whether most of the public model solution appears, line for line, in the notebook."""

    def lines(text: str) -> list[str]:
        squeezed = (re.sub(r"#.*|\s", "", line) for line in text.splitlines())
        return [line for line in squeezed if len(line) > 15]

    whole = "\n".join(cell["source"] for cell in source["cells"])
    model = lines("\n".join(re.findall(r"BEGIN SOLUTION(.*?)END SOLUTION", whole, re.S)))
    theirs = lines("\n".join(cell["source"] for cell in cells if cell["code"]))[:1000]
    found = sum(bool(difflib.get_close_matches(line, theirs, 1, 0.9)) for line in model)
    return found > len(model) / 2
