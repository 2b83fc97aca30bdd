"""The pages as Jupyter notebooks, for students or with solutions.

An exercise is followed by a cell tagged `stub`, and its solution ends with one tagged `check`. A
student gets those two; an instructor gets the solution and the check. A pencil exercise has neither
cell. Nobody gets the cells tagged `pin`, which hold the prose to the measured numbers when the book
is built.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from fractalbook._publishing.cells import (
    FOLDED,
    Cell,
    code,
    is_untouched,
    make_folder,
    notebook_file,
    prose,
    write_notebook,
)
from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.numbering import heading, label_of, labels, numbered_title
from fractalbook._publishing.pages import Block, blocks_of, listing_of, title_of
from fractalbook._publishing.plain import folded_hint, plain, works_cited
from fractalbook._publishing.standing_alone import first_cell, without_neighbours

OWN_PICTURE = re.compile(
    r'^(\w+) = sample\(.*\)  # or your own: fb\.load_image\("mine\.jpg"\)$'
    r"(?:\n\1 = grey_square\(.*$)?",
    re.M,
)
"""The lines of a page's first cell where a student may put another picture."""

# Colab shows a folded cell's title, and JupyterLab its first line.
CHECK_TITLE = "# @title Check: run this cell to try your answer\n"


def notebook(page: str, solutions: bool = False, install: str | None = None) -> bytes:
    """A page's .ipynb file, for a folder that holds the other pages too.

    With `install`, its first cell gets the package from there if need be. That is for Colab, which
    opens one file at a time, so the notebook then has no links to its neighbours.
    """
    cells = _whole(page, solutions, first_cell(install=install))
    return notebook_file(cells if install is None else without_neighbours(cells))


def download(page: str, site: str = "", repository: str = "") -> bytes:
    """The students' notebook for a page's download button, given such addresses as are known."""
    cells = _whole(page, False, first_cell(repository=repository))
    return notebook_file(without_neighbours(cells, site))


def _whole(page: str, solutions: bool, first: Cell) -> list[Cell]:
    opening, *rest = _cells(page, solutions)
    opening["source"] = opening["source"].replace(title_of(page), numbered_title(page), 1)
    has_code = any(cell["cell_type"] == "code" for cell in rest)
    return [opening, first, *rest] if has_code else [opening, *rest]


def _cells(page: str, solutions: bool) -> Iterator[Cell]:
    withheld = False
    is_pencil = False
    for block in blocks_of(page):
        if block.kind == "exercise":
            is_pencil = block.is_pencil
        if block.kind == "solution-start":
            withheld = not solutions
            if solutions or is_pencil:
                yield prose("**Solution.**" if solutions else "*Your answer:*")
        elif block.kind == "solution-end":
            withheld = False
        elif not withheld or "check" in block.tags:
            yield from cells_of_block(block, page, solutions)
    if works := works_cited(page):
        yield prose(works)


def cells_of_block(block: Block, page: str, solutions: bool = False) -> Iterator[Cell]:
    """What one block of a page becomes: no cell, or one, or a figure and then its caption."""
    if block.kind == "code-cell":
        yield from _code_cells(block, page, solutions)
    else:
        yield prose(_text_of(block, page))


def _text_of(block: Block, page: str) -> str:
    body = plain(block.body, page)
    if block.kind == "prose":
        return body
    if block.kind == "literalinclude":
        return "**`{}`**\n\n```python\n{}```".format(*listing_of(block))
    if block.kind == "exercise":
        return f"### {heading(block)}\n\n*{block.difficulty.capitalize()}.* {body}"
    if block.kind == "hint":
        return folded_hint(body)
    return f"**{heading(block)}.**\n\n{body}" + "\n\n∎" * (block.kind == "prf:proof")


def _code_cells(block: Block, page: str, solutions: bool) -> Iterator[Cell]:
    if "pin" in block.tags:
        return
    if "check" in block.tags and solutions:
        yield code(block.body, tags=["check"])
    elif "check" in block.tags:  # Run All should go on past an exercise that is not done yet
        yield code(CHECK_TITLE + block.body, tags=["check", "raises-exception"], **FOLDED)
    elif "stub" in block.tags:
        yield from () if solutions else [code(block.body, tags=["stub"])]
    elif "hide-input" in block.tags:
        yield from _folded_but_for_the_picture(block.body)
    else:
        yield code(block.body)
    if caption := block.option("caption"):
        yield prose(f"**{labels()[label_of(block)][1]}.** {plain(caption, page)}")


def _folded_but_for_the_picture(source: str) -> Iterator[Cell]:
    """A student cannot change a picture that is hidden among the imports."""
    picture = OWN_PICTURE.search(source)
    if not picture:
        yield code(source, **FOLDED)
        return
    yield code(source[: picture.start()].strip(), **FOLDED)
    yield code(picture[0])
    if rest := source[picture.end() :].strip():
        yield code(rest, **FOLDED)


def _remove_renumbered(path: Path) -> None:
    """Remove untouched copies of a notebook that another edition of the book numbered otherwise."""
    _, _, stem = path.name.partition("-")
    for other in path.parent.glob(f"[0-9]*-{stem}"):
        if other != path and is_untouched(other):
            other.unlink()


def export(folder: Path, solutions: bool, force: bool, install: str | None) -> list[str]:
    """Write every notebook. Returns the names of the files that were left as someone's work."""
    make_folder(folder)
    kept = []
    for page, name in NOTEBOOKS.items():
        if not write_notebook(folder / name, notebook(page, solutions, install), force):
            kept.append(name)
        _remove_renumbered(folder / name)
    return kept
