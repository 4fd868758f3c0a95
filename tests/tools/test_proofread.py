import proofread
import pytest

SPOILT = {
    "TeX error": '<span class="math">\\(x^\\)</span>',
    "raw markup": "<p>:::{prf:theorem}</p>",
    "broken image": '<img src="gone.svg" alt="A figure">',
    "broken link": '<a href="sound.html#nowhere">there</a>',
    "stray output": '<div class="cell_output"><pre>runs: 40%|##  |</pre></div>',
    "wider than a phone": '<div style="width: 900px">wide</div>',
}


@pytest.mark.skipif(not proofread.find_browser(), reason="Chromium is not installed")
def test_each_fault_is_found_on_its_page_alone(tmp_path):
    for name, html in (SPOILT | {"sound": '<a id="top" href="#top">It costs $5.</a>'}).items():
        (tmp_path / f"{name}.html").write_text(f"<!doctype html><article>{html}</article>")
    found = {tuple(fault.split(": ")[:2]) for fault in proofread.proofread(tmp_path)}
    assert found == {(f"{name}.html", name) for name in SPOILT}
