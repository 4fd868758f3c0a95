"""Turn the chapters' sources into .ipynb files: whole, or as coursework without the solutions."""

import argparse
import re
from itertools import groupby
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

SOURCES = sorted((Path(__file__).parents[1] / "notebooks").glob("*.py"))
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def tagged(cell: NotebookNode, *tags: str) -> bool:
    return any(tag in cell.metadata.get("tags", ()) for tag in tags)


def whole(source: Path, seed: int | None = None) -> NotebookNode:
    """Read a chapter, with its links pointing at the other chapters' .ipynb files."""
    notebook = jupytext.read(source, fmt="py:percent")
    notebook.metadata = NotebookNode(kernelspec=KERNEL)
    for cell in notebook.cells:
        cell.source = re.sub(r"\]\((\w+)\.py\)", r"](\1.ipynb)", cell.source)
        if seed is not None:
            cell.source = re.sub(r"(?m)^SEED = \d+", f"SEED = {seed}", cell.source)
    return notebook


def coursework(source: Path) -> NotebookNode:
    """Put an empty cell in place of each solution, and keep its checks."""
    notebook, cells = whole(source), []
    for answer, group in groupby(notebook.cells, lambda cell: tagged(cell, "solution", "check")):
        run = list(group)
        if answer:
            new = (
                new_code_cell
                if any(cell.cell_type == "code" for cell in run)
                else new_markdown_cell
            )
            run = [
                new(metadata={"tags": ["answer"]}),
                *(c for c in run if not tagged(c, "solution")),
            ]
        cells += run
    notebook.cells = cells
    return notebook


def write(folder: Path, solutions: bool = True, seed: int | None = None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in SOURCES:
        notebook = whole(source, seed) if solutions else coursework(source)
        nbformat.write(notebook, folder / f"{source.stem}.ipynb")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--coursework", action="store_true", help="leave out the solutions")
    parser.add_argument("--seed", type=int, help="replace every chapter's seed")
    options = parser.parse_args()
    write(options.folder, not options.coursework, options.seed)
    print(f"Wrote {len(SOURCES)} notebooks to {options.folder}")
