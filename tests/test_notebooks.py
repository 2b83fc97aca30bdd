"""The classroom notebooks: what they hold, what they may replace, and both editions run."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile

import nbformat
import pytest
from helpers import PAGES, refused
from nbclient import NotebookClient

from fractalbook._cli import main
from fractalbook._publishing.notebooks import export, notebook
from fractalbook._publishing.pages import NOTEBOOKS, blocks_of
from fractalbook.exercises import WrongAnswer, checking

each_page = pytest.mark.parametrize("page", NOTEBOOKS)


def read(page, solutions=False):
    return nbformat.reads(notebook(page, solutions).decode(), 4)


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", ())


def test_every_chapter_has_a_notebook_in_the_books_order():
    wanted = [page for page in PAGES if "reference/" not in page or page.endswith("errata")]
    assert [f"book/{page}" for page in NOTEBOOKS] == wanted


@each_page
@pytest.mark.parametrize("solutions", [False, True])
def test_a_notebook_is_plain_and_has_no_outputs(page, solutions):
    nbformat.validate(whole := read(page, solutions))
    assert whole.cells[0].source.startswith("# ")
    for cell in whole.cells:
        if cell.cell_type == "code":
            assert (cell.outputs, cell.execution_count) == ([], None)
            assert not re.search(r"\A(---|:\w+:)|fractalbook\.\w*\.?_", cell.source)
        else:
            assert not re.search(
                r"\{[\w:-]+\}`|```\{|^:|^\(\S+\)=|\$\$ *\(|\\label", cell.source, re.M
            )
            assert set(re.findall(r"\]\(([^)]*)\)", cell.source)) <= set(NOTEBOOKS.values())


@each_page
def test_each_exercise_has_a_stub_and_a_check_and_only_the_instructor_has_solutions(page):
    letters = {
        "exercise": "E",
        "solution-start": "(",
        "solution-end": ")",
        "stub": "S",
        "check": "C",
    }
    layout = "".join(letters.get((x.tags or [x.kind])[0], ".") for x in blocks_of(page))
    assert re.fullmatch(r"\.*(ES\(\.+C\))*", layout)
    student, instructor = read(page).cells, read(page, solutions=True).cells
    count = layout.count("E")
    assert sum(tagged(cell, "stub") for cell in student) == count
    assert not any(tagged(cell, "stub") for cell in instructor)
    assert [sum(x.source == "**Solution.**" for x in cells) for cells in (student, instructor)] == [
        0,
        count,
    ]
    first = next((k for k, cell in enumerate(student) if tagged(cell, "stub")), len(student))
    assert all(cell.metadata.get("tags") for cell in student[first:] if cell.cell_type == "code")


def run_both(page, folder):
    """The two editions begin alike, so that part runs once; then the stubs, then the solutions."""
    student, instructor = read(page), read(page, solutions=True)
    shared = len(
        list(
            takewhile(
                lambda pair: pair[0] == pair[1], zip(student.cells, instructor.cells, strict=False)
            )
        )
    )
    both = nbformat.v4.new_notebook(metadata=student.metadata)
    both.cells = student.cells + instructor.cells[shared:]
    for number, cell in enumerate(both.cells):
        cell.id = str(number)
    NotebookClient(both, timeout=900, resources={"metadata": {"path": folder}}).execute()
    return student.cells, instructor.cells[shared:]


@pytest.fixture(scope="module")
def runs(request, tmp_path_factory):
    """The pages that the selected tests need, run two at a time in an empty folder."""
    tests = (x for x in request.session.items if "runs" in getattr(x, "fixturenames", ()))
    folder = str(tmp_path_factory.mktemp("class"))
    with ThreadPoolExecutor(2) as pool:
        pages = [test.callspec.params["page"] for test in tests]
        yield {page: pool.submit(run_both, page, folder) for page in pages}


@each_page
def test_both_editions_run_and_each_check_tells_a_stub_from_a_solution(runs, page):
    student, instructor = runs[page].result()
    assert any(cell.get("execution_count") for cell in student)
    for cell in filter(lambda cell: tagged(cell, "check"), student):
        assert cell.outputs[-1].ename == "WrongAnswer"
        assert "no answer yet" in cell.outputs[-1].evalue
    for cell in filter(lambda cell: tagged(cell, "check"), instructor):
        assert cell.outputs[-1].text.endswith("Correct.\n")


def test_a_check_says_what_is_wrong():
    with pytest.raises(WrongAnswer, match=r"replace the \.\.\. in b$"), checking(a=1, b={2: [...]}):
        pass
    with pytest.raises(WrongAnswer, match="too small"), checking(a=1):
        raise AssertionError("too small")
    with pytest.raises(WrongAnswer, match="checking a gave TypeError"), checking(a=1):
        len(1)


def test_a_students_work_is_never_replaced_unless_asked(tmp_path, capsys):
    main(["notebooks", str(tmp_path)])
    edited, run, foreign, untouched = sorted(tmp_path.iterdir())[1:5]
    edited.write_text(edited.read_text("utf-8").replace("# ", "# My ", 1), "utf-8")
    whole = json.loads(run.read_bytes())
    next(x for x in whole["cells"] if "outputs" in x)["execution_count"] = 1
    run.write_text(json.dumps(whole))
    foreign.write_bytes(b"\xff[")
    before = [path.read_bytes() for path in (edited, run, foreign)]
    main(["notebooks", str(tmp_path), "--solutions"])
    assert [path.read_bytes() for path in (edited, run, foreign)] == before
    assert capsys.readouterr().out.count("kept") == 3
    assert b"**Solution.**" in untouched.read_bytes()
    main(["notebooks", str(tmp_path), "--force"])
    assert edited.read_bytes() == notebook(list(NOTEBOOKS)[1])
    with refused("not a folder"):
        export(edited, False, False, None)


def test_the_install_cell_passes_its_text_on_as_one_argument(monkeypatch):
    spec, commands = "a'b\" $(c) {d}\n", []
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    monkeypatch.setattr("subprocess.run", lambda command, check: commands.append(command))
    exec("".join(json.loads(notebook("index", install=spec))["cells"][1]["source"]))
    assert commands[0][-3:] == ["install", "--", spec]
