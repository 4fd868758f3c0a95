"""The downloaded notebooks: plain to read, with live links, and no solution for the student."""

import json
import re
from functools import cache

import chapters
import nbformat
import pdf_code
import pytest
import student_copy
from markdown_it import MarkdownIt
from nbclient import NotebookClient
from nbformat.v4 import new_markdown_cell, new_notebook
from plain_links import Links, Target
from plain_markdown import Page
from student_copy import tagged

every_chapter = pytest.mark.parametrize("source", chapters.SOURCES, ids=lambda path: path.stem)
SITE = "https://example.org/selfsim"
RAW = r"(?m):::|```\{|\{[\w:-]+\}<code>|^(<p>)?(\([\w-]+\)=|:[\w-]+:|% |: |\+\+\+)|\[\^|\]\(\S+\)"
targets = cache(chapters.book_targets)


@cache
def download(source, solutions, site=None):
    return chapters.notebook(source, solutions, site=site, targets=targets(solutions))


def shown(notebook):
    """Return the HTML that a plain Markdown reader makes, with the mathematics set aside."""
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    texts = [re.sub(r"(?s)\$\$.+?\$\$|(?<!\\)\$[^$]+\$", "MATH", text) for text in texts]
    return "\n".join(map(MarkdownIt().enable("table").render, texts))


@every_chapter
@pytest.mark.parametrize("solutions", [True, False])
def test_no_raw_markup_and_folds_start_closed(source, solutions):
    notebook = download(source, solutions)
    nbformat.validate(notebook)
    html = shown(notebook)
    assert not re.findall(f"(.{{0,30}}(?:{RAW[4:]}).{{0,30}})", html, re.MULTILINE)
    assert "MATH (eq-" not in html and "language-{" not in html
    for cell in notebook.cells:  # Jupyter would take the mark of a quotation for "greater than"
        formulas = re.findall(r"(?s)\$\$.+?\$\$|(?<!\\)\$[^$]+\$", cell.source)
        assert cell.cell_type == "code" or not any("\n>" in tex for tex in formulas)
    for cell in notebook.cells:
        assert cell.cell_type != "raw" and "mystnb" not in cell.metadata
        if cell.cell_type == "code" and tagged(cell, *chapters.FOLDED):
            assert cell.metadata.jupyter.source_hidden


@every_chapter
@pytest.mark.parametrize("solutions", [True, False])
@pytest.mark.parametrize("site", [None, SITE])
def test_no_dead_link(source, solutions, site):
    sources = {f"{each.stem}.ipynb": each for each in chapters.SOURCES}
    for address in re.findall(r'(?:href|src)="([^"]*)"', shown(download(source, solutions, site))):
        file, _, fragment = address.partition("#")
        if file.startswith(SITE):
            page = file.removeprefix(f"{SITE}/").removesuffix(".html")
            assert list(chapters.ROOT.glob(f"{page}.*")), address
        elif not re.match("https?://|data:", address):
            assert not (site and file), "a notebook that is downloaded alone has no neighbours"
            other = download(sources[file] if file else source, solutions, site)
            anchor = f'<a id="{fragment}">'
            assert not fragment or any(anchor in cell.source for cell in other.cells), address


@every_chapter
def test_no_solution_leaks(source):
    cells, student = chapters.read(source), download(source, False)
    inside = False
    for cell in cells:  # what the book folds away is exactly what is tagged
        inside |= "{solution-start}" in cell.source
        assert inside == tagged(cell, "solution", "check")
        inside &= "{solution-end}" not in cell.source
    assert not re.search(r'\{solution|"solution"|\*\*Solution', json.dumps(student))
    public = "\n".join(cell.source for cell in cells if not tagged(cell, "solution"))
    hidden = "\n".join(cell.source for cell in cells if tagged(cell, "solution"))
    given_out = "\n".join(cell.source for cell in student.cells)
    for line in hidden.split("\n"):
        assert len(line) < 20 or line in public or line not in given_out
    assert sum(tagged(c, "answer") for c in student.cells) == len(student_copy.exercises(cells))
    for cell in student.cells:
        if cell.cell_type == "code":
            assert not re.search(r"(?m)^\+ ", cell.source), "the quiz shows its answers"
            assert cell.source.count("@check(") == cell.source.count("strict=False)\ndef ")


