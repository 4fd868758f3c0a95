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

from playwright.sync_api import (
    Browser,
    Locator,
    Page,
    Playwright,
    Route,
    ViewportSize,
    sync_playwright,
)

PHONE: ViewportSize = {"width": 375, "height": 700}
MAX_BYTES = 3_000_000  # of a page and its pictures
CLAIMS = "book/claims.html"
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
    const line = e => e.textContent.trim().slice(0, 60);
    const asserts = e => /^\\s*(assert\\b|(\\w+\\.)*assert_\\w+\\(|@check\\()/m.test(e.textContent);
    const checks = all("article .cell_input pre").filter(asserts);
    const fold = e => e.closest(".cell > details");
    const told = e => /^Checked\\W+\\w/.test(line(e.querySelector("summary")));
    const caption = e => e.closest("figure")?.querySelector("figcaption") ?? e.caption;
    return {
        open: checks.filter(e => !fold(e)).map(line),
        untold: checks.filter(e => fold(e) && !told(fold(e))).map(line),
        bare: all("article :is(img, table, .explorable)")
            .filter(e => !e.parentElement.closest(".explorable, .quiz") && !caption(e))
            .map(e => e.alt || line(e.closest(".cell")?.querySelector(".cell_input pre") ?? e)),
        pictures: all("article img").map(e => e.src).filter(e => e.startsWith("file:")),
        tex: all("mjx-merror, mjx-mtext[style*='red'], .math:not(:has(mjx-container))")
            .map(e => e.getAttribute("data-mjx-error") || e.closest(".math").textContent),
        prose: prose.textContent,
        outputs: all(".cell_output").map(e => e.textContent).join("\\n"),
        stderr: all(".output.stderr, .system-message, .problematic").map(e => e.textContent),
        broken: all("img").filter(e => !e.naturalWidth).map(e => e.src.slice(0, 200)),
        unnamed: all("article img").filter(e => !e.alt || e.alt.endsWith(".png"))
            .map(e => e.src.slice(0, 200)),
        links: all("a[href]").map(e => e.href),
    };
}"""

# Each link is followed from a page whose folds are all closed.
HIDDEN = """async labels => {
    const hidden = [];
    for (const label of labels) {
        document.querySelectorAll("article details[open]").forEach(e => (e.open = false));
        await new Promise(done => {
            addEventListener("hashchange", done, {once: true});
            location.hash = label;
        });
        const target = document.getElementById(label);
        if (target && (!target.checkVisibility() || target.closest("details:not([open])")))
            hidden.push(label);
    }
    return hidden;
}"""
UNFOLD = """() => document.querySelectorAll("article details").forEach(e => (e.open = true))"""
FRAME = """root => [...root.querySelectorAll("img")].filter(e => e.checkVisibility())
    .map(e => e.src).join()"""


def find_browser() -> str | None:
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    quiet = ["--disable-background-networking", "--disable-component-update"]
    return playwright.chromium.launch(executable_path=find_browser(), args=quiet)


@cache
def anchors(path: Path) -> set[str]:
    return set(re.findall(r'\bid="([^"]*)"', path.read_text(encoding="utf-8")))


def local(url: str) -> Path:
    return Path(url2pathname(urlsplit(url).path))


def claimed(site: Path, path: Path) -> list[str]:
    """List the labels in a page to which the claims page links."""
    claims = site / CLAIMS
    html = claims.read_text(encoding="utf-8") if claims.exists() else ""
    links = re.findall(r'href="([^"#]*)#([^"]+)"', html)
    return sorted({x for to, x in links if (claims.parent / (to or claims.name)).resolve() == path})


def moves(explorable: Locator, control: Locator) -> bool:
    """Say whether the arrow keys change the picture, at some step of one control."""
    before = explorable.evaluate(FRAME)
    if not control.is_visible() or control.is_disabled():
        return False
    control.focus()
    for key in ["ArrowRight"] * 3 + ["End", "Home", "ArrowLeft"]:
        control.page.keyboard.press(key)
        if explorable.evaluate(FRAME) not in (before, ""):
            return True
    return False


def dead_controls(page: Page) -> Iterator[str]:
    for number, explorable in enumerate(page.locator(".explorable").all(), 1):
        controls = explorable.locator("input:not([type=radio]), input:checked, select")
        if not controls.count():
            yield f"dead control: explorable {number} has none"
        for k, control in enumerate(controls.all(), 1):
            if not moves(explorable, control):
                yield f"dead control: number {k} of explorable {number} changes no picture"
    for question in page.locator(".quiz fieldset").all():
        before = question.inner_text()
        for choice in question.locator("input").all()[:1]:
            choice.press("Space")
        if question.inner_text() == before:
            yield f"dead quiz: no reply to {before[:60]!r}"


def faults(page: Page, path: Path, labels: list[str]) -> Iterator[str]:
    outside: list[str] = []

    def refuse(route: Route) -> None:
        outside.append(route.request.url)
        route.abort()

    page.route(re.compile("^https?:"), refuse)
    page.goto(path.as_uri() + ("?q=noise" if path.name == "search.html" else ""))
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
    files = {path, *map(local, facts["pictures"])}
    size = sum(file.stat().st_size for file in files if file.exists())
    if size > MAX_BYTES:
        yield f"too heavy: {size / 1e6:.2f} MB with its pictures"
    if path.parent.name == "notebooks":
        yield from (f"no caption: {text[:80]!r}" for text in facts["bare"])
    yield from (f"assert in open code: {text!r}" for text in facts["open"])
    yield from (f"check without a Checked line: {text!r}" for text in facts["untold"])
    yield from (f"claim stays hidden: #{label}" for label in page.evaluate(HIDDEN, labels))
    page.evaluate(UNFOLD)
    width = page.evaluate("document.documentElement.scrollWidth")
    if width > PHONE["width"]:
        yield f"wider than a phone: {width} pixels"
    yield from dead_controls(page)
    yield from (f"script error: {error.message}" for error in page.page_errors())


def proofread(site: Path, only: list[Path] | None = None) -> list[str]:
    pages = only or [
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
        browser = launch(playwright).new_context(viewport=PHONE)
        for path in pages:
            with browser.new_page() as page:
                labels = claimed(site.resolve(), path)
                found += [f"{path.name}: {fault}" for fault in faults(page, path, labels)]
    print(*found, f"{len(pages)} pages, {len(found)} faults", sep="\n")
    return found


if __name__ == "__main__":
    sys.exit(bool(proofread(Path(sys.argv[1]))))
