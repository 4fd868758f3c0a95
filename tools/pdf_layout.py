"""Lay out for paper what the site does with controls and folds: explorables, quizzes, solutions."""

import re
from html import escape

from bs4 import BeautifulSoup, NavigableString, Tag


def fragment(html: str) -> Tag:
    element = BeautifulSoup(html, "html.parser").find()
    assert isinstance(element, Tag)
    return element


def keep_punctuation(article: Tag) -> None:
    """Keep a line from ending between a formula and its comma, as book.js does on the site."""
    for formula in article.select("span.math"):
        after = formula.next_sibling
        if isinstance(after, NavigableString) and (marks := re.match(r"[.,;:?!)]+", after)):
            formula.append(marks[0])
            after.replace_with(after.removeprefix(marks[0]))


def show_panels(article: Tag) -> None:
    """Set an explorable's chosen frames one under another, each beside its setting and remark."""
    for explorable in article.select(".explorable"):
        panels = [
            f'<div class="panel">{frame.extract()}<p><b>{escape(str(frame["data-state"]))}</b>'
            f"{escape(str(frame['data-remark']))}</p></div>".replace(' hidden=""', "")
            for frame in explorable.select("img[data-panel]")
        ]
        explorable.replace_with(fragment(f'<div class="panels">{"".join(panels)}</div>'))


def take_solutions(article: Tag) -> list[Tag]:
    """Remove a chapter's answers and solutions, and return them under headings of their own."""
    taken = []
    for key in article.select(".quiz-key"):
        answers = key.extract().decode_contents().removeprefix("Answers: ")
        taken.append(
            fragment(f'<div class="answer"><p><b>Quick questions.</b> {answers}</p></div>')
        )
    for solution in article.select("details.solution"):
        exercise = solution.find_previous("div", class_="exercise")
        assert exercise and exercise.p and solution.summary
        place, title = f"{exercise['id']}-solution", exercise.p.decode_contents()
        exercise.p.append(
            fragment(f'<a class="page-of" href="#{place}">solution on page <b></b></a>')
        )
        for check in solution.select(".cell.tag_check"):
            check.extract()
        solution.summary.replace_with(fragment(f'<p class="rubric" id="{place}">{title}</p>'))
        solution.name, solution["class"] = "div", "answer"
        taken.append(solution.extract())
    return taken


def gather_solutions(articles: list[Tag]) -> Tag | None:
    """Return one last chapter that holds all the solutions, if there are any."""
    sections = []
    for article in articles:
        if (taken := take_solutions(article)) and article.h1:
            sections.append(f"<h2>{article.h1.decode_contents()}</h2>{''.join(map(str, taken))}")
    html = (
        f'<article class="bd-article pdf-solutions"><h1>Solutions</h1>{"".join(sections)}</article>'
    )
    return fragment(html) if sections else None
