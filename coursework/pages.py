"""The students' feedback, and the lecturer's page of written answers."""

import html
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from jinja2 import Environment, FileSystemLoader
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from .classroom import Classroom, save
from .questions import WRITTEN_MARKS
from .tables import spell

_MATH = re.compile(r"(\$\$[^$]+\$\$|\$[^$\s](?:[^$\n]*[^$\s])?\$)")


def typeset(text: str) -> Markup:
    """Turn TeX between dollars into MathML, which needs no script. All else stays text."""
    parts = _MATH.split(text)
    return Markup("").join(_formula(part) if k % 2 else part for k, part in enumerate(parts))


def _formula(tex: str) -> Markup:
    try:
        formula = convert_to_element(tex.strip("$"))
    except Exception:  # the converter has many errors of its own
        return escape(tex)
    for element in formula.iter():
        element.text = element.text and html.unescape(element.text)
        element.attrib = {k: v for k, v in element.attrib.items() if k not in ("href", "style")}
    return Markup(ElementTree.tostring(formula, "unicode", short_empty_elements=False))


_PAGES = Environment(loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True)
_PAGES.filters |= {"spell": spell, "typeset": typeset}


def write(room: Classroom, name: str, reports: list[dict[str, Any]]) -> dict[str, Path]:
    """Write a set's pages, and return each student's. That of a lost submission stays as it is."""
    reports, paths = [report | _wording(report["key"]) for report in reports], {}
    for report in reports:
        student = report["row"]["id"]
        paths[student] = path = room.folder("feedback") / name / f"{student}.html"
        if not (
            report["gone"]
            and path.exists()
            and f"is {report['row']['total']} out" in path.read_text()
        ):
            _render(path, "feedback.html", **report)
    _render(room.folder("marks") / f"{name}-written.html", "written.html", reports=reports)
    return paths


def _wording(key: dict[str, Any]) -> dict[str, Any]:
    """Return what the pages quote from a paper. Only the lecturer's page shows the guide."""
    cells = {cell["id"]: cell["source"] for cell in key["notebook"]["cells"]}

    def heading(cell: str) -> str:
        return cell.splitlines()[0].lstrip("# ").rsplit(" (", 1)[0]

    asked = [
        (q["name"], heading(cells[f"question-{q['name']}"]), q["marks"]) for q in key["questions"]
    ]
    table = [line for line in cells["question-written"].splitlines() if line.startswith("|")]
    return {
        "title": heading(next(iter(cells.values()))),
        "asked": asked,
        "written": (heading(cells["question-written"]), WRITTEN_MARKS),
        "rubric": [line.replace("`", "").strip("| ").split(" | ") for line in table[2:]],
        "guide": key["guide"],
    }


def _render(path: Path, template: str, **fields: Any) -> None:
    save(path, _PAGES.get_template(template).render(fields).encode(errors="replace"))
