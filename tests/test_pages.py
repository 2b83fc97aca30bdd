"""The code in the book's cells is linted like any other."""

import subprocess
import sys

import jupytext
import pytest
from helpers import ROOT

NOTEBOOKS = [p for p in sorted(ROOT.glob("book/**/*.md")) if "{code-cell}" in p.read_text("utf-8")]


@pytest.mark.parametrize("page", NOTEBOOKS, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_ruff_accepts_the_cells(page):
    cells = [cell.source for cell in jupytext.read(page).cells if cell.cell_type == "code"]
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,E9,W", "-"]
    result = subprocess.run(command, input="\n".join([*cells, ""]).encode(), capture_output=True)
    assert result.returncode == 0, result.stdout.decode()
