"""The two printed parts as one file, with bookmarks."""

from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import Destination, Fit, IndirectObject

from fractalbook._publishing.pdf.manuscript import Heading
from fractalbook._publishing.pdf.site import Site


def page_numbers(body: PdfReader) -> dict[str, int]:
    """The number that is printed on the page where each anchor falls."""
    return {name: index + 1 for name, (index, _) in _places(body).items()}


def bind(site: Site, front: PdfReader, body: PdfReader, headings: list[Heading]) -> PdfWriter:
    """Links lead to anchors by name, so those of the contents now lead into the body."""
    book = PdfWriter(clone_from=body)
    for index, page in enumerate(front.pages):
        book.insert_page(page, index)
    first = len(front.pages)
    book.set_page_label(0, first - 1, PageLabelStyle.LOWERCASE_ROMAN)
    book.set_page_label(first, len(book.pages) - 1, PageLabelStyle.DECIMAL)

    places = _places(body)
    parents: list[IndirectObject] = []
    for heading in headings:
        index, destination = places[heading.anchor]
        del parents[heading.depth :]
        bookmark = book.add_outline_item(
            title=heading.text,
            page_number=first + index,
            parent=parents[-1] if parents else None,
            fit=Fit.xyz(top=destination.top),
            is_open=False,
        )
        parents.append(bookmark)
    book.page_mode = "/UseOutlines"
    title = f"{site.title}: {headings[0].title}"
    book.add_metadata({"/Title": title, "/Author": site.author, "/Creator": site.title})
    return book


def _places(body: PdfReader) -> dict[str, tuple[int, Destination]]:
    """Each anchor's page, counted from 0, and its place on that page."""
    places = {}
    for name, destination in body.named_destinations.items():
        index = body.get_destination_page_number(destination)
        assert index is not None
        places[name.removeprefix("/")] = index, destination
    return places
