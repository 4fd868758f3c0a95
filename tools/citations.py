"""Link each citation by author and year to its entry in the bibliography.

The sources keep plain text, such as "Schwarz (1978)", so that they read well in any notebook.
"""

import re
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

PAGE = "book/bibliography"
ENTRY = re.compile(r"(?m)^(\S.*) \((\d{4}[ab]?)\)\n: ")
ANY_CITATION = re.compile(
    r"\b[A-Z][\w'’-]+(?:\s+et\s+al\.)?(?:\s+\(|,\s+)(?:18|19|20)\d\d[ab]?[,;)]"
)
UNLINKED = (nodes.reference, nodes.title, nodes.FixedTextElement, nodes.literal, nodes.math)

log = logging.getLogger(__name__)


def anchor(authors: str, year: str) -> str:
    return nodes.make_id(f"ref {authors} {year}")


@cache
def known_citation(root: Path) -> re.Pattern[str]:
    """Return a pattern with one group for each entry, named after its anchor."""
    entries = ENTRY.findall((root / f"{PAGE}.md").read_text(encoding="utf-8"))
    forms = []
    for authors, year in entries:
        names = r"\s+".join(map(re.escape, authors.split()))
        if authors.count(",") > 1:  # four authors or more may be shortened
            names = rf"(?:{names}|{authors.partition(',')[0]}\s+et\s+al\.)"
        group = anchor(authors, year).replace("-", "_")
        forms.append(rf"(?P<{group}>\b{names}(?:\s+\({year}\)|,?\s+\(?{year}))")
    return re.compile("|".join(forms))


def in_prose(text: nodes.Text, excluded: tuple[type, ...] = UNLINKED) -> bool:
    parent = text.parent
    while parent is not None and not isinstance(parent, excluded):
        parent = parent.parent
    return parent is None


def link(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if docname == PAGE:
        for term in doctree.findall(nodes.term):
            if entry := ENTRY.match(term.astext() + "\n: "):
                term["ids"].append(anchor(*entry.groups()))
        return
    page = app.builder.get_relative_uri(docname, PAGE)
    for paragraph in doctree.findall(nodes.paragraph):
        join_lines(paragraph)
    for text in list(filter(in_prose, doctree.findall(nodes.Text))):
        pieces, done = [], 0
        for found in known_citation(Path(app.srcdir)).finditer(text):
            assert found.lastgroup  # every form of a citation is a named group
            target = f"{page}#{found.lastgroup.replace('_', '-')}"
            pieces.append(nodes.Text(text[done : found.start()]))
            pieces.append(nodes.reference("", found[0], refuri=target, internal=True))
            done = found.end()
        pieces.append(nodes.Text(text[done:]))
        for unknown in ANY_CITATION.findall("|".join(pieces[::2])):
            log.warning(f"'{unknown}' is not in the bibliography.", location=docname)
        if done:
            text.parent.replace(text, pieces)


def join_lines(paragraph: nodes.paragraph) -> None:
    """Make one text of neighbouring ones, since a citation may run over the end of a line."""
    for i in reversed(range(1, len(paragraph))):
        if isinstance(paragraph[i - 1], nodes.Text) and isinstance(paragraph[i], nodes.Text):
            paragraph[i - 1] = nodes.Text(paragraph[i - 1] + paragraph.pop(i))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", link)
    return {"parallel_read_safe": True}
