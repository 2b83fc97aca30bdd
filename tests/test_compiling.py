"""Numba as its users meet it: the first use, a broken cache, a debugger, and another release."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

import fractalbook as fb
from fractalbook.coders.registry import CODERS
from fractalbook.samples import sample

pytestmark = pytest.mark.slow


def first_use(folder, before="", **settings):
    """Code a few bits with a copy of the package, and return what it says."""
    script = f"{before}\nfrom fractalbook.entropy import Writer; Writer().uniform('x', [3], 5)"
    command = [sys.executable, "-B", "-c", script]
    done = subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stderr.decode()


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    skipped = shutil.ignore_patterns("__pycache__")
    return Path(shutil.copytree(ROOT / "fractalbook", tmp_path / "fractalbook", ignore=skipped))


def test_only_the_first_use_says_that_it_is_compiling(copy):
    assert first_use(copy.parent).count("compiling") == 1
    assert first_use(copy.parent) == ""


def test_the_loops_are_kept_where_numba_cache_dir_says(copy):
    first_use(copy.parent, NUMBA_CACHE_DIR=str(copy.parent / "named"))
    assert {x.relative_to(copy.parent).parts[0] for x in copy.parent.rglob("*.nbc")} == {"named"}


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache as Linux allows")
def test_the_loops_are_kept_in_the_users_cache_and_never_in_the_package(copy, monkeypatch):
    """A file in the way stops even the superuser, whom permissions would not."""
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(copy.parent / "cache"))
    before = set(copy.rglob("*"))
    assert "only once" in first_use(copy.parent)
    assert list((copy.parent / "cache").rglob("*.nbc"))
    assert "NUMBA_CACHE_DIR" in first_use(copy.parent, XDG_CACHE_HOME=str(copy / "__init__.py"))
    assert set(copy.rglob("*")) == before


def test_a_kernel_is_compiled_again_when_a_function_that_it_imports_changes(copy):
    head = "from fractalbook._runtime.jit import inner, kernel\n"
    (copy / "outer.py").write_text(
        f"{head}from fractalbook.lower import g\n@kernel\ndef f():\n    return g()\nprint(f())"
    )
    command = [sys.executable, "-m", "fractalbook.outer"]
    for answer in ("1", "222"):
        (copy / "lower.py").write_text(f"{head}@inner\ndef g():\n    return {answer}")
        done = subprocess.run(command, cwd=copy.parent, capture_output=True)
        assert done.stdout.decode().strip() == answer


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 60], ids=["emptied", "cut short"])
def test_a_broken_cache_is_compiled_again_and_mended(copy, ending, kept):
    first_use(copy.parent)
    for path in copy.parent.rglob(f"*.{ending}"):
        path.write_bytes(path.read_bytes()[:kept])
    assert "compiling" in first_use(copy.parent)
    assert first_use(copy.parent) == ""


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files as POSIX allows")
def test_a_full_disk_costs_only_the_cache(copy):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert first_use(copy.parent, limit).count("could not be kept") == 1
    assert not list(copy.parent.rglob("*.nbi"))


def same_in_a_new_process(cases, picture, folder, before="", **settings):
    """Check that each coder and its arguments give our file and pictures. Returns what was said."""
    np.save(folder / "picture.npy", picture)
    script = (
        f"{before}\n"
        "import json, sys, numpy as np, fractalbook as fb\n"
        "for number, (coder, arguments) in enumerate(json.loads(sys.argv[1])):\n"
        "    data = fb.encode(np.load('picture.npy'), coder, **arguments)\n"
        "    np.savez(str(number), list(data), fb.decode(data), fb.decode(data, 2))\n"
    )
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script, json.dumps(cases)]
    done = subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    for number, (coder, arguments) in enumerate(cases):
        data = fb.encode(picture, coder, **arguments)
        with np.load(folder / f"{number}.npz") as theirs:
            ours = list(data), fb.decode(data), fb.decode(data, 2)
            assert all(map(np.array_equal, ours, theirs.values())), (coder, arguments)
    return done.stderr.decode()


def test_with_nothing_compiled_every_coder_gives_the_same_files(tmp_path):
    cases = [(coder, {"rounds": 1} if coder == "mosaic" else {"bpp": 2}) for coder in CODERS]
    evolution = {"merging": "evolutionary", "population": 3, "offspring": 5}
    cases += [("region", {"full_search": True}), ("region", evolution)]
    picture = sample("camera", 64)[8:40, 16:45]
    assert same_in_a_new_process(cases, picture, tmp_path, NUMBA_DISABLE_JIT="1") == ""


@pytest.mark.parametrize(
    "loss",
    [
        "import numba.core.registry as x; del x.CPUDispatcher",
        "import numba.core.cpu as x; del x.CPUTargetOptions.__mro__[1].no_cfunc_wrapper",
        "import numba.core as x, sys; del x.event; sys.modules['numba.core.event'] = None",
        "import numba.core.caching as x; x.IndexDataCacheFile.__init__ = lambda *a, **k: None",
    ],
)
def test_a_numba_that_lacks_a_private_name(copy, loss):
    assert first_use(copy.parent, loss).count("compile afresh") == 1


def test_plain_numba_gives_the_same_files(tmp_path):
    loss = "import numba.core.registry as x; del x.CPUDispatcher"
    cases = [("region", {"ratio": 12}), ("quadtree", {})]
    assert "compile afresh" in same_in_a_new_process(cases, sample("camera", 64), tmp_path, loss)
