"""Print the built site as one PDF, with contents and page numbers, and offer it on the site."""

import io
import re
import sys
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

import pdf_code
import pdf_layout
import yaml
from bs4 import BeautifulSoup, Tag
from playwright.sync_api import Page, sync_playwright
from proofread import find_browser, launch
from pypdf import PdfReader

ROOT = Path(__file__).parents[1]
NAME = "selfsim.pdf"
OFFER = re.compile(r"<!-- pdf: (\S*) -->")  # left by book_extension.py, with the way to the root
# The manuals of the software, with their sections, are for the site alone.
UNPRINTED = ("book/api", "book/performance", "book/marking", "book/contributing")
SOLUTIONS = "solutions"  # the name of the part at the back
CLOSING = ("What we found", "Further reading", "Quick questions", "Exercises")  # not listed
NOTE = (
    "Each chapter is a notebook. This edition prints the code that the text uses, and leaves out "
    "that of the figures and of the tests behind the lines marked “Checked”. The notebooks, the "
    "library's manual and the pages marked “online” are on the website of the book."
)
NUMBERS = ":is(.pdf-contents > a, a.page-of) > b"  # where a link gives its target's page
PREPARE = f"""async places => {{
    for (const b of document.querySelectorAll("{NUMBERS}"))
        b.textContent = places[b.parentElement.hash.slice(1)] ?? "";
    document.querySelectorAll("details.aside").forEach(d => d.open = true);
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
}}"""
PAGE_NUMBER = '<div style="width:100%;font:9pt serif;text-align:center" class="pageNumber"></div>'
PAPER: dict[str, Any] = {
    "format": "A4",
    "margin": {"top": "18mm", "bottom": "20mm", "left": "20mm", "right": "20mm"},
    "display_header_footer": True,
    "header_template": "<div></div>",
    "footer_template": PAGE_NUMBER,
    "print_background": True,
    "outline": True,
    "tagged": True,  # without which there is no outline
}


def parts(toc: Path) -> dict[str, list[str]]:
    """Return the pages under each part's caption. The front page has none."""
    book = yaml.safe_load(toc.read_text(encoding="utf-8"))
    found = {"": [book["root"]]}
    for part in book["parts"]:
        files = [chapter["file"] for chapter in part["chapters"]]
        found[part["caption"]] = [file for file in files if file not in UNPRINTED]
    return found


def anchor(page: str, label: str = "") -> str:
    """Make a label unique in the book. Only plain characters survive the printing."""
    return re.sub(r"[^A-Za-z0-9]", "-", f"{page}--{label}")


