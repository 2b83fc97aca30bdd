"""The package away from the checkout: from a wheel and from a git URL, in each Python."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from conftest import absent
from helpers import ROOT

import fractalbook as fb
from fractalbook._publishing.notebooks import notebook
from fractalbook._publishing.pages import NOTEBOOKS
from fractalbook.samples import sample

PYTHONS = os.environ.get("FRACTALBOOK_PYTHONS", "").split(os.pathsep)


def run(*command, folder):
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository that holds what the checkout does now, and the wheel that is built from it."""
    if not all(PYTHONS):
        absent("FRACTALBOOK_PYTHONS names no interpreters to install into")
    folder = tmp_path_factory.mktemp("sources")
    skipped = shutil.ignore_patterns(".*", "_build", "build", "*.egg-info", "__pycache__", "tests")
    copy = shutil.copytree(ROOT, folder / "copy", ignore=skipped)
    who = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], [*who, "commit", "-m", "All"]):
        run("git", *command, folder=copy)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", copy, folder=folder)
    return next(folder.glob("*.whl")), f"git+{copy.as_uri()}"


def test_the_wheel_holds_every_file_of_the_package(sources):
    ours = (x for x in (ROOT / "fractalbook").rglob("*.*") if "__pycache__" not in x.parts)
    assert {x.relative_to(ROOT).as_posix() for x in ours} <= set(
        zipfile.ZipFile(sources[0]).namelist()
    )


@pytest.mark.parametrize("python", PYTHONS)
def test_encode_decode_and_export(sources, python, tmp_path):
    run(python, "-m", "venv", "env", folder=tmp_path)
    tools = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    fb.save_image(tmp_path / "in.png", photo := sample("astronaut", 64, colour=True))
    for number, source in enumerate(sources):
        run(tools / "pip", "uninstall", "--yes", "fractalbook", folder=tmp_path)
        run(tools / "pip", "install", "--no-compile", source, folder=tmp_path)
        for command in (
            f"encode in.png {number}.fbk --ratio 12",
            f"decode {number}.fbk {number}.png",
            f"notebooks {number}",
        ):
            run(tools / "fractalbook", *command.split(), folder=tmp_path)
        assert fb.psnr(photo, fb.load_image(tmp_path / f"{number}.png")) > 22
        for page, name in NOTEBOOKS.items():
            assert (tmp_path / str(number) / name).read_bytes() == notebook(page)
