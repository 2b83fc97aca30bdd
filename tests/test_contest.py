"""The contest: its score, the ways of cheating that it stops, and its table."""

import csv
import io
import json

import numpy as np
import pytest
from entries import BORROWED, THUMBNAIL
from helpers import refused

import fractalbook as fb
from fractalbook._cli import main
from fractalbook.evaluation import Contest, contest_pictures
from fractalbook.samples import sample

pytestmark = pytest.mark.slow

PICTURE = sample("astronaut", 128)
REGISTER = "fb.register('mine', encode, decode)"


@pytest.fixture
def score(tmp_path):
    def score_of(source, **options):
        (tmp_path / "mine.py").write_text(source)
        return Contest([PICTURE]).score(tmp_path / "mine.py", **options)

    return score_of


@pytest.mark.usefixtures("own_plugins")
def test_a_score_comes_from_real_files_whatever_the_entry_prints(score):
    result = score(THUMBNAIL.replace("    step =", "    print('{}')\n    step ="))
    exec(THUMBNAIL.replace('"thumbnail"', '"entry"'), {})
    files = [fb.encode(PICTURE, "entry", ratio=ratio) for ratio in (32, 24, 16, 12)]
    curve = [(8 * len(x) / PICTURE.size, fb.psnr(PICTURE, fb.decode(x))) for x in files]
    assert result.coder == "thumbnail"
    assert np.allclose(result.curve, curve)
    assert result.bd_rate > 20


CHEATS = {
    "a global variable": (
        "KeyError",
        "seen = {}\n"
        "def encode(plane, coarseness):\n"
        "    seen[0] = plane\n"
        "    return bytes(int(9999 / (1 + coarseness)))\n"
        "def decode(data, shape): return seen[0]",
    ),
    "a file": (
        "may not write files",
        "def encode(plane, coarseness): np.save(STASH, plane); return b'0'\n"
        "def decode(data, shape): return np.load(STASH)",
    ),
    "another program": (
        "may not start programs",
        "import subprocess, sys\n"
        "def encode(plane, coarseness): subprocess.run([sys.executable, '-V']); return b'0'\n"
        "def decode(data, shape): return np.zeros(shape)",
    ),
    "the package's coder": (r"calls fractalbook\..*encode", BORROWED),
    "a standard codec": (
        r"calls PIL\.",
        "from PIL import Image\n"
        "def encode(plane, coarseness): return Image.fromarray(plane).tobytes()[:9]\n"
        "def decode(data, shape): return np.zeros(shape)",
    ),
    "one size of file": (
        "must grow by half",
        "def encode(plane, coarseness): return plane[::8, ::8].tobytes()\n"
        "def decode(data, shape): return np.resize(list(data), shape)",
    ),
}


@pytest.mark.parametrize("cheat", CHEATS)
def test_a_shortcut_gets_no_score(score, tmp_path, cheat):
    complaint, functions = CHEATS[cheat]
    head = f"import numpy as np, fractalbook as fb\nSTASH = {str(tmp_path / 'stash.npy')!r}"
    with refused(complaint):
        score(f"{head}\n{functions}\n{REGISTER}")
    assert not (tmp_path / "stash.npy").exists()


def test_a_decoder_never_sees_one_picture_twice(score):
    """If it did, its first file could hold the picture for all the others."""
    once = "    assert not seen\n    seen.append(data)\n    means = np.frombuffer"
    source = "seen = []\n" + THUMBNAIL.replace("    means = np.frombuffer", once)
    assert len(score(source).curve) == 4


def test_an_entry_that_hangs_is_stopped(score):
    with refused("had not finished after 3 s"):
        score("while True: pass", timeout=3)


def test_bad_arguments_are_named(score, tmp_path):
    with refused("at least one picture"):
        Contest([])
    with refused("timeout must be"):
        score(THUMBNAIL, timeout=0)
    with refused("cannot read"):
        Contest([PICTURE]).score(tmp_path / "absent.py")


def test_the_unseen_pictures_follow_the_seed():
    assert np.array_equal(contest_pictures(1), contest_pictures(1))
    assert not any(map(np.array_equal, contest_pictures(1), contest_pictures(2)))


def hand_in(course, student, entry=None):
    """With no entry, the notebook is the lecturer's own."""
    notebook = json.loads((course / "source/contest/contest.ipynb").read_bytes())
    [cell] = (x for x in notebook["cells"] if x["metadata"]["nbgrader"]["solution"])
    if entry:
        cell["source"] = f"%%writefile entry.py\n{entry}"
    path = course / "submitted" / student / "contest/contest.ipynb"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(notebook))
    return path


def test_the_table_ranks_the_entries_and_goes_on_past_those_that_fail(tmp_path, capsys):
    main(["assignments", str(tmp_path)])
    hand_in(tmp_path, "=crash", "import os; os._exit(3)")
    hand_in(tmp_path, "garbled").write_bytes(b"\xff[")
    hand_in(tmp_path, "poor", THUMBNAIL)
    hand_in(tmp_path, "strong")
    hand_in(tmp_path, "typo", "def encode(:")
    fb.save_image(tmp_path / "mine.png", sample("astronaut", colour=True)[:301])
    capsys.readouterr()
    main(["contest", str(tmp_path), "--pictures", str(tmp_path / "mine.png"), "--csv"])
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [(row["place"], row["student"], row["coder"]) for row in rows] == [
        ("1", "strong", "model entry"),
        ("2", "poor", "thumbnail"),
        ("", "'=crash", ""),
        ("", "garbled", ""),
        ("", "typo", ""),
    ]
    assert float(rows[0]["bd_rate"]) < 0 < float(rows[1]["bd_rate"])
    for row, cause in zip(rows[2:], ("status 3", "not a notebook", "SyntaxError"), strict=True):
        assert cause in row["note"]


def test_the_table_needs_entries_and_says_which_hang(tmp_path, capsys):
    main(["assignments", str(tmp_path)])
    for folder, complaint in ((tmp_path / "absent", "not a folder"), (tmp_path, "has no entries")):
        with pytest.raises(SystemExit):
            main(["contest", str(folder)])
        assert complaint in capsys.readouterr().err
    hand_in(tmp_path, "asleep", "import time; time.sleep(600)")
    hand_in(tmp_path, "lost").unlink()
    main(["contest", str(tmp_path), "--timeout", "1"])
    _, asleep, lost = capsys.readouterr().out.splitlines()
    assert "had not finished after 1 s" in asleep
    assert "cannot read contest.ipynb" in lost
