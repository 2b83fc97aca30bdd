"""The built site's pages, in the order and with the nesting of `_toc.yml`."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fractalbook._core.errors import FractalbookError


@dataclass(frozen=True)
class Page:
    """One page of the site."""

    name: str
    """As in `_toc.yml`, such as "book/po/coder"."""
    depth: int
    """0 for the page that opens a chapter, and 1 for the chapter's sections."""
    part: str
    """The caption of its part of the book. The front page is in none."""


@dataclass(frozen=True)
class Site:
    """The folder that Jupyter Book wrote, and what is known of the book in it."""

    folder: Path
    pages: list[Page]
    title: str
    author: str
    year: str

    def file(self, page: Page) -> Path:
        return self.folder / f"{page.name}.html"


def read_site(root: Path) -> Site:
    """The site of the project at `root`, which must have been built."""
    toc = _read_yaml(root / "_toc.yml")
    config = _read_yaml(root / "_config.yml")
    pages = [Page(toc["root"], 0, "")]
    for part in toc["parts"]:
        pages += _pages_under(part["chapters"], 0, part["caption"])
    site = Site(root / "_build/html", pages, config["title"], config["author"], config["copyright"])
    if not site.folder.is_dir():
        raise FractalbookError("the site is not built; run `make book`")
    for page in pages:
        if not site.file(page).exists():
            raise FractalbookError(f"the built site has no page {page.name}; run `make book`")
    return site


def _read_yaml(path: Path) -> dict[str, Any]:
    if not path.exists():
        raise FractalbookError(f"there is no {path.name} here; run this in the project's root")
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _pages_under(entries: list[dict[str, Any]], depth: int, part: str) -> Iterator[Page]:
    for entry in entries:
        yield Page(entry["file"], depth, part)
        yield from _pages_under(entry.get("sections", []), depth + 1, part)
