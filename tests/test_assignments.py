"""The course for nbgrader: what is written, what students get, and the marks that they earn."""

import ast
import json
import re
import subprocess
import sys
from copy import deepcopy

import matplotlib.pyplot as plt
import nbformat
import pytest
from entries import BORROWED, THUMBNAIL
from helpers import ROOT
from nbgrader.api import Gradebook

from fractalbook._cli import main
from fractalbook._publishing.course.folder import ASSIGNMENTS, PAPERS
from fractalbook._publishing.course.workshops import assignment, read_workshop
from fractalbook.exercises import WrongAnswer

SEED = 20_260_417
each_paper = pytest.mark.parametrize("paper", PAPERS)


def write(folder, *flags):
    main(["assignments", str(folder), *map(str, flags)])
    return {name: folder / f"source/{name}/{name}.ipynb" for name in ASSIGNMENTS}


def role(cell, name):
    return cell["metadata"].get("nbgrader", {}).get(name)


def functions_in(source):
    found = (x for x in ast.parse(source).body if isinstance(x, ast.FunctionDef))
    return {function.name: function for function in found}


def wrong_functions(paper):
    """A plausible mistake for each step: the source of one function, by its name."""
    source = (ROOT / f"tests/wrong_steps/{paper}.py").read_text(encoding="utf-8")
    return {name: ast.unparse(function) for name, function in functions_in(source).items()}


@each_paper
def test_a_workshop_has_the_form_that_its_assignment_is_made_from(paper):
    _, (*steps, measurement) = read_workshop(f"{paper}/workshop")
    assert len(steps) >= 5
    for step in steps:
        stubs, solutions = functions_in(step.stub), functions_in(step.solution)
        assert len(solutions) == len(ast.parse(step.solution).body), step.name
        assert list(stubs) == list(solutions), step.name
        for name, stub in stubs.items():
            assert ast.unparse(stub.args) == ast.unparse(solutions[name].args)
            assert ast.get_docstring(stub), name
            assert ast.unparse(stub.body[-1]) == "raise NotImplementedError"
            assert f"{name}={name}" in step.check
        assert set(stubs) & set(wrong_functions(paper)), step.name
    assert {"encode", "decode"} <= {name for step in steps for name in functions_in(step.stub)}
    assert not functions_in(measurement.stub)
    assert "fb.register(" in measurement.solution


def solved(paper, seed=SEED):
    """The names in a solved assignment, and each step's test with the hidden part."""
    names, tests = {"__name__": "student"}, []
    for cell in assignment(paper, seed):
        if role(cell, "grade"):
            tests.append(cell["source"])
        elif cell["cell_type"] == "code":
            exec(cell["source"], names)
    plt.close("all")
    return names, tests


@each_paper
@pytest.mark.slow
@pytest.mark.usefixtures("own_plugins")
def test_each_steps_check_catches_a_mistake_in_that_step(paper):
    names, tests = solved(paper)
    _, steps = read_workshop(f"{paper}/workshop")
    for name, wrong in wrong_functions(paper).items():
        [test] = (x for x, step in zip(tests, steps, strict=True) if f"def {name}(" in step.stub)
        right = names[name]
        exec(wrong, names)
        with pytest.raises(WrongAnswer) as caught:
            exec(test, names)
        assert "NameError" not in str(caught.value)
        names[name] = right


@each_paper
@pytest.mark.slow
@pytest.mark.usefixtures("own_plugins")
def test_last_years_numbers_and_the_packages_own_coder_earn_nothing(paper):
    last_year, _ = solved(paper, SEED - 1)
    names, tests = solved(paper)
    _, steps = read_workshop(f"{paper}/workshop")
    numbers = re.findall(r"^(\w+) = \.\.\.", steps[-1].stub, re.M)
    with pytest.raises(WrongAnswer):
        exec(tests[-1], names | {name: last_year[name] for name in numbers})

    exec(BORROWED, names)
    for test in tests[-2:]:
        with pytest.raises(WrongAnswer, match="for you to write yourself"):
            exec(test, names)


def test_the_seed_changes_the_pictures_and_every_case(tmp_path):
    def seeds_in(path):
        return re.findall(r"(?:seed=|_pictures?\(\[?)(\d{7,})", path.read_text(encoding="utf-8"))

    first, again, other = (write(tmp_path / x, "--seed", x[0]) for x in ("1", "1 again", "2"))
    for name in ASSIGNMENTS:
        assert first[name].read_bytes() == again[name].read_bytes()
        both = seeds_in(first[name]) + seeds_in(other[name])
        assert len(set(both)) == len(both) >= 4


