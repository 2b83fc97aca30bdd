"""Every notebook runs to its end on a student's own photograph, and its checks still pass."""

import json
import os
import re
import sys
import types

import matplotlib.pyplot as plt
import numpy as np
import pytest
import skimage.data
from helpers import refused

import fractalbook as fb
from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.notebooks import OWN_PICTURE, notebook
from fractalbook.samples import grey_square, sample

# Neither is in the book. One is in colour and wide, the other grey and tall, and all sides are odd.
PHOTOGRAPHS = [skimage.data.chelsea()[:299], skimage.data.coins()[:, :255]]


def cells_of(page):
    """The instructor's edition has all the students' cells that are not stubs, and the answers."""
    cells = json.loads(notebook(page, solutions=True))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    return ["".join(cell["source"]) for cell in code[1:]]  # the first looks for the package


WITH_A_PICTURE = [page for page in NOTEBOOKS if any(map(OWN_PICTURE.search, cells_of(page)))]


@pytest.mark.parametrize("page", [page for page in NOTEBOOKS if cells_of(page)])
def test_a_notebook_that_opens_on_a_photograph_says_where_to_put_ones_own(page):
    cells = cells_of(page)
    assert len(OWN_PICTURE.findall("\n".join(cells))) <= 1
    if re.search(r"\bsample\(", cells[0]):
        assert page in WITH_A_PICTURE


@pytest.mark.slow
@pytest.mark.usefixtures("own_plugins")
@pytest.mark.parametrize("page", WITH_A_PICTURE)
def test_a_notebook_runs_on_another_photograph(page, tmp_path, monkeypatch):
    """The pages take the two photographs in turn, unless FRACTALBOOK_PICTURE names a file."""
    photograph = PHOTOGRAPHS[WITH_A_PICTURE.index(page) % 2]
    if path := os.environ.get("FRACTALBOOK_PICTURE"):
        photograph = fb.load_image(path)
    monkeypatch.chdir(tmp_path)
    fb.save_image("mine.png", photograph)

    def with_mine(lines):
        return re.sub(r"sample\(.*", 'fb.load_image("mine.png")', lines[0])

    # A kernel for each page would double the time, and the build has already tried them in one.
    kernel = types.ModuleType("kernel")
    kernel.display = lambda *_: None
    monkeypatch.setitem(sys.modules, "kernel", kernel)
    with plt.rc_context():
        for number, cell in enumerate(cells_of(page)):
            path = tmp_path / f"cell_{number}.py"  # so that a failure shows its line
            path.write_text(source := OWN_PICTURE.sub(with_mine, cell), encoding="utf-8")
            exec(compile(source, path, "exec"), vars(kernel))
            plt.close("all")


def test_a_grey_square_is_the_middle_of_the_luma():
    picture = np.zeros((5, 9, 3), np.uint8)
    picture[:, 2:7] = (255, 0, 0)
    assert np.array_equal(grey_square(picture, 8), np.full((8, 8), 76))
    assert np.array_equal(grey_square(picture.swapaxes(0, 1), 1), [[76]])


def test_a_grey_square_of_a_sample_is_that_sample():
    assert np.array_equal(grey_square(sample("camera")), sample("camera"))
    assert np.array_equal(grey_square(sample("camera"), 128), sample("camera", 128))


@pytest.mark.parametrize("size", [0, -4, 2.5, "8", True])
def test_a_grey_square_needs_a_size(size):
    with refused("whole number of pixels"):
        grey_square(sample("camera", 8), size)
