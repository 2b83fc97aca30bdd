"""The classroom notebooks: what they hold, what they may replace, and both editions run."""

import json
import re
import sys
from itertools import pairwise, takewhile

import nbformat
import pytest
from helpers import PAGES, ROOT, refused

from fractalbook._cli import main
from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.execution import LIVE, UNSOLVED, record_of, run_book
from fractalbook._publishing.notebooks import CHECK_TITLE, download, export, notebook
from fractalbook._publishing.numbering import labels
from fractalbook._publishing.pages import blocks_of, title_of
from fractalbook._publishing.plain import plain
from fractalbook.coders.registry import CODERS
from fractalbook.exercises import WrongAnswer, checking

each_page = pytest.mark.parametrize("page", NOTEBOOKS)


def read(page, solutions=False):
    return nbformat.reads(notebook(page, solutions).decode(), 4)


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", ())


def is_listing(cell):
    return cell.source.startswith("**`fractalbook/")


def test_every_chapter_has_a_notebook_in_the_books_order():
    wanted = [page for page in PAGES if "reference/" not in page or page.endswith("errata")]
    assert [f"book/{page}" for page in NOTEBOOKS] == wanted


def test_a_reference_to_a_section_or_a_figure_becomes_its_name():
    page = labels()["fig-figure-11"][0]
    assert plain("(sec-any)=\n## Title\n\nText", page) == "## Title\n\nText"
    link = plain("{ref}`sec-hartenstein-rivals`", page)
    title, target = re.fullmatch(r"\[(.*)\]\((.*)\)", link).groups()
    [source] = (name for name, file in NOTEBOOKS.items() if file == target)
    assert any(f"# {title}\n" in cell.source for cell in read(source, False).cells)
    figure = plain("{numref}`fig-figure-11`", page)
    assert re.fullmatch(r"Figure 7\.\d+", figure)
    assert sum(cell.source.startswith(f"**{figure}.**") for cell in read(page, False).cells) == 1


@each_page
@pytest.mark.parametrize("solutions", [False, True])
def test_a_notebook_is_plain_and_has_no_outputs(page, solutions):
    nbformat.validate(whole := read(page, solutions))
    assert whole.cells[0].source.startswith("# ")
    for cell in whole.cells:
        if cell.cell_type == "code":
            assert (cell.outputs, cell.execution_count) == ([], None)
            assert not re.search(r"\A(---|:\w+:)|fractalbook\.\w*\.?_", cell.source)
        elif not is_listing(cell):
            assert not re.search(
                r"\{[\w:-]+\}`|```\{|^:|^\(\S+\)=|\$\$ *\(|\\label", cell.source, re.M
            )
            assert set(re.findall(r"\]\(([^)]*)\)", cell.source)) <= set(NOTEBOOKS.values())


def letter_of(block):
    if block.kind == "exercise":
        return "P" if block.is_pencil else "E"
    letters = {"hint": "H", "solution-start": "(", "solution-end": ")", "stub": "S", "check": "C"}
    return letters.get((block.tags or [block.kind])[0], ".")


@each_page
def test_each_exercise_has_a_stub_and_a_check_and_only_the_instructor_has_solutions(page):
    layout = "".join(map(letter_of, blocks_of(page)))
    assert re.fullmatch(r"\.*(EH?S\(\.+C\)\.?|PH?\(\.+\)\.?)*", layout)
    student, instructor = read(page).cells, read(page, solutions=True).cells
    assert sum(tagged(cell, "stub") for cell in student) == layout.count("E")
    assert sum(cell.source == "*Your answer:*" for cell in student) == layout.count("P")
    assert not any(tagged(cell, "stub") for cell in instructor)
    assert not any(cell.source == "**Solution.**" for cell in student)
    assert sum(cell.source == "**Solution.**" for cell in instructor) == layout.count("(")
    first = next((k for k, cell in enumerate(student) if tagged(cell, "stub")), len(student))
    assert all(cell.metadata.get("tags") for cell in student[first:] if cell.cell_type == "code")


@each_page
def test_each_exercise_says_how_hard_it_is_and_a_hard_one_has_a_folded_hint(page):
    for block, following in pairwise(blocks_of(page)):
        if block.kind == "exercise":
            assert block.difficulty, block.argument
            assert block.difficulty != "hard" or following.kind == "hint", block.argument
        if block.kind == "hint":
            assert block.option("class") == "dropdown"
    hints = sum(block.kind == "hint" for block in blocks_of(page))
    assert sum(cell.source.startswith("<details>") for cell in read(page).cells) == hints


@each_page
def test_a_students_checks_are_folded_in_jupyter_and_in_colab(page):
    for cell in read(page).cells:
        if tagged(cell, "check"):
            assert cell.metadata.jupyter.source_hidden is True
            assert cell.metadata.cellView == "form"
            assert cell.source.startswith("# @title Check")


@pytest.mark.parametrize("coder", CODERS)
def test_every_coders_algorithm_is_listed_whole(coder):
    path = ROOT / "fractalbook/coders" / coder.replace("-", "_") / "algorithm.py"
    listings = [cell.source for page in NOTEBOOKS for cell in read(page).cells if is_listing(cell)]
    assert sum(path.read_text(encoding="utf-8") in listing for listing in listings) == 1


def sources(cells):
    """The lines of code, however they are cut into cells."""
    code = [x.source for x in cells if x.cell_type == "code" and not tagged(x, "install")]
    return [line for x in code for line in x.removeprefix(CHECK_TITLE).splitlines() if line]


