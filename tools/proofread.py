"""Open every built page in headless Chromium, and report what a reader would trip over."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from playwright.sync_api import Page, sync_playwright

PHONE = {"width": 375, "height": 700}
MARKUP = re.compile(
    r":::|```|\{[a-z:-]+\}|\$\S[^$\n]*\$|\$\$|\]\(\S+\)|\*\*\w[^*\n]*\*\*|\\[a-zA-Z]{2,}|\(\S+\)=|:[a-z]+:`|\?\?\?"
)
LITTER = re.compile(
    r"\w+Warning\b|\d%\||\bit/s\]|Traceback|<matplotlib\.|<Axes|<Figure size|^Text\(", re.MULTILINE
)
FACTS = """() => {
    const all = query => [...document.querySelectorAll(query)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, script, style, .math, .sig").forEach(e => e.remove());
    return {
        tex: all("mjx-merror, mjx-mtext[style*='red'], .math:not(:has(mjx-container))")
            .map(e => e.getAttribute("data-mjx-error") || e.closest(".math").textContent),
        prose: prose.textContent,
        outputs: all(".cell_output").map(e => e.textContent).join("\\n"),
        stderr: all(".output.stderr, .system-message, .problematic").map(e => e.textContent),
        broken: all("img").filter(e => !e.naturalWidth).map(e => e.src),
        unnamed: all("article img").filter(e => !e.alt || e.alt.endsWith(".png")).map(e => e.src),
        links: all("a[href]").map(e => e.href),
        width: document.documentElement.scrollWidth,
    };
}"""


def find_browser() -> str | None:
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@cache
def anchors(path: Path) -> set[str]:
    return set(re.findall(r'\bid="([^"]*)"', path.read_text(encoding="utf-8")))


def faults(page: Page, path: Path) -> Iterator[str]:
    outside: list[str] = []
    page.route(
        re.compile("^https?:"), lambda route: (outside.append(route.request.url), route.abort())
    )
    page.goto(path.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    facts = page.evaluate(FACTS)
    yield from (f"needs the network: {url}" for url in outside)
    yield from (f"TeX error: {text[:80]}" for text in facts["tex"])
    for found in MARKUP.finditer(facts["prose"]):
        yield f"raw markup: {facts['prose'][max(0, found.start() - 20) : found.end() + 20]!r}"
    for text in facts["stderr"] + LITTER.findall(facts["outputs"]):
        yield f"stray output: {text[:80]!r}"
    yield from (f"broken image: {source}" for source in facts["broken"])
    yield from (f"image without alt text: {source}" for source in facts["unnamed"])
    for link in map(urlsplit, sorted(set(facts["links"]))):
        target = Path(url2pathname(link.path))
        if link.scheme == "file" and not (
            target.is_file() and (not link.fragment or unquote(link.fragment) in anchors(target))
        ):
            yield f"broken link: {target.name}#{link.fragment}"
    if facts["width"] > PHONE["width"]:
        yield f"wider than a phone: {facts['width']} pixels"


def proofread(site: Path) -> list[str]:
    pages = [
        p
        for p in sorted(site.resolve().rglob("*.html"))
        if "<article" in p.read_text(encoding="utf-8")
    ]
    pages = [p for p in pages if not p.relative_to(site.resolve()).parts[0].startswith("_")]
    if not pages:
        sys.exit(f"There are no pages in {site}. Run `make book`.")
    if not find_browser():
        sys.exit("Chromium was not found. Install it, or set CHROMIUM to a browser of its family.")
    found = []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=find_browser(), args=quiet)
        for path in pages:
            with browser.new_page(viewport=PHONE) as page:
                found += [f"{path.name}: {fault}" for fault in faults(page, path)]
    print(*found, f"{len(pages)} pages, {len(found)} faults", sep="\n")
    return found


if __name__ == "__main__":
    sys.exit(bool(proofread(Path(sys.argv[1]))))