def test_a_course_with_no_seed_gets_one_of_its_own_and_keeps_it(tmp_path, capsys):
    def contest_in(folder):
        return write(tmp_path / folder)["contest"].read_bytes()

    assert contest_in("one") == contest_in("one") != contest_in("another")
    said = capsys.readouterr().out
    assert (tmp_path / "one/seed.txt").read_text().strip() in said
    assert "runs the students' code" in said


def test_a_lecturers_edits_are_never_replaced_unless_asked(tmp_path, capsys):
    files = write(tmp_path, "--seed", 1)
    edited = [files["po"], tmp_path / "nbgrader_config.py"]
    originals = [path.read_bytes() for path in edited]
    files["po"].write_bytes(originals[0].replace(b'"points": 2', b'"points": 3', 1))
    edited[1].write_bytes(originals[1] + b"c.Execute.timeout = 20\n")
    before = [path.read_bytes() for path in (*edited, files["davis"])]
    write(tmp_path, "--seed", 2)
    assert [path.read_bytes() for path in edited] == before[:2]
    assert files["davis"].read_bytes() != before[2]
    said = capsys.readouterr().out
    assert said.count("--force replaces it") == 2
    assert "its seed was 1" in said
    write(tmp_path, "--seed", 1, "--force")
    assert [path.read_bytes() for path in edited] == originals


@pytest.mark.parametrize(
    ("in_the_way", "complaint"),
    [("", "is not a folder"), ("seed.txt", "should hold the course's seed"), ("source", "source")],
)
def test_a_file_in_the_courses_way_is_named_and_left(tmp_path, capsys, in_the_way, complaint):
    path = tmp_path / "course" / in_the_way
    path.parent.mkdir(exist_ok=True)
    path.write_text("mine")
    with pytest.raises(SystemExit):
        write(tmp_path / "course")
    assert complaint in capsys.readouterr().err
    assert path.read_text() == "mine"


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def mistaken(name, answers):
    """The answers, with a mistake in the function that comes last; or a poor entry."""
    if name == "contest":
        return [f"%%writefile entry.py\n{THUMBNAIL}"]
    *_, wrong = wrong_functions(name).values()
    return [*answers[:-2], f"{answers[-2]}\n\n{wrong}", answers[-1]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_nbgrader_gives_a_solution_full_marks_a_mistake_some_and_a_blank_none(tmp_path, name):
    source = nbformat.read(write(tmp_path, "--seed", SEED)[name], 4)
    nbformat.validate(source)
    (tmp_path / "source/contest/entry.py").write_text("# as running the lecturer's copy leaves it")
    nbgrader(tmp_path, "generate_assignment", name)
    assert [path.name for path in (tmp_path / "release" / name).iterdir()] == [f"{name}.ipynb"]
    released = nbformat.read(tmp_path / f"release/{name}/{name}.ipynb", 4)

    hidden = re.findall(r"BEGIN HIDDEN TESTS(.*?)END HIDDEN", json.dumps(source))
    secrets = [str(SEED), "BEGIN SOLUTION", *re.findall(r"\d{7,}", "".join(hidden))]
    assert len(secrets) > 2
    assert not [secret for secret in secrets if secret in json.dumps(released)]
    assert not re.search(r"\]\([\w.-]+\.ipynb\)", json.dumps(released))

    answers = [cell.source for cell in source.cells if role(cell, "solution")]
    for student, theirs in {
        "right": answers,
        "wrong": mistaken(name, answers),
        "blank": [],
    }.items():
        notebook = deepcopy(released)
        to_fill = [cell for cell in notebook.cells if role(cell, "solution")]
        assert all("raise NotImplementedError()" in cell.source for cell in to_fill)
        for cell, answer in zip(to_fill, theirs, strict=False):
            cell.source = answer
        for cell in notebook.cells if student == "blank" else ():
            cell.metadata.tags = ["skip-execution"]  # a test that is not run must not pass
        folder = tmp_path / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")
    nbgrader(tmp_path, "autograde", name)

    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        full = book.find_assignment(name).max_score
        marks = {x.student_id: x.score for x in book.assignment_submissions(name)}
    assert 0 == marks["blank"] < marks["wrong"] < marks["right"] == full
    assert name == "contest" or f"There are {full:g} points" in json.dumps(released)
