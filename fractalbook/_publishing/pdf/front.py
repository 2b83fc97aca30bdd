"""The title page, a note on the printed book, and the contents."""

from html import escape

from fractalbook._publishing.pdf.manuscript import Heading
from fractalbook._publishing.pdf.site import Site
from fractalbook._publishing.pdf.styles import document

_NOTE = """
<p>This is the printed form of a book that is also a site and a set of Jupyter notebooks. Every
figure and every output in it was made by running its code.</p>
<p>Three things differ on paper. Each widget is a still, whose caption says in brackets how its
controls stand: to work them, go to the same section of the site or of the notebooks. The code that
is folded away on the site, which sets up each section and draws its figures, is left out: where the
text speaks of a hidden cell, or code calls a helper that is not listed, look there. And the
solutions to the exercises are gathered at the back.</p>
"""


def front_matter(site: Site, headings: list[Heading], page_numbers: dict[str, int]) -> str:
    """The HTML of all that comes before page 1. The front page's heading is the subtitle."""
    return document(
        site,
        f'<div class="title-page"><h1>{escape(site.title)}</h1>'
        f'<p class="subtitle">{escape(headings[0].title)}</p><p>{escape(site.author)}</p></div>'
        f'<div class="imprint">{_NOTE}<p>© {escape(f"{site.year} {site.author}")}</p></div>'
        f'<div class="contents"><h1>Contents</h1>{_contents(headings, page_numbers)}</div>',
    )


def _contents(headings: list[Heading], page_numbers: dict[str, int]) -> str:
    lines = []
    part = ""
    for heading in headings:
        if not heading.is_in_contents:
            continue
        if heading.part and heading.part != part:
            part = heading.part
            lines.append(f"<h2>{escape(part)}</h2>")
        # Chromium keeps only links that lead somewhere, so each leads to itself until it is bound.
        lines.append(
            f'<a class="depth-{heading.depth}" id="{heading.anchor}" href="#{heading.anchor}">'
            f'<span class="number">{heading.number}</span> <span>{escape(heading.title)}</span>'
            f'<span class="leader"></span> <span>{page_numbers[heading.anchor]}</span></a>'
        )
    return "".join(lines)
