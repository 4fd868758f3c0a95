"""Print the folded definitions that a chapter's prose and open code use."""

import ast
import re
import symtable

from bs4 import BeautifulSoup, Tag
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer


def statements(code: str) -> list[str]:
    """Split a cell into its statements, each with the comment at the end of its line."""
    lines, found = code.splitlines(), []
    for node in ast.parse(code).body:
        start = min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])
        found.append("\n".join(lines[start - 1 : node.end_lineno]))
    return found


def names(code: str) -> tuple[set[str], set[str]]:
    """Return the global names that the code binds, and those that it reads."""
    top = symtable.symtable(code, "cell", "exec")
    scopes = [top]
    for scope in scopes:
        scopes += scope.get_children()
    symbols = [symbol for scope in scopes for symbol in scope.get_symbols()]
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    read = {s.get_name() for s in symbols if s.is_referenced() and s.is_global()}
    return bound, read


def named_in_prose(article: Tag) -> set[str]:
    """Return the names that the text quotes. A single letter is as a rule an argument."""
    literals = [code.text for code in article.select("p code.literal")]
    return {found[0] for text in literals if (found := re.match(r"[A-Za-z_]\w+", text))}


def listing(code: list[str]) -> BeautifulSoup:
    spaced = [f"\n{each}\n" if each.startswith(("def ", "@")) else each for each in code]
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(spaced))
    html = highlight(text, PythonLexer(), HtmlFormatter())
    return BeautifulSoup(f'<div class="cell_input">{html}</div>', "html.parser")


def show_what_is_used(article: Tag) -> None:
    """Go through the cells backwards, keeping each folded statement that binds a name in use."""
    cells = [(pre, pre.css.closest(".cell > details")) for pre in article.select(".cell_input pre")]
    in_open = set().union(*(names(pre.text)[0] for pre, fold in cells if not fold))
    in_prose = named_in_prose(article) - in_open
    needed: set[str] = set()
    for pre, fold in reversed(cells):
        kept: list[str] = []
        for statement in reversed(statements(pre.text)):
            bound, read = names(statement)
            if statement.startswith("for "):
                read -= bound  # a loop sets its own variables
            is_function = statement.startswith(("def ", "@"))
            if (
                not fold
                or bound & needed
                or (bound & in_prose and (is_function or len(bound) == 1))
            ):
                kept.insert(0, statement)
                in_prose -= bound
                needed = (needed - bound) | read
        if fold and kept and fold.parent:
            fold.parent.insert(0, listing(kept))
