"""Link each chapter's first use of a term to the glossary, so that the sources stay plain.

An entry such as "Fractional Brownian motion (fBm)" is found by either name, and in the plural.
"""

import re
from functools import cache
from pathlib import Path

import folds
from citations import UNLINKED, in_prose, join_lines
from docutils import nodes
from sphinx.application import Sphinx

PAGE = "book/glossary"
ENTRY = re.compile(r"(?m)^(\S.*)\n: ")
NOT_PROSE = (*UNLINKED, nodes.caption, nodes.table, nodes.comment, folds.details)


def names(entry: str) -> list[str]:
    main, _, others = entry.replace("\\", "").partition(" (")
    return [main, *filter(None, others.removesuffix(")").split(", "))]


def anchor(entry: str) -> str:
    return nodes.make_id(f"term {names(entry)[0]}")


def spellings(name: str) -> str:
    """Allow a line break, a plural and a capital, but keep an abbreviation as it is."""
    pattern = r"\s+".join(map(re.escape, name.split()))
    if name.split()[0][1:] != name.split()[0][1:].lower():
        return pattern
    stem = f"{pattern[:-1]}(?:y|ies)" if name.endswith("y") else f"{pattern}(?:e?s)?"
    return f"(?i:{stem})"


@cache
def known_term(root: Path) -> tuple[re.Pattern[str], list[str]]:
    """Return a pattern with a group for each name, the longest first, and the groups' anchors."""
    entries = ENTRY.findall((root / f"{PAGE}.md").read_text(encoding="utf-8"))
    pairs = [(name, anchor(entry)) for entry in entries for name in names(entry)]
    pairs.sort(key=lambda pair: -len(pair[0]))
    groups = "|".join(f"({spellings(name)})" for name, _ in pairs)
    return re.compile(rf"(?<![\w-])(?:{groups})(?![\w-])"), [target for _, target in pairs]


def link(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if docname == PAGE:
        for term in doctree.findall(nodes.term):
            term["ids"].append(anchor(term.astext()))
    if not docname.startswith("notebooks/"):
        return
    page, seen = app.builder.get_relative_uri(docname, PAGE), set()
    pattern, anchors = known_term(Path(app.srcdir))
    for paragraph in doctree.findall(nodes.paragraph):
        join_lines(paragraph)
    for text in [text for text in doctree.findall(nodes.Text) if in_prose(text, NOT_PROSE)]:
        pieces, done = [], 0
        for found in pattern.finditer(text):
            assert found.lastindex  # every name is a group
            target = anchors[found.lastindex - 1]
            if target not in seen:
                seen.add(target)
                options = {"refuri": f"{page}#{target}", "reftitle": "In the glossary"}
                pieces.append(nodes.Text(text[done : found.start()]))
                pieces.append(nodes.reference("", found[0], classes=["term"], **options))
                pieces[-1]["internal"], done = True, found.end()
        if done:
            text.parent.replace(text, [*pieces, nodes.Text(text[done:])])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", link, priority=600)  # after the folds and the citations
    return {"parallel_read_safe": True}
