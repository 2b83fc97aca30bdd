"""The package away from the checkout: from a wheel and from a git URL, in each Python."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from conftest import absent
from helpers import ROOT
from packaging.requirements import Requirement

import fractalbook as fb
from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.notebooks import notebook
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


@pytest.mark.slow
def test_the_wheel_holds_every_file_of_the_package(sources):
    ours = (x for x in (ROOT / "fractalbook").rglob("*.*") if "__pycache__" not in x.parts)
    assert {x.relative_to(ROOT).as_posix() for x in ours} <= set(
        zipfile.ZipFile(sources[0]).namelist()
    )


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.slow
def test_encode_decode_export_and_uninstall(sources, python, tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    run(python, "-m", "venv", "env", folder=tmp_path)
    tools = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    fb.save_image(tmp_path / "in.png", photo := sample("astronaut", 64, colour=True))
    for number, source in enumerate(sources):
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
        run(tools / "pip", "uninstall", "--yes", "fractalbook", folder=tmp_path)
        assert not list((tmp_path / "env").rglob("fractalbook*"))


def pins_for(**machine):
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line and line[0] != "#"]
    wanted = [pin for pin in pins if not pin.marker or pin.marker.evaluate(machine)]
    versions = {pin.name: next(iter(pin.specifier)).version for pin in wanted}
    assert len(versions) == len(wanted)
    return versions


def test_an_intel_mac_gets_a_numba_that_has_a_wheel():
    intel = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    apple = intel | {"platform_machine": "arm64"}
    assert pins_for(**intel)["numba"].startswith("0.62.")
    assert pins_for(**apple) == pins_for(**intel | {"sys_platform": "linux"})
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for machine in (intel, apple):
        pins = pins_for(**machine)
        for need in map(Requirement, project["dependencies"]):
            if not need.marker or need.marker.evaluate(machine):
                assert pins[need.name] in need.specifier


@pytest.mark.parametrize(
    ("version", "machine", "complaint"),
    [
        ("3.10", "Linux-x86_64", "Python 3.11 to 3.14 is needed"),
        ("3.15", "Linux-x86_64", "Python 3.11 to 3.14 is needed"),
        ("3.14", "Darwin-x86_64", "Python 3.11 to 3.13 is needed"),
        ("3.14", "Darwin-arm64", None),
    ],
)
def test_make_turns_away_an_unsupported_python_in_one_line(tmp_path, version, machine, complaint):
    if not shutil.which("make"):
        absent("make is not on the PATH")
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / "python"
    python.write_text(
        f'#!/bin/sh\ncase "$2" in *platform*) echo {machine};; *) echo {version};; esac'
    )
    python.chmod(0o755)
    command = ["make", "--dry-run", "book", f"PYTHON={python}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert bool(done.returncode) == bool(complaint)
    if complaint:
        [line] = done.stderr.splitlines()
        assert complaint in line
        assert f"is {version};" in line
