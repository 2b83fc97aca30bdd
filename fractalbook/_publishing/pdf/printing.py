"""Chromium as a printer, with no network."""

import io
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Error, sync_playwright
from pypdf import PdfReader

from fractalbook._core.errors import FractalbookError

_OLDEST_CHROMIUM = 131  # the first that prints in a page's margins, where the numbers go
_PATIENCE = 600_000  # milliseconds


def find_chromium() -> str:
    """The path of the browser."""
    named = os.environ.get("FRACTALBOOK_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser"]
    if program := next(filter(None, map(shutil.which, names)), None):
        return program
    if named:
        raise FractalbookError(f"FRACTALBOOK_CHROMIUM names {named}, which is not a program")
    raise FractalbookError(
        "Chromium is needed: put it on the PATH, or name it in FRACTALBOOK_CHROMIUM"
    )


@contextmanager
def open_printer(program: str) -> Iterator[Callable[[str], PdfReader]]:
    """Gives a function that prints a document of HTML."""
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        try:
            browser = playwright.chromium.launch(executable_path=program)
            if int(browser.version.split(".")[0]) < _OLDEST_CHROMIUM:
                raise FractalbookError(
                    f"printing needs Chromium {_OLDEST_CHROMIUM} or later, not {browser.version}"
                )
            yield partial(_print, browser, Path(folder, "book.html"))
        except Error as error:
            cause = error.message.splitlines()[0]
            raise FractalbookError(f"{program} could not print the book: {cause}") from error


def _print(browser: Browser, path: Path, html: str) -> PdfReader:
    path.write_text(html, encoding="utf-8")
    faults: list[str] = []
    with browser.new_page(offline=True) as page:
        page.on("pageerror", lambda error: faults.append(f"a script failed: {error.message}"))
        page.on("requestfailed", lambda request: faults.append(f"no {request.url[:200]}"))
        page.set_default_timeout(_PATIENCE)
        page.emulate_media(media="print")
        page.goto(path.as_uri())
        if not faults:
            page.evaluate(files(__package__).joinpath("preparing.js").read_text(encoding="utf-8"))
        if faults:
            raise FractalbookError(f"the built site is not whole: {faults[0]}")
        return PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))
