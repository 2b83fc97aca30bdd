"""Print the site in `_build/html` as `_build/fractalbook.pdf`. Run it in the project's root."""

import argparse
import logging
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--find-chromium", action="store_true", help="only look for the browser")
    arguments = parser.parse_args()
    # pypdf copies a colour profile for each picture, and then warns that it has too many objects.
    logging.getLogger("pypdf").setLevel(logging.ERROR)
    try:
        if arguments.find_chromium:
            print(f"The book will be printed by {find_chromium()}")
        else:
            print(f"The book is in {write_pdf(Path.cwd())}")
    except FractalbookError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
