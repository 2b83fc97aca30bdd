"""The commands for a classroom."""

from importlib.util import find_spec
from pathlib import Path

import click

import fractalbook as fb
from fractalbook._cli.tables import as_csv, table
from fractalbook._core.errors import FractalbookError
from fractalbook._io.files import quoted

_GUESSABLE = 10**12
_STANDINGS = {
    "place": ("place", "d"),
    "student": ("student", ""),
    "coder": ("coder", ""),
    "bd_rate": ("BD-rate %", "+.1f"),
    "note": ("note", ""),
}


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--solutions", is_flag=True, help="The instructor's edition, with worked solutions.")
@click.option("--force", is_flag=True, help="Replace notebooks that have been edited or run, too.")
@click.option(
    "--install", metavar="SPEC", help="Add a cell that pip-installs SPEC, as Colab needs."
)
def notebooks(folder: str, solutions: bool, force: bool, install: str | None) -> None:
    """Write the book's chapters as Jupyter notebooks."""
    from fractalbook._publishing.contents import NOTEBOOKS
    from fractalbook._publishing.notebooks import export

    kept = export(Path(folder), solutions, force, install)
    click.echo(f"wrote {len(NOTEBOOKS) - len(kept)} notebooks in {quoted(folder)}")
    _say_what_was_kept(kept)


def _say_what_was_kept(names: list[str]) -> None:
    for name in names:
        click.echo(f"kept {name}, which has been changed; --force replaces it")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--seed",
    type=int,
    metavar="N",
    help="Sets the pictures and the hidden cases. By default the course's last, or a random one.",
)
@click.option("--force", is_flag=True, help="Replace files that have been edited, too.")
def assignments(folder: str, seed: int | None, force: bool) -> None:
    """Write a course for nbgrader: an assignment for each paper, and a contest.

    Marking it runs the students' code.
    """
    from fractalbook._publishing.course import folder as course

    earlier = course.recorded_seed(Path(folder))
    if seed is None:
        seed = course.new_seed() if earlier is None else earlier
    kept = course.write_course(Path(folder), seed, force)
    click.echo(f"the course in {quoted(folder)} has {', '.join(course.ASSIGNMENTS)}")
    click.echo(f"its seed is {seed}; keep that, {course.SEED_FILE} and source/ from the students")
    if abs(seed) < _GUESSABLE:
        click.echo("a student could find so short a seed by trying them all")
    if earlier not in (None, seed):
        click.echo(f"its seed was {earlier}, which still holds for all that is released or kept")
    _say_what_was_kept(kept)
    click.echo("marking runs the students' code, with your rights: do it where that can do no harm")
    if not find_spec("nbgrader"):
        click.echo("to release and mark it, install the extra, as in: pip install '.[assignments]'")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--pictures",
    "sources",
    multiple=True,
    metavar="PATH",
    help="A picture of your own, or a folder of them, in place of the course's; repeatable.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 10**5, min_open=True),
    metavar="SECONDS",
    help="For one entry; by default 60 for each picture.",
)
@click.option("--csv", "wants_csv", is_flag=True, help="Print the table as CSV.")
def contest(folder: str, sources: tuple[str, ...], timeout: float | None, wants_csv: bool) -> None:
    """Rank the contest's entries, which are in DIR/submitted, by BD-rate against JPEG.

    This runs the students' code.
    """
    from fractalbook._publishing.course.contest import submissions, unseen_seed
    from fractalbook._publishing.course.folder import SEED_FILE, recorded_seed
    from fractalbook._publishing.course.standings import standings
    from fractalbook.evaluation import Contest, contest_pictures
    from fractalbook.evaluation.folders import find_pictures
    from fractalbook.samples import grey_square

    if not Path(folder).is_dir():
        raise FractalbookError(f"{quoted(folder)} is not a folder")
    notebooks = submissions(Path(folder))
    if not notebooks:
        raise FractalbookError(f"{quoted(folder)} has no entries, as submitted/STUDENT/contest")
    if sources:
        names, skipped = find_pictures(sources)
        for name, why in skipped.items():
            click.echo(f"fractalbook: skipped {quoted(name)}: {why}", err=True)
        pictures = [grey_square(fb.load_image(name), 256) for name in names]
    elif (seed := recorded_seed(Path(folder))) is not None:
        pictures = contest_pictures(unseen_seed(seed))
    else:
        raise FractalbookError(f"{quoted(folder)} has no {SEED_FILE}, so name some --pictures")
    rows = standings(Contest(pictures), notebooks, timeout)
    if wants_csv:
        click.echo(as_csv(rows, tuple(_STANDINGS)), nl=False)
    else:
        click.echo(table(rows, _STANDINGS))