@pytest.mark.parametrize("page", [x for x in NOTEBOOKS if sources(read(x).cells)])
def test_both_editions_run_and_each_check_tells_a_stub_from_a_solution(site, page):
    """The build has run every cell, so it is enough to see that those are the editions' cells."""
    ran = nbformat.read(record_of(site.parent, f"book/{page}"), 4).cells
    assert all(cell.execution_count for cell in ran)
    unsolved = [cell for cell in ran if tagged(cell, UNSOLVED)]
    body = list(takewhile(lambda cell: not tagged(cell, "stub"), ran))
    own = [cell for cell in ran if not any(tagged(cell, tag) for tag in (UNSOLVED, LIVE, "pin"))]
    solved = [cell for cell in own if not tagged(cell, "stub")]

    assert sources(read(page).cells) == sources([x for x in body if x in own] + unsolved)
    assert sources(read(page, solutions=True).cells) == sources(solved)
    for cell in filter(lambda cell: tagged(cell, "check"), unsolved):
        assert cell.outputs[-1].ename == "WrongAnswer"
        assert "no answer yet" in cell.outputs[-1].evalue
    for cell in filter(lambda cell: tagged(cell, "check"), solved):
        printed = "".join(output.get("text", "") for output in cell.outputs)  # it may come in parts
        assert printed.endswith("Correct.\n")

    widgets = sum(bool(re.search(r"^widgets\.\w+\(", x, re.M)) for x in sources(own))
    live = [x for x in ran[-1].outputs if "application/vnd.jupyter.widget-view+json" in x.data]
    assert len(live) == widgets


def test_a_page_that_fails_stops_the_build_and_says_where(tmp_path):
    head = (ROOT / "book/index.md").read_text(encoding="utf-8").partition("\n# ")[0]
    (tmp_path / "book").mkdir()
    (tmp_path / "book/good.md").write_text(f"{head}\n```{{code-cell}}\nprint(6 * 7)\n```\n")
    (tmp_path / "book/bad.md").write_text(f"{head}\n```{{code-cell}}\nassert 0, 'no'\n```\n")
    [failure] = run_book(tmp_path)
    assert "book/bad" in failure
    assert "AssertionError" in failure
    ran = nbformat.read(record_of(tmp_path / "_build", "book/good"), 4)
    assert ran.cells[0].outputs[0].text == "42\n"


def test_a_check_says_what_is_wrong():
    with pytest.raises(WrongAnswer, match=r"replace the \.\.\. in b$"), checking(a=1, b={2: [...]}):
        pass
    with pytest.raises(WrongAnswer, match="too small"), checking(a=1):
        raise AssertionError("too small")
    with pytest.raises(WrongAnswer, match="checking a gave TypeError"), checking(a=1):
        len(1)


def test_a_students_work_is_never_replaced_unless_asked(tmp_path, capsys):
    main(["notebooks", str(tmp_path)])
    pages = ["primer/contractions", "primer/bits", "primer/wavelets", "jacquin/theory"]
    edited, run, foreign, untouched = (tmp_path / NOTEBOOKS[page] for page in pages)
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
    assert edited.read_bytes() == notebook(pages[0])
    with refused("not a folder"):
        export(edited, False, False, None)


def test_a_notebook_under_an_old_number_goes_only_if_it_is_untouched(tmp_path):
    untouched, edited, renamed = (
        tmp_path / f"{name}.ipynb" for name in ("98-baharav-zoom", "9.09-baharav-zoom", "mine")
    )
    for path in (untouched, renamed):
        path.write_bytes(notebook("baharav/zoom"))
    edited.write_bytes(notebook("baharav/zoom").replace(b"# ", b"# My ", 1))
    export(tmp_path, False, False, None)
    assert {x.name for x in tmp_path.iterdir()} == {*NOTEBOOKS.values(), edited.name, renamed.name}


def test_the_install_cell_passes_its_text_on_as_one_argument(monkeypatch):
    spec, commands = "a'b\" $(c) {d}\n", []
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    monkeypatch.setattr("subprocess.run", lambda command, check: commands.append(command))
    exec("".join(json.loads(notebook("index", install=spec))["cells"][1]["source"]))
    assert commands[0][-3:] == ["install", "--", spec]


@each_page
def test_a_downloaded_notebook_links_to_no_file_that_is_not_there(page):
    def links(data):
        cells = nbformat.reads(data.decode(), 4).cells
        prose = [x.source for x in cells if x.cell_type == "markdown" and not is_listing(x)]
        return re.findall(r"\]\(([^)]*)\)", "\n".join(prose))

    assert not links(download(page))
    assert not links(notebook(page, install="anything"))
    pages = {file: name for name, file in NOTEBOOKS.items()}
    wanted = [f"https://example.org/fb/book/{pages[file]}.html" for file in links(notebook(page))]
    assert links(download(page, site="https://example.org/fb/")) == wanted


def test_a_link_that_cannot_be_followed_names_its_section():
    named = f"*{title_of('primer/collage')}* (the book's section 2.2)"
    assert named in download("jacquin/search").decode()


@pytest.mark.parametrize(
    ("repository", "advice"),
    [
        ("", 'pip install "FOLDER[notebooks]"'),
        ("https://example.org/a'b", "git+https://example.org/a'b"),
    ],
)
def test_the_first_cell_says_what_to_install_only_if_it_is_missing(monkeypatch, repository, advice):
    cells = nbformat.reads(download("jacquin/search", repository=repository).decode(), 4).cells
    first = next(cell.source for cell in cells if cell.cell_type == "code")
    exec(first, {})
    monkeypatch.setitem(sys.modules, "fractalbook", None)
    with pytest.raises(ImportError, match=re.escape(advice)):
        exec(first, {})
