"""The command line, as a user meets it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fractalbook as fb
from fractalbook._cli import main
from fractalbook.coders._registry import CODERS
from fractalbook.samples import sample

PHOTO = sample("astronaut", 64, colour=True)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fb.save_image("in.png", PHOTO)
    Path("good.fbk").write_bytes(data := fb.encode(PHOTO))
    Path("cut.fbk").write_bytes(data[:-9])
    for name in ("old.fbk", "old.png"):
        Path(name).write_bytes(b"precious")


def test_encode_and_decode_are_the_functions(capsys):
    settings = ["--set", "smoothing=False", "--set", "max-scale=0.8", "--set", "pool = half"]
    main(["encode", "in.png", "old.fbk", "--coder", "quadtree", "--ratio", "20", *settings])
    data = fb.encode(PHOTO, "quadtree", ratio=20, smoothing=False, max_scale=0.8, pool="half")
    assert Path("old.fbk").read_bytes() == data
    assert f"{len(data)} bytes" in capsys.readouterr().out
    for text, zoom in (("1/2", 0.5), ("0.25", 0.25), ("2", 2)):
        main(["decode", "old.fbk", "out.png", "--zoom", text])
        assert np.array_equal(fb.load_image("out.png"), fb.decode(data, zoom))


def test_info(capsys):
    main(["info", "good.fbk", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert (facts["width"], facts["height"], facts["channels"]) == (64, 64, 3)
    assert facts["ratio"] == PHOTO.size / Path("good.fbk").stat().st_size
    main(["info", "good.fbk"])
    text = capsys.readouterr().out
    assert all(word in text for word in [facts["coder"], "64 x 64", *facts["bits"]])


def test_coders_lists_every_option(capsys):
    main(["coders"])
    text = capsys.readouterr().out
    for coder in CODERS.values():
        assert f"\n  {coder.paper}" in text
        assert all(f"{name}={default}" in text for name, default, *_ in coder.options._describe())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("encode missing.png old.fbk", "No such file"),
        ("encode good.fbk old.fbk", "not a whole PNG"),
        ("encode in.png old.fbk --coder jpeg", "jacquin, quadtree"),
        ("encode in.png old.fbk --coder quadtree --set depth=3", "choose from smallest"),
        ("encode in.png old.fbk --coder quadtree --set ratio=3", "unknown option"),
        ("encode in.png old.fbk --coder quadtree --set smallest=four", "one of 2, 4"),
        ("encode in.png old.fbk --coder quadtree --set smoothing=maybe", "true or false"),
        ("encode in.png old.fbk --set smoothing", "OPTION=VALUE"),
        ("encode in.png old.fbk --max-bytes 5", "smallest file"),
        ("encode in.png old.fbk --ratio 8 --bpp 1", "only one target"),
        ("encode in.png old.fbk --ratio many", "'many'"),
        ("encode in.png old.fbk --quality 9", "--quality"),
        ("encode in.png in.png", "is the input"),
        ("encode in.png old.png", "a picture's name"),
        ("encode in.png nowhere/new.fbk", "folder does not exist"),
        ("encode in.png .", "is a folder"),
        ("encode in.png old.fbk/", "is a folder"),
        ("decode good.fbk new.pgm", "use .ppm"),
        ("encode in.png", "Missing argument"),
        ("decode cut.fbk old.png", "truncated"),
        ("decode in.png old.png", "not a .fbk file"),
        ("decode good.fbk old.fbk", "choose from .png"),
        ("decode good.fbk old.png --zoom 3", "unknown zoom"),
        ("decode good.fbk old.png --zoom 1/0", "--zoom"),
        ("info cut.fbk", "truncated"),
        ("info .", "directory"),
        ("squash", "No such command"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(command, cause, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(SystemExit) as stopped:
        main(command.split())
    output = capsys.readouterr()
    [line] = output.err.splitlines()
    assert stopped.value.code != 0
    assert cause in line
    assert not output.out
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_damaged_tiff_gives_one_line_too(capfd):
    Image.fromarray(PHOTO).save("bad.tif", compression="tiff_lzw")
    data = Path("bad.tif").read_bytes()
    Path("bad.tif").write_bytes(data[:200] + b"\xff" * 60 + data[260:])
    with pytest.raises(SystemExit):
        main(["encode", "bad.tif", "new.fbk"])
    [line] = capfd.readouterr().err.splitlines()
    assert "damaged" in line


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "fractalbook", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "encode" in result.stdout
    assert "numpy" not in result.stderr
