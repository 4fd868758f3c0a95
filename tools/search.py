"""Give the search page the book's definitions and paragraphs, for ``book/_static/search.js``.

Sphinx would fetch each page for its snippet, which fails from a folder, and quotes its menus.
"""

import json
from pathlib import Path
from typing import Any

import glossary
from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

NAME = "passages.js"
NOT_TEXT = "script, style, .downloads, .headerlink, .cell_input, .quiz, details.solution"


def words(element: Tag) -> str:
    return " ".join(element.text.split())


def section_of(element: Tag) -> str:
    heading = element.find_previous(["h1", "h2", "h3"])
    return str(heading.parent.get("id", "")) if heading and heading.parent else ""


def glossary_entries(article: Tag) -> list[dict[str, Any]]:
    for link in article.select("a[href]"):
        link["href"] = f"book/{link['href']}"  # as seen from the search page
    return [
        {
            "names": glossary.names(words(term)),
            "title": f"Glossary: {words(term)}",
            "address": f"{glossary.PAGE}.html#{term['id']}",
            "html": meaning.decode_contents(),
        }
        for term, meaning in zip(article.select("dt"), article.select("dd"), strict=True)
    ]


def numbered_definitions(article: Tag, page: str) -> list[dict[str, Any]]:
    return [
        {
            "names": [words(title).partition("(")[2].removesuffix(")")],
            "title": words(title),
            "address": f"{page}.html#{box['id']}",
            "html": body.decode_contents(),
        }
        for box in article.select("div.definition[id]")
        if (title := box.select_one(".admonition-title")) and (body := box.section)
    ]


def write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    definitions, passages = [], {}
    for page in sorted(app.env.found_docs):
        html = Path(app.outdir, f"{page}.html").read_text(encoding="utf-8")
        article = BeautifulSoup(html, "html.parser").article
        assert article
        for part in article.select(NOT_TEXT):
            part.extract()
        passages[page] = [[section_of(p), words(p)] for p in article.select("p") if words(p)]
        if page == glossary.PAGE:
            definitions += glossary_entries(article)
        else:
            for link in article.select("div.definition a"):
                link.unwrap()
            definitions += numbered_definitions(article, page)
    data = json.dumps({"definitions": definitions, "passages": passages})
    Path(app.outdir, "_static", NAME).write_text(f"const BOOK = {data};", encoding="utf-8")


def add_scripts(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    if page == "search":
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
        app.add_js_file(NAME)
        app.add_js_file("search.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}
