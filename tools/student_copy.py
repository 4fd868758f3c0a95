"""Make a chapter's cells into practice: stubs for the solutions, and checks that never stop."""

import re
from base64 import b64encode
from itertools import groupby
from typing import NamedTuple

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

EXERCISE = re.compile(r"(?m)^:{3,}\{exercise\} *(.*)\n(?::\w+:.*\n)*?:label: *(\S+)")
CHECK = re.compile(r"@check\(([^)]*?),?\s*\)")
HOW_TO = (
    "Write each answer in the cell under its exercise. Run it, and then the folded check below it, "
    "which says what looks wrong. The last cell sums up. To start here, without running the "
    "chapter, run the next cell first."
)


def tagged(cell: NotebookNode, *tags: str) -> bool:
    return any(tag in cell.metadata.get("tags", ()) for tag in tags)


class Exercise(NamedTuple):
    title: str
    label: str
    cells: list[NotebookNode]  # from its statement up to the next exercise

    def code(self, tag: str) -> list[str]:
        return [c.source for c in self.cells if c.cell_type != "markdown" and tagged(c, tag)]

    def names(self) -> list[str]:
        """Return the names that its checks ask for."""
        arguments = CHECK.findall("\n".join(self.code("check")))
        return re.findall(r"\w+", " ".join(arguments))


def exercises(cells: list[NotebookNode]) -> list[Exercise]:
    found: list[Exercise] = []
    for cell in cells:
        if cell.cell_type == "markdown":
            found += [Exercise(title, label, []) for title, label in EXERCISE.findall(cell.source)]
        if found:
            found[-1].cells.append(cell)
    return found


def needed(cells: list[NotebookNode]) -> list[str]:
    """Return the code on which an exercise may depend: the first cell, and those tagged given."""
    first, *rest = (cell for cell in cells if cell.cell_type == "code")
    return [first.source, *(cell.source for cell in rest if tagged(cell, "given"))]


def lenient(check: str) -> str:
    return CHECK.sub(r"@check(\1, strict=False)", check)


def sealed(quiz: str) -> str:
    """Encode a quiz's text, since not every editor keeps its cell folded."""
    return re.sub(
        r'(?s)\bquiz\(\s*r"""(.*?)"""\s*\)',
        lambda text: (
            "from base64 import b64decode\n\n"
            f'quiz(b64decode("{b64encode(text[1].encode()).decode()}").decode())'
        ),
        quiz,
    )


def answer_cell(source: str = "") -> NotebookNode:
    # With the second tag, Run All goes on when the student's own code fails.
    return new_code_cell(source, metadata={"tags": ["answer", "raises-exception"]})


def folded_cell(source: str, prompt: str) -> NotebookNode:
    metadata = {"tags": ["hide-input"], "mystnb": {"code_prompt_show": prompt}}
    return new_code_cell(source, metadata=metadata)


def without_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    kept = []
    for is_answer, group in groupby(cells, lambda cell: tagged(cell, "stub", "solution", "check")):
        run = list(group)
        if not is_answer:
            kept += run
            continue
        if stubs := [answer_cell(cell.source) for cell in run if tagged(cell, "stub")]:
            kept += stubs
        elif any(cell.cell_type == "code" for cell in run):
            kept.append(answer_cell())
        else:
            kept.append(new_markdown_cell("*Your answer.*", metadata={"tags": ["answer"]}))
        for cell in run:
            if tagged(cell, "check"):
                kept.append(folded_cell(lenient(cell.source), "Run this to check your answer"))
                kept[-1].metadata.tags.append("check")
    return kept


def with_start(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Repeat what the exercises need just before the first of them."""
    for k, cell in enumerate(cells):
        if cell.cell_type == "markdown" and (first := EXERCISE.search(cell.source)):
            return [
                *cells[:k],
                new_markdown_cell(f"{cell.source[: first.start()]}\n{HOW_TO}"),
                folded_cell("\n\n".join(needed(cells[:k])), "All that the exercises need"),
                new_markdown_cell(cell.source[first.start() :]),
                *cells[k + 1 :],
            ]
    return cells


def practice(cells: list[NotebookNode]) -> list[NotebookNode]:
    names = {task.title or task.label: task.names()[0] for task in exercises(cells) if task.names()}
    cells = with_start(without_solutions(cells))
    for cell in cells:
        if cell.cell_type == "code":
            cell.source = sealed(cell.source)
    summary = f"from selfsim_book import report\n\nreport({names!r})"
    return [*cells, folded_cell(summary, "How far have you got?")]
