"""Print the site in `_build/html` as `_build/fractalbook.pdf`. Run it in the project's root."""

import sys
from pathlib import Path

from fractalbook._core.errors import FractalbookError
from fractalbook._publishing.pdf.binding import bind, page_numbers
from fractalbook._publishing.pdf.front import front_matter
from fractalbook._publishing.pdf.manuscript import manuscript
from fractalbook._publishing.pdf.printing import find_chromium, open_printer
from fractalbook._publishing.pdf.site import read_site


def write_pdf(root: Path) -> Path:
    """Print the book of the project at `root`, and return the file's path."""
    site = read_site(root)
    chromium = find_chromium()
    text, headings = manuscript(site)
    with open_printer(chromium) as print_html:
        body = print_html(text)
        front = print_html(front_matter(site, headings, page_numbers(body)))
    path = root / "_build" / "fractalbook.pdf"
    bind(site, front, body, headings).write(path)
    return path


if __name__ == "__main__":
    try:
        print(f"The book is in {write_pdf(Path.cwd())}")
    except FractalbookError as error:
        sys.exit(f"error: {error}")
