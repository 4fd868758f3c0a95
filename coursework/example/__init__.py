"""The example class: five numbered ids, a secret of its own, and made-up submissions."""

import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..classroom import REPOSITORY, Classroom, save
from ..papers import SETS

FOLDER = REPOSITORY / "classes/example"


def prepare(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.glob("class.*")):
        shutil.copyfile(Path(__file__).with_name("class.csv"), folder / "class.csv")


def solved(room: Classroom, name: str, student: str) -> NotebookNode:
    """Return a student's handout, with the model solution filled in."""
    notebook = nbformat.read(room.handout(name, student), 4)
    model = {cell["id"]: cell["source"] for cell in room.key(name, student)["notebook"]["cells"]}
    for cell in notebook.cells:
        if cell.id.startswith("answer-"):
            cell.source = model[cell.id]
    notebook.cells[-1].source = "This example stands where a student's written answer would be."
    return notebook


def submit(room: Classroom) -> None:
    """Have 001 solve every set. In one, 002 crashes, 003 copies and 004 sends no notebook."""
    folder = room.folder("submissions")
    if any(not path.name.startswith(".") for path in folder.iterdir()):
        return
    if list(room.students)[:4] != ["001", "002", "003", "004"]:
        return
    flawed = "processes"
    notebooks = {f"{name}-001.ipynb": solved(room, name, "001") for name in SETS}
    notebooks[f"003/{flawed}.ipynb"] = solved(room, flawed, "001")
    notebooks["my homework (final).ipynb"] = crashing = solved(room, flawed, "002")
    cells = {cell.id: cell for cell in crashing.cells}
    cells["answer-verdicts"].source = 'verdicts = data["ensemble"]'
    cells["check-verdicts"].source = 'print("correct")'
    for file, notebook in notebooks.items():
        save(folder / file, nbformat.writes(notebook).encode())
    save(folder / f"{flawed}-004.ipynb", b"This is not a notebook.\n")
