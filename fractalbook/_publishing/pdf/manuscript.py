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
# Worse, the MathML can stand out past the margin, and Chromium then shrinks the whole book to fit.
_MATHJAX = {
    "startup": {"typeset": False},
    "tex": {"packages": {"[-]": ["noundefined"]}},  # so an unknown command is an error
    "options": {"enableMenu": False, "menuOptions": {"settings": {"assistiveMml": False}}},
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
        heading = _heading(
            article.find_all("h1", limit=1)[0], anchor(page.name), page.depth, page.part
        )
        if page.depth == 0:
            chapters.append(_Chapter(heading, []))
        chapters[-1].articles.append(article)
        headings += [heading, *_subheadings(article, page.depth + 1)]

    for chapter in chapters:
        _number_widgets(chapter)
    solutions, solution_headings = _gather_solutions(chapters)
    if solution_headings:
        chapters.append(solutions)
        headings += [solutions.heading, *solution_headings]
    articles = [article for chapter in chapters for article in chapter.articles]
    _number_references(articles, headings)
    for article in articles:
        _move_anchors_into_headings(article)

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


def _number_widgets(chapter: _Chapter) -> None:
    """Widgets are counted by chapter, as figures are, and apart from them."""
    prefix = f"{chapter.heading.number}." if chapter.heading.number else ""
    labels = [x for page in chapter.articles for x in page.find_all(class_="widget-number")]
    for count, label in enumerate(labels, start=1):
        label.string = f"Widget {prefix}{count}"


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


def _number_references(articles: list[Tag], headings: list[Heading]) -> None:
    """Paper cannot follow a link, so one to a chapter, a section or a part of one says where."""
    by_anchor = {heading.anchor: heading for heading in headings if heading.number}
    places = {}
    for article in articles:
        if heading := by_anchor.get(str(article["id"])):
            kind = "§" if heading.depth else "Chapter\N{NO-BREAK SPACE}"
            for target, _ in _section_anchors(article):
                places[f"#{target['id']}"] = f"{kind}{heading.number}"
    for article in articles:
        here = places.get(f"#{article['id']}")
        for link in article.find_all("a", href=places.__contains__):
            if (place := places[str(link["href"])]) != here:
                link.append(f" ({place})")


def _move_anchors_into_headings(article: Tag) -> None:
    """A section's box can begin at the foot of one page, and its heading be on the next."""
    for target, heading in _section_anchors(article):
        place = fragment_of(f'<span class="place" id="{target["id"]}"></span>')
        del target["id"]
        place.extend(list(heading.contents))
        heading.append(place)


def _section_anchors(article: Tag) -> list[tuple[Tag, Tag]]:
    """Each element that names a page or a section of it, with the heading that it stands for."""
    headings = article.find_all(["h1", "h2", "h3", "h4"])
    anchors = [(article, headings[0])]
    for heading in headings:
        if heading.parent and heading.parent.name == "section":
            labels = heading.find_previous_siblings("span", id=True)
            anchors += [(target, heading) for target in (heading.parent, *labels)]
    return anchors


def _chapter_html(chapter: _Chapter, place: int) -> str:
    """A chapter, on a kind of page of its own, which has the chapter's title at its head."""
    running_head = json.dumps(chapter.heading.text, ensure_ascii=False)
    style = f"@page chapter-{place} {{ @top-left {{ content: {running_head} }} }}"
    articles = "".join(map(str, chapter.articles))
    return (
        f'<style>{style}</style><div class="chapter" style="page: chapter-{place}">{articles}</div>'
    )
