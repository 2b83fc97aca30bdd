"""What a notebook needs when it is opened with no package installed, and no others beside it."""

import re

from fractalbook._publishing.cells import Cell, code
from fractalbook._publishing.contents import NOTEBOOKS, PLACES

_INSTALLER = """\
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("fractalbook") is None:  # as on a fresh Colab machine
    subprocess.run([sys.executable, "-m", "pip", "install", "--", {!r}], check=True)"""

_ADVISER = """\
try:
    from fractalbook import __version__
except ImportError:
    raise ImportError(
{}
    ) from None"""

# The project is not on PyPI, so its bare name would fetch nothing, or a stranger's package.
_ADVICE = (
    "This notebook needs the fractalbook package, which is not on PyPI.\n",
    "Run this in a new cell, and then run this cell again:\n",
)
_FROM_ANY_COPY = (
    '    %pip install "FOLDER[notebooks]"\n',
    "FOLDER is where you keep a copy of the project. Or, with its address:\n",
    '    %pip install "fractalbook[notebooks] @ git+URL"',
)

_LINK = re.compile(r"\[([^\[\]]*)\]\(([\w.-]+\.ipynb)\)")
_PAGE_OF_FILE = {file: page for page, file in NOTEBOOKS.items()}


def first_cell(install: str | None = None, repository: str = "") -> Cell:
    """A cell that installs the package if it is missing or, without `install`, says how to."""
    if install is not None:
        return code(_INSTALLER.format(install), tags=["install"])
    from_the_repository = (f'    %pip install "fractalbook[notebooks] @ git+{repository}"',)
    advice = _ADVICE + (from_the_repository if repository else _FROM_ANY_COPY)
    message = "\n".join(f"        {line!r}" for line in advice)
    return code(_ADVISER.format(message), tags=["install"])


def without_neighbours(cells: list[Cell], site: str = "") -> list[Cell]:
    """Point each link to another notebook at the site or, failing that, name the section."""

    def elsewhere(link: re.Match[str]) -> str:
        words = link[1]
        page = _PAGE_OF_FILE[link[2]]
        if site:
            return f"[{words}]({site.rstrip('/')}/book/{page}.html)"
        return f"*{words}* ({_place_of(page)})"

    return [
        cell | {"source": _LINK.sub(elsewhere, cell["source"])}
        if cell["cell_type"] == "markdown"
        else cell
        for cell in cells
    ]


def _place_of(page: str) -> str:
    if page not in PLACES:
        return "the book's front page" if page == "index" else "in the book's reference"
    chapter, section = PLACES[page]
    return f"the book's section {chapter}.{section}" if section else f"the book's chapter {chapter}"
