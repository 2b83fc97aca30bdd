"""The site's pages joined into one document, with the solutions gathered at its end."""

import json
from dataclasses import dataclass
from html import escape

from bs4 import Tag

from fractalbook._publishing.pdf.articles import anchor, fragment_of, read_article
from fractalbook._publishing.pdf.site import Site
from fractalbook._publishing.pdf.styles import document

_SOLUTIONS = "Solutions to the exercises"

# MathJax is started by `preparing.js`. Its menu and its hidden MathML are of no use on paper.
_MATHJAX = {
    "startup": {"typeset": False},
    "options": {"enableMenu": False, "enableAssistiveMml": False},
    "chtml": {"matchFontHeight": False},
}


@dataclass(frozen=True)
class Heading:
    """A line of the contents, or a bookmark."""

    anchor: str
    number: str
    """Such as "3.2", or empty."""
    title: str
    depth: int
    part: str = ""
    is_in_contents: bool = True

    @property
    def text(self) -> str:
        return f"{self.number} {self.title}".strip()


@dataclass(frozen=True)
class _Chapter:
    heading: Heading
    articles: list[Tag]


def manuscript(site: Site) -> tuple[str, list[Heading]]:
    """The HTML of all that follows the contents, and its headings in order."""
    chapters: list[_Chapter] = []
    headings: list[Heading] = []
    for page in site.pages:
        article = read_article(site, page)
        heading = _heading(article.select("h1")[0], anchor(page.name), page.depth, page.part)
        if page.depth == 0:
            chapters.append(_Chapter(heading, []))
        chapters[-1].articles.append(article)
        headings += [heading, *_subheadings(article, page.depth + 1)]

    solutions, solution_headings = _gather_solutions(chapters)
    if solution_headings:
        chapters.append(solutions)
        headings += [solutions.heading, *solution_headings]
    _number_references(chapters, headings)

    # Chromium records where an anchor falls only if some link leads to it.
    links = "".join(f'<a href="#{heading.anchor}"></a>' for heading in headings)
    body = "".join(_chapter_html(chapter, place) for place, chapter in enumerate(chapters))
    mathjax = (site.folder / "_static/mathjax/tex-chtml.js").as_uri()
    scripts = f'<script>MathJax = {json.dumps(_MATHJAX)}</script><script src="{mathjax}"></script>'
    return document(site, f"{body}<nav hidden>{links}</nav>{scripts}"), headings


def _heading(element: Tag, name: str, depth: int, part: str, listed: bool = True) -> Heading:
    """Read a heading, and drop the full stop from its number."""
    number = ""
    if label := element.find(class_="section-number"):
        number = label.text.strip(". ")
        label.string = f"{number} "
    title = element.text.removeprefix(number).strip()
    return Heading(name, number, title, depth, part, listed)


def _subheadings(article: Tag, depth: int) -> list[Heading]:
    """The headings inside a page, which are bookmarks and are not in the contents."""
    headings = []
    for element in article.find_all("h2"):
        assert element.parent is not None
        headings.append(_heading(element, str(element.parent["id"]), depth, "", listed=False))
    return headings


def _gather_solutions(chapters: list[_Chapter]) -> tuple[_Chapter, list[Heading]]:
    """Move the solutions to a chapter of their own, and leave a link in each exercise."""
    opening = fragment_of(f'<article id="solutions"><h1>{_SOLUTIONS}</h1></article>')
    gathered = _Chapter(Heading("solutions", "", _SOLUTIONS, 0), [opening])
    headings = []
    for chapter in chapters:
        solutions = [x for page in chapter.articles for x in page.find_all(class_="solution")]
        if not solutions:
            continue
        title = f"Chapter {chapter.heading.number}: {chapter.heading.title}"
        heading = Heading(f"solutions--{chapter.heading.anchor}", "", title, 1)
        article = fragment_of(f'<article id="{heading.anchor}"><h1>{escape(title)}</h1></article>')
        for solution in solutions:
            if exercise := solution.find_previous_sibling(class_="exercise"):
                link = fragment_of(f'<a class="to-solution" href="#{solution["id"]}">Solution</a>')
                exercise.select(".admonition-title")[0].append(link)
            article.append(solution.extract())
        gathered.articles.append(article)
        headings.append(heading)
    return gathered, headings


def _number_references(chapters: list[_Chapter], headings: list[Heading]) -> None:
    """Paper cannot follow a link, so one to a chapter or a section says its number too."""
    numbered = {f"#{heading.anchor}": heading for heading in headings if heading.number}
    for chapter in chapters:
        for article in chapter.articles:
            for link in article.find_all("a", href=numbered.__contains__):
                heading = numbered[str(link["href"])]
                kind = "§" if heading.depth else "Chapter\N{NO-BREAK SPACE}"
                link.append(f" ({kind}{heading.number})")


def _chapter_html(chapter: _Chapter, place: int) -> str:
    """A chapter, on a kind of page of its own, which has the chapter's title at its head."""
    running_head = json.dumps(chapter.heading.text, ensure_ascii=False)
    style = f"@page chapter-{place} {{ @top-left {{ content: {running_head} }} }}"
    articles = "".join(map(str, chapter.articles))
    return (
        f'<style>{style}</style><div class="chapter" style="page: chapter-{place}">{articles}</div>'
    )
