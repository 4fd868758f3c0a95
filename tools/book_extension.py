"""The links under a page's title: its downloads, its source, and Binder in place of Thebe."""

import os
from html import escape
from pathlib import Path
from urllib.parse import quote

import archive
import chapters
import solutions
from docutils import nodes
from sphinx.application import Sphinx


def repository_links(path: str) -> dict[str, str]:
    """Link to a source file, if the build knows its repository, as under GitHub Actions."""
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if not (server and name and solutions.wanted()):  # the sources hold the solutions
        return {}
    home, commit = f"{server.rstrip('/')}/{name}", os.environ.get("GITHUB_SHA") or "HEAD"
    links = {"Source": f"{home}/blob/{commit}/{path}"}
    if path.endswith(".py"):
        on_github = home.startswith("https://github.com/")
        where = f"gh/{name}" if on_github else f"git/{quote(home, safe='')}"
        links["Run on Binder"] = f"https://mybinder.org/v2/{where}/{commit}?urlpath=lab/tree/{path}"
    return links


def site_address() -> str | None:
    """Return where GitHub Pages will serve the site, for the links in downloaded notebooks."""
    owner, _, name = os.environ.get("GITHUB_REPOSITORY", "").partition("/")
    if not name or os.environ.get("GITHUB_SERVER_URL") != "https://github.com":
        return None
    host = f"{owner.lower()}.github.io"
    return f"https://{host}" if name.lower() == host else f"https://{host}/{name}"


def offer_links(app: Sphinx, doctree: nodes.document) -> None:
    folder, _, name = app.env.docname.partition("/")
    downloads = {}
    if folder == "notebooks":
        if solutions.wanted():
            downloads["Notebook"] = f"{name}.ipynb"
        downloads["Notebook without solutions"] = f"coursework/{name}.ipynb"
    elif app.env.docname == app.config.root_doc:
        downloads["All the notebooks, with the library"] = f"../{archive.NAME}"
    elsewhere = repository_links(Path(app.env.doc2path(app.env.docname, False)).as_posix())
    links = [f'<a download href="{url}">{text}</a>' for text, url in downloads.items()]
    if app.env.docname == app.config.root_doc:
        links.append("<!-- pdf: ../ -->")  # tools/pdf.py puts its link here
    links += [f'<a href="{escape(url)}">{text}</a>' for text, url in elsewhere.items()]
    if links and (section := doctree.next_node(nodes.section)):
        line = f'<p class="downloads">{" ".join(links)}</p>'
        section.insert(1, nodes.raw("", line, format="html"))


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    folder = Path(app.outdir, "notebooks")
    if solutions.wanted():
        chapters.write(folder, site=site_address())
    chapters.write(folder / "coursework", solutions=False, site=site_address())
    Path(app.outdir, "selfsim.pdf").unlink(missing_ok=True)  # it shows an earlier build


def drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Jupyter Book always loads this way to run cells in the page, and declares its names twice."""
    for files in (context["script_files"], context["css_files"]):
        files[:] = [each for each in files if "thebe" not in f"{each.filename}{each.attributes}"]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", offer_links)
    app.connect("html-page-context", drop_thebe)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}
