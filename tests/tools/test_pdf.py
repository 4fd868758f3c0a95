"""What the PDF prints of a page's folded code and explorables."""

import pdf_code
import pdf_layout
import pytest
from bs4 import BeautifulSoup

FOLDED = """\
import math
import os
SIZE = 3
def area(side):
    return math.pi * side**2
for name in "ab":
    print(name)
values = [SIZE]
values = values * 2
assert values
"""


def cell(code, folded=False):
    html = f'<div class="cell_input"><pre>{code}</pre></div>'
    return f'<div class="cell">{f"<details>{html}</details>" if folded else html}</div>'


@pytest.mark.parametrize(
    ("use", "printed"),
    [
        (cell("print(values)"), ["SIZE = 3", "values = [SIZE]", "values = values * 2"]),
        ('<p><code class="literal">area(2)</code></p>', ["import math", "def area(side):"]),
        (cell("for name in [1]:\n    print(name)"), []),
        (cell("SIZE = 4") + cell("print(SIZE)"), []),
        (cell("print(SIZE)", folded=True), []),
    ],
)
def test_only_the_folded_code_in_use_is_printed(use, printed):
    article = BeautifulSoup(cell(FOLDED, folded=True) + use, "html.parser")
    pdf_code.show_what_is_used(article)
    lines = "".join(listing.text for listing in article.select(".highlight")).splitlines()
    assert [line for line in lines if line[:1].strip()] == printed


def test_an_explorable_becomes_its_panels():
    frames = [
        f'<img src="{k}" data-state="n: {k}" data-remark="&lt;b&gt;" {marks}>'
        for k, marks in enumerate(["data-panel hidden", "", "data-panel hidden"])
    ]
    article = BeautifulSoup(
        f'<div class="explorable">{"".join(frames)}<input></div>', "html.parser"
    )
    pdf_layout.show_panels(article)
    assert [panel.text for panel in article.select(".panel")] == ["n: 0<b>", "n: 2<b>"]
    assert not article.select("[hidden], input")
