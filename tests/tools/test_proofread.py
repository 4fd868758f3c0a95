import base64

import proofread
import pytest

pytestmark = pytest.mark.skipif(not proofread.find_browser(), reason="Chromium is not installed")


def picture(width, extra=""):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="9"/>'
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return f'<img alt="A figure" src="{source}" {extra}>'


def captioned(html):
    return f"<figure>{html}<figcaption>See this.</figcaption></figure>"


def explorable(*controls):
    frames = picture(8) + picture(9, "hidden")
    return captioned(f'<div class="explorable">{frames}{"".join(controls)}</div>')


def quiz(reply):
    choice = f'<input type="radio" onchange="{reply}"><p hidden>Correct.</p>'
    return f'<div class="quiz"><fieldset><legend>Why?</legend>{choice}</fieldset></div>'


def cell(code, line=None):
    html = f'<div class="cell_input"><pre>x = 1\n{code}</pre></div>'
    html = html if line is None else f"<details><summary>{line}</summary>{html}</details>"
    return f'<div class="cell">{html}</div>'


TURN = "oninput=\"parentNode.querySelectorAll('img').forEach(e => e.hidden = !e.hidden)\""
SLIDER = f'<input type="range" max="1" value="1" {TURN}>'  # at its end, so it must go back
BUTTONS = f'<input type="radio" name="a" checked {TURN}><input type="radio" name="a" {TURN}>'
FOLD = '<details><summary>A note</summary><p id="inside">Text</p></details>'

SPOILT = [
    ("TeX error", '<span class="math">\\(x^\\)</span>'),
    ("raw markup", "<p>:::{prf:theorem}</p>"),
    ("broken image", captioned('<img src="gone.svg" alt="A figure">')),
    ("broken link", '<a href="sound.html#nowhere">there</a>'),
    ("stray output", '<div class="cell_output"><pre>runs: 40%|##  |</pre></div>'),
    ("wider than a phone", '<details><div style="width: 900px">wide</div></details>'),
    ("too heavy", captioned('<img src="heavy.svg" alt="A figure">')),
    ("no caption", picture(9)),
    ("no caption", "<table><tr><td>1</td></tr></table>"),
    ("assert in open code", cell("assert x")),
    ("assert in open code", cell("np.testing.assert_allclose(x, 1)")),
    ("check without a Checked line", cell("assert x", "Supporting code")),
    ("check without a Checked line", cell('@check("x")', "Checked:")),
    ("dead control", explorable(SLIDER, '<input type="range">')),
    ("dead control", explorable(SLIDER.replace("<input", "<input hidden"))),
    ("dead control", explorable()),
    ("script error", "<script>const twice = 1</script>" * 2),
    ("dead quiz", quiz("")),
    ("claim stays hidden", f"<div hidden>{FOLD}</div>"),
]
SOUND = [
    '<a id="top" href="#top">It costs $5.</a>',
    "<table><caption>See this.</caption><tr><td>1</td></tr></table>",
    cell("assert x", "Checked: x is true") + cell("# we assert nothing"),
    explorable(SLIDER, BUTTONS),
    quiz("nextSibling.hidden = false"),
    FOLD,
]


def test_each_fault_is_found_on_its_page_alone(tmp_path):
    pages = {f"{k}.html": html for k, (_, html) in enumerate(SPOILT)}
    pages["sound.html"] = "".join(SOUND)
    for folder in ("notebooks", "book"):
        (tmp_path / folder).mkdir()
    for name, html in pages.items():
        (tmp_path / "notebooks" / name).write_text(f"<!doctype html><article>{html}</article>")
    heavy = f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{" " * 3_000_000}</svg>'
    (tmp_path / "notebooks/heavy.svg").write_text(heavy)
    links = [f'<a href="../notebooks/{x}#inside">.</a>' for x in pages if FOLD in pages[x]]
    (tmp_path / proofread.CLAIMS).write_text(f"<article>{''.join(links)}</article>")

    found = {tuple(fault.split(": ")[:2]) for fault in proofread.proofread(tmp_path)}
    assert found == {(f"{k}.html", name) for k, (name, _) in enumerate(SPOILT)}
