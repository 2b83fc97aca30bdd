"""A course's folder, as nbgrader expects it, written without replacing a lecturer's edits."""

import secrets
from pathlib import Path

from fractalbook._core.errors import FractalbookError
from fractalbook._io.files import open_file, quoted, write_file
from fractalbook._publishing.cells import Cell, make_folder, notebook_file, write_notebook
from fractalbook._publishing.contents import CHAPTERS
from fractalbook._publishing.course import contest, workshops

PAPERS = tuple(chapter for chapter, pages in CHAPTERS.items() if "workshop" in pages)
ASSIGNMENTS = (*PAPERS, contest.NAME)
SEED_FILE = "seed.txt"

_SETTINGS_FILE = "nbgrader_config.py"
_SETTINGS = b'''\
"""Run nbgrader in this folder. Marking runs students' code, with the rights of whoever marks."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "fractalbook"

# Running your copy of the contest saves its model entry as entry.py, which must not be handed out.
c.CourseDirectory.ignore = [".ipynb_checkpoints", "*.pyc", "__pycache__", "feedback", "entry.py"]

# Seconds for one cell. The contest stops an entry by itself after 240.
c.Execute.timeout = 300

# By default a student could tag a test so that it is skipped, and so passes.
c.Execute.skip_cells_with_tag = ""
'''


def recorded_seed(course: Path) -> int | None:
    """The seed that a course was last written with, if it has been written."""
    if not (path := course / SEED_FILE).exists():
        return None
    with open_file(path) as file:
        text = file.read()
    try:
        return int(text.decode("utf-8-sig"))
    except ValueError:
        raise FractalbookError(f"{quoted(path)} should hold the course's seed, a number") from None


def new_seed() -> int:
    """One that no student could find by trying them all."""
    return secrets.randbits(63)


def write_course(course: Path, seed: int, force: bool) -> list[str]:
    """Write the course. Returns the paths, inside it, of the files left as someone's work."""
    make_folder(course)
    kept = []
    for name in ASSIGNMENTS:
        make_folder(course / "source" / name)
        file = f"source/{name}/{name}.ipynb"
        if not write_notebook(course / file, notebook_file(_cells(name, seed)), force):
            kept.append(file)
    settings = course / _SETTINGS_FILE
    if force or not settings.exists():
        write_file(settings, _SETTINGS)
    elif settings.read_bytes() != _SETTINGS:
        kept.append(_SETTINGS_FILE)
    write_file(course / SEED_FILE, f"{seed}\n".encode())
    return kept


def _cells(name: str, seed: int) -> list[Cell]:
    return contest.assignment(seed) if name == contest.NAME else workshops.assignment(name, seed)
