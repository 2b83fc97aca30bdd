"""The code in the book's cells is linted like any other."""

import subprocess
import sys

import jupytext
import pytest
from helpers import ROOT

NOTEBOOKS = [p for p in sorted(ROOT.glob("book/**/*.md")) if "{code-cell}" in p.read_text("utf-8")]


@pytest.mark.parametrize("page", NOTEBOOKS, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_ruff_accepts_the_cells(page):
    code = [cell for cell in jupytext.read(page).cells if cell.cell_type == "code"]
    # A stub's names are defined again by its solution; the notebooks' tests run the stubs.
    cells = [cell.source for cell in code if "stub" not in cell.metadata.get("tags", ())]
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,E9,W", "-"]
    result = subprocess.run(command, input="\n".join([*cells, ""]).encode(), capture_output=True)
    assert result.returncode == 0, result.stdout.decode()
