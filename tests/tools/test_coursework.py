"""The student copies: no solution leaks, and nothing but its own check depends on one."""

import json
import re
import symtable

import chapters
import pytest
from chapters import tagged

pytestmark = pytest.mark.parametrize("source", chapters.SOURCES, ids=lambda path: path.stem)


def names(cells):
    """Return the global names that the cells' code binds, and those that it reads."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    top = symtable.symtable(code, "cells", "exec")
    scopes = [top]
    for scope in scopes:
        scopes += scope.get_children()
    read = {
        s.get_name() for t in scopes for s in t.get_symbols() if s.is_referenced() and s.is_global()
    }
    return {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}, read


def parts(source):
    """Return the cells before the first exercise, and then those of each exercise."""
    groups = [[]]
    for cell in chapters.whole(source).cells:
        if "{exercise}" in cell.source:
            groups.append([])
        groups[-1].append(cell)
    return groups


def test_no_solution_leaks(source):
    cells, student = chapters.whole(source).cells, chapters.coursework(source).cells
    inside = False
    for cell in cells:  # what the book folds away is exactly what is tagged
        inside |= "{solution-start}" in cell.source
        assert inside == tagged(cell, "solution", "check")
        inside &= "{solution-end}" not in cell.source
    public = [cell.source for cell in cells if not tagged(cell, "solution")]
    assert [cell.source for cell in student if not tagged(cell, "answer")] == public
    assert not re.search(r"\{solution|\"solution\"", json.dumps(student))
    assert [cell.source for cell in student if tagged(cell, "answer")] == [""] * (
        len(parts(source)) - 1
    )


def test_a_check_needs_its_own_answer_and_nothing_else_needs_any(source):
    body, *exercises = parts(source)
    assert len(exercises) >= 3
    assert any(tagged(cell, "check") for cells in exercises for cell in cells)
    known, hidden = names(body)[0], set()
    for cells in exercises:
        given = [cell for cell in cells if not tagged(cell, "solution", "check")]
        checks = [cell for cell in cells if tagged(cell, "check")]
        solution, needs = names(cell for cell in cells if tagged(cell, "solution"))
        known |= names(given)[0]
        own, used = names(checks)
        assert not (names(given)[1] | used | needs) - solution - own & hidden
        if solution or checks:
            answers = (used - own) & (solution - known)
            assert answers, "the check would pass, or fail for good, on the empty answer"
            assert not used & solution & known, "the solution redefines what the check reads"
            task = " ".join(cell.source for cell in given)
            assert all(re.search(rf"`{name}\b", task) for name in answers), (
                f"the task must name {answers}"
            )
            assert any("assert" in cell.source for cell in checks)
        hidden |= (solution | own) - known
