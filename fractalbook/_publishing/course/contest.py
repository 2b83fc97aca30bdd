"""The contest's notebook, and finding the entries in the copies that students hand in."""

import json
from importlib.resources import files
from pathlib import Path

from fractalbook._core.errors import FractalbookError
from fractalbook._publishing.cells import Cell, code, prose
from fractalbook._publishing.course import graded
from fractalbook._publishing.standing_alone import first_cell

NAME = "contest"

_ENTRY = "entry"
_SAVING = "%%writefile entry.py"
_POINTS = 2
_BARS = (50, 20, 0)  # BD-rates, in percent

_OPENING = f"""\
# The contest

Write the best coder that you can. Any method will do, and any mixture of the book's. The lesson \
*Your own coder*, in the book's last chapter, explains the two functions and has a coder to start \
from. So has each chapter's workshop.

## The score

Your coder is given pictures that you have not seen, at 32:1, 24:1, 16:1 and 12:1. They are grey, \
and 256 × 256. Each ratio gives one point of a curve: the \
mean rate of your real files, and the mean PSNR of what they decode to. Your score is that curve's \
BD-rate against JPEG, tuned for PSNR. So +20% means that your files are a fifth longer than JPEG's \
at equal quality. Lower is better.

| Your coder | Points |
|---|---|
| gets a score on the practice pictures | {_POINTS} |
| gets a score on the unseen pictures | {_POINTS} |
| scores under {_BARS[0]:+}% on those, under {_BARS[1]:+}%, and under {_BARS[2]}% \
| {_POINTS} for each |

## The rules

- The whole entry is in the one cell below, with its imports. It calls `fb.register` once.
- Only your bytes reach your decoder, which runs in another process after your encoder's has \
ended. Your entry may not write files, start programs or use the network.
- Your functions may use NumPy, SciPy, PyWavelets, numba and the standard library; and of the \
package, `blocks`, `wavelets`, `entropy`, `quantisers` and `fb.psnr`. They may not call the \
package's coders, or a standard codec for pictures.
- A ratio counts only if you can meet it on every picture. Among those that count, your longest \
files must be at least 1.5 times as long as your shortest.
- Everything must be coded and decoded within four minutes, on one core. To meet a ratio your \
`encode` is called about ten times, so aim at under a second for each call.

## Your entry

Keep the cell's first line. It saves the cell as `entry.py` when you run it, and does not run the \
code. To try your functions here, put `%run entry.py` in a new cell; `fb.check_coder` then finds \
the usual mistakes."""

_ENTRY_CELL = f"""\
{_SAVING}
import fractalbook as fb

# Define encode(plane, coarseness) and decode(data, shape), and then call, for instance,
# fb.register("a name for the table", encode, decode, multiple=16)
{graded.SOLUTION}"""

_MODEL_REGISTERS = '\n\nfb.register("model entry", encode, decode, multiple=2**LEVELS)'

_PRACTICE_TEXT = """\
## Practice

This scores `entry.py` just as the marking will, but on other pictures. A score moves by ten \
points or more from one set of pictures to another, so do not tune to these."""

_PRACTICE = """\
from fractalbook.evaluation import Contest
from fractalbook.samples import random_picture

pictures = [random_picture([{seed}, k], 256) for k in range(4)]
practice = Contest(pictures).score("entry.py")
for bpp, psnr in practice.curve:
    print(f"{{bpp:.2f}} bpp  {{psnr:.2f}} dB")
print(f"BD-rate against JPEG: {{practice.bd_rate:+.1f}}%")"""

_UNSEEN = """\
from fractalbook.evaluation import Contest, contest_pictures

score = None
score = Contest(contest_pictures({seed})).score("entry.py")
print(f"BD-rate against JPEG: {{score.bd_rate:+.1f}}%")"""

_BAR = """\
assert score is not None, "the entry has no score"
assert score.bd_rate < {bar}, f"the score is {{score.bd_rate:+.1f}}%\""""


def unseen_seed(seed: int) -> int:
    """What `contest_pictures` is given, in the course with this seed."""
    return graded.seed_for(seed, "unseen pictures")


def assignment(seed: int) -> list[Cell]:
    """The cells of the lecturer's edition."""
    model = files(__package__).joinpath("model_entry.py").read_text(encoding="utf-8")
    practice = _PRACTICE.format(seed=graded.seed_for(seed, "practice pictures"))
    cells = [
        graded.given(first_cell(), "install"),
        graded.given(prose(_OPENING), "opening"),
        graded.answer(code(_ENTRY_CELL.format(model + _MODEL_REGISTERS)), _ENTRY),
        graded.given(prose(_PRACTICE_TEXT), "practice-text"),
        graded.marked(code(practice), "practice", _POINTS),
        graded.given(
            prose("## Marking\n\nThese cells are filled in after you hand in."), "marking"
        ),
        _hidden("unseen", "a score on the unseen pictures", _UNSEEN.format(seed=unseen_seed(seed))),
    ]
    for bar in _BARS:
        cells.append(_hidden(f"under-{bar}", f"a score under {bar}%", _BAR.format(bar=bar)))
    return cells


def _hidden(name: str, what: str, test: str) -> Cell:
    source = f"# {_POINTS} points for {what}\n{graded.HIDDEN_TESTS.format(test)}"
    return graded.marked(code(source), name, _POINTS)


def submissions(course: Path) -> dict[str, Path]:
    """Each student who has handed in the contest, and where their notebook should be."""
    folders = sorted((course / "submitted").glob(f"*/{NAME}"))
    return {folder.parent.name: folder / f"{NAME}.ipynb" for folder in folders}


def entry_in(notebook: Path) -> bytes:
    """The Python file that a student's notebook would save. Nothing is run."""
    try:
        for cell in json.loads(notebook.read_bytes())["cells"]:
            if cell["metadata"].get("nbgrader", {}).get("grade_id") == _ENTRY:
                source = "".join(cell["source"]).lstrip()
                return source.removeprefix(_SAVING).removeprefix("\n").encode()
    except OSError as error:
        raise FractalbookError(f"cannot read {notebook.name}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise FractalbookError(f"{notebook.name} is not a notebook") from None
    raise FractalbookError(f"{notebook.name} has lost the cell for its entry")