def names(codes):
    return pdf_code.names("\n".join(codes))


@every_chapter
def test_nothing_but_its_own_check_needs_an_answer(source):
    cells = chapters.read(source)
    tasks = student_copy.exercises(cells)
    if "appendix" not in source.stem:
        first_course = int(source.stem[:2]) <= 4
        assert len(tasks) >= (6 if first_course else 3)
        assert any(task.code("check") for task in tasks)
    code = [cell for cell in cells if cell.cell_type == "code"]
    known, needs = names(cell.source for cell in code if not tagged(cell, "solution", "check"))
    solved, _ = names(cell.source for cell in code if tagged(cell, "solution"))
    assert not needs & solved - known


def test_run_all_reaches_the_end_and_reports():
    """Chapter 2, from its exercises on: one answer crashes, one is wrong, one is untouched."""
    (source,) = [each for each in chapters.SOURCES if each.stem == "02_grouping"]
    cells = chapters.notebook(source, solutions=False, targets=targets(False)).cells
    cells = cells[next(k for k, c in enumerate(cells) if student_copy.HOW_TO in c.source) :]
    _, crashes, wrong, *_ = [cell for cell in cells if tagged(cell, "answer")]  # the first is prose
    crashes.source = "def rand_index(a, b):\n    return 1 / 0\nrand_index(0, 0)"
    wrong.source = "def merge_cost(a, b):\n    return 0"
    done = NotebookClient(new_notebook(cells=cells)).execute()
    summary = done.cells[-1].outputs[0].text
    assert summary.startswith("0 of ")
    assert re.findall(r"  (\w[\w ]*):", summary)[:3] == ["Error", "Not yet", "Unanswered"]


MYST = r"""# A title
(sec-one)=
## First part
::::{admonition} Against the `paper`
:class: dropdown
:::{prf:theorem} Small
:label: thm-small
$$
a = b
$$ (eq-same)
:::
::::
```python
# (not-a-label)=
```
See {eq}`eq-same`, {prf:ref}`thm-small`, [](#sec-one), {numref}`Fig. %s <fig-far>`, $f[x](y)$,
`g[0](1)`, {term}`spectra <spectrum>`, [the part](#first-part) and [claims](../book/claims.md)."""


@pytest.mark.parametrize("site", [None, SITE + "/"])
def test_each_kind_of_markup(site):
    page = Page("notebooks/03_here", "3")
    (cell,) = chapters.plain([new_markdown_cell(MYST)], page)
    elsewhere = {
        "fig-far": Target("notebooks/05_far", "fig-far", "Figure 5.2", "5.2"),
        "book/claims": Target("book/claims", "", "Claims"),
    }
    text = Links(chapters.ROOT, page.name, page.targets | elsewhere, site).resolve(cell.source)
    far = f"{SITE}/notebooks/05_far.html" if site else "05_far.ipynb"
    for part in [
        "> **Against the `paper`**",
        '<a id="thm-small"></a>**Theorem 3.1 (Small).**',
        r"> > $$ a = b \tag{3.1} $$",
        "```python\n# (not-a-label)=\n```",
        "[(3.1)](#equation-eq-same), [Theorem 3.1](#thm-small), [First part](#sec-one)",
        f"[Fig. 5.2]({far}#fig-far), $f[x](y)$,\n`g[0](1)`, spectra, [the part](#first-part)",
        f"and [claims]({SITE}/book/claims.html)." if site else "and claims.",
    ]:
        assert part in text


def test_the_claims_name_the_right_chapters():
    claims = (chapters.ROOT / "book/claims.md").read_text(encoding="utf-8")
    links = re.findall(r"\[(\d+)\. [^]]*\]\(#([\w-]+)\)", claims)
    wrong = [x for n, x in links if f"/{int(n):02}_" not in targets(True)[x].page]
    assert links and not wrong
