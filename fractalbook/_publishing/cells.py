"""Notebook files: making their cells, and never writing over someone's work."""

import hashlib
import json
from pathlib import Path
from typing import Any

from fractalbook._core.errors import FractalbookError
from fractalbook._io.files import quoted, write_file

Cell = dict[str, Any]

FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}
"""The metadata that hides a cell's code: Jupyter's, and then Colab's."""

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def prose(text: str) -> Cell:
    """A Markdown cell."""
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def code(source: str, **metadata: object) -> Cell:
    """A code cell that has not been run."""
    unrun: Cell = {"execution_count": None, "outputs": []}
    return {"cell_type": "code", "metadata": metadata, "source": source, **unrun}


def notebook_file(cells: list[Cell]) -> bytes:
    """The .ipynb file of some cells, with a checksum that will show whether they have changed."""
    cells = [
        cell | {"id": f"cell-{number}", "source": cell["source"].splitlines(keepends=True)}
        for number, cell in enumerate(cells)
    ]
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    metadata["fractalbook"] = {"checksum": _checksum(cells)}
    whole = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return f"{json.dumps(whole, indent=1, ensure_ascii=False)}\n".encode()


def _checksum(cells: object) -> str:
    return hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()[:16]


def is_untouched(path: Path) -> bool:
    """Whether a file's cells are exactly as some export wrote them, with no outputs even."""
    try:
        whole = json.loads(path.read_bytes())
        return bool(whole["metadata"]["fractalbook"]["checksum"] == _checksum(whole["cells"]))
    except (OSError, ValueError, LookupError, TypeError):
        return False


def make_folder(folder: Path) -> None:
    """Make a folder for notebooks, if it is not there yet."""
    if folder.exists() and not folder.is_dir():
        raise FractalbookError(f"{quoted(folder)} is not a folder")
    folder.mkdir(parents=True, exist_ok=True)


def write_notebook(path: Path, notebook: bytes, force: bool) -> bool:
    """Write a notebook, unless someone's work is in its place. Returns whether it was written."""
    if path.exists() and not force and not is_untouched(path):
        return False
    write_file(path, notebook)
    return True
