"""A chapter's workshop as an assignment.

The page has all that is needed. Each exercise's stub and solution become one cell, with a solution
region. Its check runs on one seed that the student sees, and on more that they do not.
"""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from fractalbook._publishing.cells import FOLDED, Cell, code, prose
from fractalbook._publishing.course import graded
from fractalbook._publishing.notebooks import CHECK_TITLE, OWN_PICTURE, cells_of_block
from fractalbook._publishing.pages import Block, blocks_of
from fractalbook._publishing.plain import works_cited
from fractalbook._publishing.standing_alone import first_cell, without_neighbours

POINTS = {"easy": 1, "medium": 2, "hard": 4}

_HIDDEN_SEEDS = 3
_RULES = """\
**How this is marked.** There are {points} points. Replace each `raise NotImplementedError()` \
with your answer, and run the folded check under it. A step earns its points if it passes that \
check, and passes it again on cases that you do not see. Your functions may call each other, the \
helpers here, NumPy, PyWavelets and `fractalbook.entropy`. One that calls any other part of the \
package earns nothing. Before you hand in, restart the kernel and run every cell."""


class Step(NamedTuple):
    """One exercise of a workshop."""

    text: list[Block]
    """The exercise, and any hint."""
    stub: str
    solution: str
    check: str

    @property
    def name(self) -> str:
        return self.text[0].option("label")

    @property
    def points(self) -> int:
        return POINTS[self.text[0].difficulty]


def read_workshop(page: str) -> tuple[list[Block], list[Step]]:
    """What comes before the first exercise, and the exercises."""
    runs: list[list[Block]] = [[]]
    for block in blocks_of(page):
        if block.kind == "exercise":
            runs.append([])
        runs[-1].append(block)
    opening, *exercises = runs
    steps = []
    for blocks in exercises:
        text = [block for block in blocks if block.kind in ("exercise", "hint")]
        stub, solution, *_, check = (block.body for block in blocks if block.kind == "code-cell")
        steps.append(Step(text, stub, solution, check))
    return opening, steps


def assignment(paper: str, seed: int) -> list[Cell]:
    """The cells of the lecturer's edition."""
    page = f"{paper}/workshop"
    opening, steps = read_workshop(page)
    picture_seed = graded.seed_for(seed, page)
    title, *body = (
        cell
        for block in opening
        for cell in cells_of_block(_with_picture(block, picture_seed), page)
    )
    rules = prose(_RULES.format(points=sum(step.points for step in steps)))
    cells = [
        graded.given(cell, f"opening-{number}")
        for number, cell in enumerate([title, rules, first_cell(), *body])
    ]
    for number, step in enumerate(steps, 1):
        cells += _cells_of_step(step, number, page, seed)
    if works := works_cited(page):
        cells.append(graded.given(prose(works), "works-cited"))
    return without_neighbours(cells)


def _with_picture(block: Block, seed: int) -> Block:
    """Put this course's picture where a reader of the book may put their own."""

    def replacement(lines: re.Match[str]) -> str:
        size = re.findall(r"grey_square\(\w+, (\w+)\)", lines[0])[0]
        return f"{lines[1]} = random_picture({seed}, {size})  # this course's own"

    return block._replace(body=OWN_PICTURE.sub(replacement, block.body))


def _cells_of_step(step: Step, number: int, page: str, seed: int) -> Iterator[Cell]:
    exercise, *hints = (cell["source"] for x in step.text for cell in cells_of_block(x, page))
    worth = f"({step.points} point{'s' * (step.points > 1)})"
    heading, statement = exercise.split("\n", 1)
    text = "\n\n".join([f"{heading} {worth}\n{statement}", *hints])
    yield graded.given(prose(text), step.name)
    yield graded.answer(code(_with_solution_regions(step)), f"answer-{number}")
    yield graded.marked(code(_test_of(step, seed), **FOLDED), f"test-{number}", step.points)


def _test_of(step: Step, seed: int) -> str:
    """The check, with its last statement, the call of `check_step`, made once for each seed."""
    call = ast.parse(step.check).body[-1]
    definition = "\n".join(step.check.splitlines()[: call.lineno - 1])
    # A measurement codes the course's one picture, whatever the seed, and that is slow.
    hidden_count = _HIDDEN_SEEDS if _functions(step.stub) else 1
    seeds = (graded.seed_for(seed, f"{step.name} {k}") for k in range(1 + hidden_count))
    visible, *hidden = (f"{ast.unparse(call).removesuffix(')')}, seed={each})" for each in seeds)
    hidden_tests = graded.HIDDEN_TESTS.format("\n".join(hidden))
    return f"{CHECK_TITLE}{definition}\n{visible}\n{hidden_tests}"


def _with_solution_regions(step: Step) -> str:
    """The stub, with the solution's body in each of its functions. A measurement has none."""
    stubs = _functions(step.stub)
    if not stubs:
        wanted = "".join(f"# {line}\n" for line in step.stub.splitlines())
        return f"# Set these:\n{wanted}{graded.SOLUTION.format(step.solution)}"
    solutions = _functions(step.solution)
    begin, _, end = graded.SOLUTION.splitlines()
    lines = step.stub.splitlines()
    for name, stub in reversed(stubs.items()):
        body = _body_of(solutions[name], step.solution)
        lines[stub.body[-1].lineno - 1 : stub.end_lineno] = [f"    {begin}", *body, f"    {end}"]
    return "\n".join(lines)


def _functions(source: str) -> dict[str, ast.FunctionDef]:
    return {x.name: x for x in ast.parse(source).body if isinstance(x, ast.FunctionDef)}


def _body_of(function: ast.FunctionDef, source: str) -> list[str]:
    """Its lines, from the comments above its first statement."""
    lines = source.splitlines()
    first = function.body[0].lineno - 1
    while lines[first - 1].lstrip().startswith("#"):
        first -= 1
    return lines[first : function.end_lineno]