def read(site: Path, name: str) -> BeautifulSoup:
    return BeautifulSoup((site / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def first(within: Tag, selector: str) -> Tag:
    """Return an element that every built page has."""
    found = within.select_one(selector)
    if found is None:
        sys.exit(f"A page of the site has no <{selector}>. Run `make book`.")
    return found


def article(site: Path, name: str, names: list[str]) -> Tag:
    """Return a page's text, with links that work inside the one document."""
    text = first(read(site, name), "article")
    for unprinted in text.select("script, .downloads, .headerlink"):
        unprinted.extract()
    pdf_layout.keep_punctuation(text)
    pdf_layout.show_panels(text)
    if name.startswith("notebooks/"):
        pdf_code.show_what_is_used(text)
    for element in text.select("[id]"):
        element["id"] = anchor(name, str(element["id"]))
    text["id"] = anchor(name)
    for picture in text.select("img[src]"):
        picture["src"] = urljoin((site / name).as_uri(), str(picture["src"]))
    for link in text.select("a[href]"):
        target = urlsplit(urljoin(f"{name}.html", str(link["href"])))
        page = target.path.removesuffix(".html")
        if page in names:
            link["href"] = f"#{anchor(page, target.fragment)}"
        elif not target.scheme:  # a page of the site, which the PDF's reader does not have
            link.name, link.attrs = "span", {} if link.code or link.img else {"class": "online"}
    return text


def contents(book: dict[str, list[str]], articles: dict[str, Tag]) -> str:
    def entry(heading: Tag, target: str) -> str:
        words = heading.decode_contents()
        return f'<a class="{heading.name}" href="#{target}"><span>{words}</span><b></b></a>'

    lines = []
    for caption, names in book.items():
        lines += [f"<p>{escape(caption)}</p>"] if caption else []
        for name in names:
            lines.append(entry(first(articles[name], "h1"), anchor(name)))
            sections = articles[name].select("section > h2") if "notebooks/" in name else []
            for h2 in sections:
                if h2.parent and h2.text not in CLOSING:
                    lines.append(entry(h2, str(h2.parent["id"])))
    return f'<nav class="bd-article pdf-contents"><h1>Contents</h1>{"".join(lines)}</nav>'


def document(site: Path, book: dict[str, list[str]], config: dict) -> str:
    names = [name for part in book.values() for name in part]
    articles = {name: article(site, name, names) for name in names}
    if solutions := pdf_layout.gather_solutions(list(articles.values())):
        solutions["id"] = anchor(SOLUTIONS)
        articles[SOLUTIONS] = solutions
        book = book | {"At the back": [SOLUTIONS]}
    head = first(read(site, names[1]), "head")  # a chapter's has the styles and MathJax
    for script in head.select("script"):
        if "mathjax" not in str(script).lower():
            script.extract()
    first(head, "title").string = config["title"]
    title, _, subtitle = map(escape, config["title"].partition(": "))
    cover = (
        f'<header class="pdf-cover"><img src="../_static/logo.svg" alt=""><b>{title}</b>'
        f"<i>{subtitle}</i>{escape(config['author'])}<small>{NOTE}</small></header>"
    )
    pages = "".join(map(str, articles.values()))
    return (
        f'<!doctype html><html lang="en" data-theme="light" class="pdf">{head}<body>'
        f'<div class="bd-content">{cover}{contents(book, articles)}{pages}</div></body></html>'
    )


def page_numbers(printed: bytes) -> dict[str, int]:
    """Return the page on which each link's target falls."""
    reader = PdfReader(io.BytesIO(printed))
    return {
        name.lstrip("/"): number + 1
        for name, place in reader.named_destinations.items()
        if (number := reader.get_destination_page_number(place)) is not None
    }


def print_afresh(page: Page, address: str, places: dict[str, int]) -> bytes:
    """Load the book and print it. Printed twice from one load, it breaks its pages differently."""
    page.goto(address, timeout=600_000)
    page.evaluate(PREPARE, places)
    return page.pdf(**PAPER)


def print_with_numbers(page: Page, address: str) -> bytes:
    """Print to learn where each heading falls, and again with that filled in, until it is true."""
    places = page_numbers(print_afresh(page, address, {}))
    for _ in range(3):
        printed, stated = print_afresh(page, address, places), places
        if "" in page.locator(NUMBERS).all_text_contents():
            sys.exit("A heading or a solution has no page in the PDF.")
        if (places := page_numbers(printed)) == stated:
            return printed
    sys.exit("The page numbers of the PDF do not settle.")


def write(site: Path, root: Path = ROOT) -> Path:
    if not find_browser():
        sys.exit("The PDF needs Chromium. Install it, or set CHROMIUM to a browser of its family.")
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    whole = site / "notebooks" / "_whole.html"  # where the head's relative addresses hold
    whole.write_text(document(site, parts(root / "_toc.yml"), config), encoding="utf-8")
    try:
        with sync_playwright() as playwright:
            page = launch(playwright).new_page()
            (site / NAME).write_bytes(print_with_numbers(page, whole.as_uri()))
    finally:
        whole.unlink()
    for path in site.rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        if OFFER.search(text):
            link = rf'<a download href="\1{NAME}">The book as a PDF</a>'
            path.write_text(OFFER.sub(link, text), encoding="utf-8")
    return site / NAME


if __name__ == "__main__":
    made = write(Path(sys.argv[1]).resolve())
    print(f"Wrote {len(PdfReader(made).pages)} pages to {made}")
