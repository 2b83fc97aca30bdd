"""Cells as nbgrader wants them, and the seeds that a course's own seed gives rise to."""

import hashlib

from fractalbook._publishing.cells import Cell

SOLUTION = "### BEGIN SOLUTION\n{}\n### END SOLUTION"
"""Students get `raise NotImplementedError()` in its place."""
HIDDEN_TESTS = "### BEGIN HIDDEN TESTS\n{}\n### END HIDDEN TESTS"
"""Students do not get this. It is put back when their work is marked."""


def given(cell: Cell, name: str) -> Cell:
    """A cell that is put back as it was, if a student changes it."""
    return _for_nbgrader(cell, name, grade=False, solution=False, locked=True)


def answer(cell: Cell, name: str) -> Cell:
    """A cell for the student to fill in."""
    return _for_nbgrader(cell, name, grade=False, solution=True, locked=False)


def marked(cell: Cell, name: str, points: int) -> Cell:
    """A cell that earns its points by running without an error."""
    return _for_nbgrader(cell, name, grade=True, solution=False, locked=True, points=points)


def _for_nbgrader(cell: Cell, name: str, **fields: object) -> Cell:
    nbgrader = {"schema_version": 3, "grade_id": name, "task": False, **fields}
    return cell | {"metadata": cell["metadata"] | {"nbgrader": nbgrader}}


def seed_for(course_seed: int, purpose: str) -> int:
    """Students see some of these, and can work out neither the others nor the course's own."""
    return int.from_bytes(hashlib.sha256(f"{course_seed} {purpose}".encode()).digest()[:6])
