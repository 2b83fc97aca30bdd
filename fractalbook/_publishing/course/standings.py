"""The contest's table of results."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fractalbook._core.errors import FractalbookError
from fractalbook._publishing.course.contest import entry_in
from fractalbook._runtime.progress import progress
from fractalbook.evaluation import Contest

Row = dict[str, Any]


def standings(contest: Contest, notebooks: Mapping[str, Path], timeout: float | None) -> list[Row]:
    """A row for each student, the best first. Those with no score come last, each with the reason.

    The entries run one at a time, so that none takes time from another.
    """
    rows = []
    for student, notebook in progress(notebooks.items(), "marking", "entry"):
        row: Row = {"place": None, "student": student, "coder": None, "bd_rate": None, "note": ""}
        with tempfile.TemporaryDirectory() as folder:
            entry = Path(folder, "entry.py")
            try:
                entry.write_bytes(entry_in(notebook))
                score = contest.score(entry, timeout=timeout)
                row |= {"coder": score.coder, "bd_rate": score.bd_rate}
            except FractalbookError as error:
                row["note"] = str(error)
        rows.append(row)

    scored = [row for row in rows if row["bd_rate"] is not None]
    for row in scored:  # equal scores share a place
        row["place"] = 1 + sum(other["bd_rate"] < row["bd_rate"] for other in scored)
    return sorted(rows, key=lambda row: row["place"] or len(rows) + 1)
