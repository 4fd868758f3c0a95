"""Keep the released addresses of pages, sections and notebooks working: see ``book/moved.yml``."""

import json
import shutil
from html import escape
from pathlib import Path

import yaml
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util import logging

TABLE = "book/moved.yml"
PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>{title}</title>
<link rel="canonical" href="{home}">
<script>
const places = new Map(Object.entries({places}));
const [page, anchor] = (places.get(location.hash.slice(1)) ?? "{home}").split("#");
location.replace(page + location.search + (anchor ? "#" + anchor : ""));
</script>
<noscript><meta http-equiv="refresh" content="0; url={home}"></noscript>
<p>This page is now at <a href="{home}">{title}</a>.</p>
</html>
"""

log = logging.getLogger(__name__)


def read(page: Path) -> tuple[str, list[str]]:
    """Return a built page's title, and the anchors in its text."""
    article = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").article
    assert article and article.h1
    return article.h1.text.removesuffix("#"), [str(each["id"]) for each in article.select("[id]")]


def write(app: Sphinx, error: Exception | None) -> None:
    table, folder = Path(app.srcdir, TABLE), Path(app.outdir, "notebooks")
    if error or not table.exists():
        return
    for old, move in yaml.safe_load(table.read_text(encoding="utf-8")).items():
        titles, places = {}, {}
        for new in reversed(move["pages"]):  # where two pages have an anchor, the first wins
            titles[new], anchors = read(folder / f"{new}.html")
            for anchor in anchors:
                places[anchor] = places[anchor.removesuffix("-optional")] = f"{new}.html#{anchor}"
        for anchor, successor in move.get("anchors", {}).items():
            if successor in places:
                places[anchor] = places[successor]
            else:
                log.warning(f"{TABLE}: {old} sends #{anchor} to #{successor}, which is not there.")
        home = move["pages"][0]
        page = PAGE.format(
            title=escape(titles[home]), home=f"{home}.html", places=json.dumps(places)
        )
        (folder / f"{old}.html").write_text(page, encoding="utf-8")
        for downloads in (folder, folder / "coursework"):
            if (downloads / f"{home}.ipynb").exists():
                shutil.copy(downloads / f"{home}.ipynb", downloads / f"{old}.ipynb")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write, priority=800)  # after the notebooks are written
    return {"parallel_read_safe": True}
