"""Turn the chapters' sources into .ipynb files: whole, or as coursework without the solutions."""

import argparse
import re
from copy import deepcopy
from functools import cache
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from plain_links import Links, Target
from plain_markdown import Page
from student_copy import practice, tagged

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "notebooks").glob("*.py"))
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
FOLDED = ("hide-input", "hide-cell", "remove-input", "remove-cell")


@cache
def parsed(text: str) -> list[NotebookNode]:
    return jupytext.reads(text, fmt="py:percent").cells


def read(source: Path) -> list[NotebookNode]:
    """Return a page's cells as they are written, in MyST."""
    text = source.read_text(encoding="utf-8")
    return deepcopy(parsed(text)) if source.suffix == ".py" else [new_markdown_cell(text)]


def page_of(source: Path) -> Page:
    number = re.findall(r"^0*(\d*)", source.stem)[0]
    folder = source.parent.relative_to(ROOT) if source.is_relative_to(ROOT) else source.parent.name
    return Page(f"{Path(folder).as_posix()}/{source.stem}", number)


def plain(cells: list[NotebookNode], page: Page) -> list[NotebookNode]:
    """Put what only the site understands into the cells themselves. References are left."""
    converted = []
    for cell in cells:
        options = cell.metadata.pop("mystnb", {})
        if cell.cell_type == "markdown":
            cell.source = page.convert(cell.source)
            converted += [cell] if cell.source else []
            continue
        converted.append(cell)
        figure = options.get("figure") or options.get("table", {})
        kind = "Figure" if re.search(r"plt\.show\(|explore\(", cell.source) else "Table"
        if tagged(cell, *FOLDED):
            # Jupyter shows the first line of a collapsed cell.
            purpose = f"The code for the {kind.lower()}" if figure else "Supporting code"
            purpose = "Run this for the questions" if "quiz(" in cell.source else purpose
            cell.source = f"# {options.get('code_prompt_show', purpose)}\n{cell.source}"
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "caption" in figure:
            text = page.caption(kind, figure["caption"], figure.get("name"))
            converted.append(new_markdown_cell(text, metadata={"tags": ["caption"]}))
    return converted


def book_targets(solutions: bool) -> dict[str, Target]:
    """Return everything in the book to which a chapter may refer."""
    targets: dict[str, Target] = {}
    for source in [*sorted(ROOT.glob("book/**/*.md")), *sorted(ROOT.glob("book/*.py")), *SOURCES]:
        page = page_of(source)
        plain([cell for cell in read(source) if solutions or not tagged(cell, "solution")], page)
        targets |= {page.name: Target(page.name, "", source.stem)} | page.targets
    return targets


def notebook(
    source: Path,
    solutions: bool = True,
    seed: int | None = None,
    site: str | None = None,
    targets: dict[str, Target] | None = None,
) -> NotebookNode:
    """Return a chapter for plain Jupyter. Links that leave it go to the site, if that is given."""
    cells, page = read(source), page_of(source)
    cells = [cell for cell in cells if not tagged(cell, "stub")] if solutions else practice(cells)
    cells = plain(cells, page)
    links = Links(ROOT, page.name, (targets or book_targets(solutions)) | page.targets, site)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("lines_to_next_cell", None)
        if cell.cell_type == "markdown":
            cell.source = links.resolve(cell.source)
        elif seed is not None:
            cell.source = re.sub(r"(?m)^SEED = \d+", f"SEED = {seed}", cell.source)
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def write(
    folder: Path, solutions: bool = True, seed: int | None = None, site: str | None = None
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    targets = book_targets(solutions)
    for source in SOURCES:
        made = notebook(source, solutions, seed, site, targets)
        nbformat.write(made, folder / f"{source.stem}.ipynb")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--coursework", action="store_true", help="leave out the solutions")
    parser.add_argument("--seed", type=int, help="replace every chapter's seed")
    parser.add_argument("--site", help="the address of the published book, for links to it")
    options = parser.parse_args()
    if options.site and not re.match(r"https?://", options.site):
        parser.error(f"--site must start with https:// or http://, unlike {options.site!r}")
    write(options.folder, not options.coursework, options.seed, options.site)
    print(f"Wrote {len(SOURCES)} notebooks to {options.folder}")
