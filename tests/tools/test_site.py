"""Build a book of one small chapter with the real settings, and read it as a reader would."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pdf
import proofread
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

ROOT = Path(__file__).parents[2]
CHAPTER = """\
# %% [markdown]
# # A chapter
#
# White noise is white noise: see {numref}`fig-dot`, {numref}`tab-one` and [the note](#sec-inner).
# The pictures come from `square`.

# %% tags=["hide-cell"]
import io
from IPython.display import HTML, Image
from PIL.Image import new

def square(side):
    new("RGB", (side, side), "red").save(file := io.BytesIO(), "png")
    return Image(file.getvalue())

# %% tags=["hide-input"] mystnb={"table": {"caption": "A cell.", "name": "tab-one"}}
HTML("<table><tr><td>1</td></tr></table>")

# %% [markdown] tags=["note"]
# **Against the paper: a slip**
#
# (sec-inner)=
# A zebra.

# %% tags=["note"] mystnb={"image": {"alt": "Red"}, "figure": {"caption": "Ab", "name": "fig-dot"}}
square(40)

# %% [markdown] tags=["note"]
# **A second note**
#
# (sec-check)=

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: it is so"}
assert True

# %% [markdown]
# :::{exercise} Guess
# :label: ex-guess
# What is the word?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-guess
# :class: dropdown
# :::
# (sec-answer)=
# It is quokka.

# %% tags=["solution"] mystnb={"image": {"alt": "Red"}, "figure": {"caption": "A quokka."}}
print("wom" + "bat")
square(50)

# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
"""
FILES = {
    "_toc.yml": "format: jb-book\nroot: book/index\nparts:\n- caption: All\n  numbered: 1\n"
    "  chapters:\n  - file: notebooks/01_a\n  - file: book/glossary\n",
    "book/index.md": "# Front\n\n[The answer](#sec-answer)\n",
    "book/glossary.md": "# Glossary\n\nWhite noise\n: Uncorrelated values.\n",
    "book/bibliography.md": "---\norphan: true\n---\n# Books\n\nSchwarz (1978)\n: A paper.\n",
    "book/moved.yml": "07_old:\n  pages: [01_a]\n  anchors: {a-lost-title: sec-inner}\n",
    "notebooks/01_a.py": CHAPTER,
}
PAGE = "notebooks/01_a.html"
GITHUB = {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "owner/name"}


def build(root, **settings):
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB", "SELFSIM_SOL"))}
    command = [Path(sys.executable).with_name("jupyter-book"), "build", root, "-W"]
    done = subprocess.run(command, env=plain | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    for folder in ("tools", "book/_static", "book/_templates", "lib"):
        shutil.copytree(ROOT / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for pattern in ("_config.yml", "pyproject.toml", "README.md", "LICENSE", "requirements*.txt"):
        for file in ROOT.glob(pattern):
            shutil.copy(file, root)
    (root / "notebooks").mkdir()
    for name, text in FILES.items():
        (root / name).write_text(text)
    build(root, **GITHUB)
    return root


def read(root):
    return BeautifulSoup((root / "_build/html" / PAGE).read_text(encoding="utf-8"), "html.parser")


def check_parts(page):
    def texts(query):
        return [element.text.strip() for element in page.select(query)]

    assert texts("article summary") == [
        "Set-up: imports and settings",
        "Code",
        "Against the paper: a slip",
        "A second note",
        "Checked: it is so",
        "Solution",
    ]
    assert texts("figcaption .caption-number") == ["Table 1.1", "Figure 1.1", "Figure 1.2"]
    assert texts(".std-numref") == ["Figure 1.1", "Table 1.1"]
    assert texts("a.term") == ["White noise"]
    assert [link["href"] for link in page.select(".downloads a:not([download])")] == [
        "https://github.com/owner/name/blob/HEAD/notebooks/01_a.py",
        "https://mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab/tree/notebooks/01_a.py",
    ]


def check_in_a_browser(address):
    with sync_playwright() as playwright:
        page = proofread.launch(playwright).new_page()
        page.goto(f"{address}#sec-check")
        expect(page.locator("details.check pre")).to_be_visible()
        zebra = page.get_by_text("zebra")
        expect(zebra).to_be_hidden()
        for _ in range(2):  # the second time, the address does not change
            page.get_by_text("the note").click()
            expect(zebra).to_be_in_viewport()
            page.locator("#fig-dot img").click()
            expect(page.locator("dialog.enlarged img")).to_be_visible()
            page.keyboard.press("Escape")
            page.get_by_text("a slip").click()
            expect(zebra).to_be_hidden()
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        expect(zebra).to_be_visible()
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        expect(zebra).to_be_hidden()
        page.goto(f"{address}?highlight=zebra")
        expect(zebra).to_be_visible()
        assert page.evaluate("async () => (await document.fonts.load('9px Book Serif')).length")


def check_search_and_old_addresses(site):
    with sync_playwright() as playwright:
        page = proofread.launch(playwright).new_page()
        for old, new in [("", ""), ("#a-lost-title", "#sec-inner"), ("#fig-dot", "#fig-dot")]:
            page.goto((site / "notebooks/07_old.html").as_uri() + old)
            expect(page).to_have_url((site / PAGE).as_uri() + new)
        page.goto((site / "search.html").as_uri() + "?q=white+noises")
        results = page.locator("ul.search > li")
        expect(results.first).to_contain_text("Glossary: White noiseUncorrelated values.")
        expect(results.filter(has_text="A chapter")).to_contain_text("is white noise: see")
        assert not page.page_errors()


def check_pdf(root):
    site = root / "_build/html"
    assert "selfsim.pdf" not in (site / "book/index.html").read_text(encoding="utf-8")
    pages = [page.extract_text() for page in PdfReader(pdf.write(site, root)).pages]
    listed = int(re.search(r"A chapter\s+(\d+)", pages[1])[1])
    assert "zebra" in pages[listed - 1] and str(listed) in pages[listed - 1].split()
    assert "def square" in pages[listed - 1] and "assert True" not in pages[listed - 1]
    assert [k for k, text in enumerate(pages, 1) if "quokka" in text] == [len(pages)]
    assert re.search(rf"solution on page\s+{len(pages)}", pages[listed - 1])
    assert "../selfsim.pdf" in (site / "book/index.html").read_text(encoding="utf-8")


def packed(site):
    with zipfile.ZipFile(site / "selfsim.zip") as archive:
        return {name.removeprefix("selfsim/") for name in archive.namelist() if "notebooks" in name}


def traces(site):
    files = [file for file in site.rglob("*") if file.is_file()]
    files = [file for file in files if "_static" not in file.parts or file.name == "passages.js"]
    secrets = (b"quokka", b"wombat", b"square(50)")
    return {file.name for file in files if any(word in file.read_bytes() for word in secrets)}


# One test, so that the book is built once however the tests are shared out.
def test_a_book_is_built_and_then_rebuilt_without_its_solutions(built):
    site = built / "_build/html"
    check_parts(read(built))
    if proofread.find_browser():
        check_in_a_browser((site / PAGE).as_uri())
        check_search_and_old_addresses(site)
        check_pdf(built)
    assert packed(site) == {"notebooks/01_a.ipynb", "notebooks/coursework/01_a.ipynb"}
    downloads = {"01_a.ipynb", "07_old.ipynb"}
    assert traces(site) - {"selfsim.pdf"} == {"01_a.html", "searchindex.js"} | downloads
    assert len(list(site.glob("_images/*"))) == 2

    (built / "notebooks/01_a.py").write_text(CHAPTER.replace("A cell.", "Reworded."))
    assert "Executed 0 chapters" in build(built, SELFSIM_SOLUTIONS="no")
    assert traces(site) == set() and not (site / "selfsim.pdf").exists()
    assert packed(site) == {"notebooks/coursework/01_a.ipynb"}
    assert len(list(site.glob("_images/*"))) == 1
    assert (site / "_static/fonts/serif-LICENSE.txt").exists()
    page = read(built)
    assert "Reworded." in page.text and page.select("#sec-answer")
    assert [link.text for link in page.select(".downloads a")] == ["Notebook without solutions"]
