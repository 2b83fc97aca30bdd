"""A reader's own coder: what two functions get, and what is said when they go wrong."""

import csv
import json
import subprocess
import sys
import threading
import time
import traceback
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from helpers import quality, refused, smallest_size

import fractalbook as fb
from fractalbook import evaluation, widgets
from fractalbook._cli import main
from fractalbook._codec.container import unpack
from fractalbook.blocks import shrink
from fractalbook.coders import base
from fractalbook.coders._plugins.neighbours import checksum
from fractalbook.coders._plugins.table import PLUGINS, PluginFile
from fractalbook.coders.registry import CODERS
from fractalbook.samples import sample

PHOTO = sample("camera", 128)
COLOUR = sample("astronaut", 128, colour=True)

SOURCE = """\
import struct
import zlib

import numpy as np
from scipy.fft import dctn, idctn

import fractalbook as fb

def encode(plane, coarseness):
    step = 1 + 3 * coarseness**0.5
    step = min(step, 5000)
    indices = np.rint(dctn(plane - 128.0, norm="ortho") / step).astype("<i4")
    return struct.pack("<f", step) + zlib.compress(indices.tobytes(), 1)

def decode(data, shape):
    [step] = struct.unpack("<f", data[:4])
    indices = np.frombuffer(zlib.decompress(data[4:]), "<i4").reshape(shape)
    return idctn(indices * step, norm="ortho") + 128

fb.register("mine", encode, decode)
"""


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    """Each test has a folder with the plug-in and a picture, and "mine" as the only coder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(SOURCE)
    fb.save_image("photo.png", COLOUR[:64, :96])
    with mock.patch.dict(PLUGINS, clear=True):
        exec(SOURCE, {})
        yield PLUGINS["mine"]


def failure(arguments, capsys):
    with pytest.raises(SystemExit) as caught:
        main(arguments)
    assert caught.value.code == 1
    return capsys.readouterr().err


@pytest.mark.parametrize("shape", [(1, 1), (3, 5), (70, 1), (101, 67)])
@pytest.mark.parametrize("source", [PHOTO, COLOUR], ids=["grey", "colour"])
def test_any_size_in_grey_or_colour_at_any_zoom(shape, source):
    image = source[: shape[0], : shape[1]]
    data = fb.encode(image, "mine", coarseness=1)
    assert fb.psnr(image, fb.decode(data)) > 30
    for zoom in (0.25, 0.5, 2, 4):
        assert fb.decode(data, zoom).shape[:2] == tuple(np.ceil(np.multiply(shape, zoom)))


def test_a_zoom_resamples_the_one_picture():
    data = fb.encode(PHOTO, "mine")
    assert fb.psnr(shrink(fb.decode(data)), fb.decode(data, 0.5)) > 50
    assert fb.psnr(fb.decode(data), shrink(fb.decode(data, 2))) > 35


def test_every_target():
    for target, budget in (({"ratio": 12}, 4096), ({"bpp": 1}, 2048), ({"max_bytes": 3000}, 3000)):
        assert 0.97 * budget <= len(fb.encode(COLOUR, "mine", **target)) <= budget
    assert 28 <= quality(COLOUR, "mine", psnr=28) <= 28.2
    with refused("smallest file.*at the largest coarseness"):
        fb.encode(PHOTO, "mine", max_bytes=30)


def test_tiles_reach_the_functions_one_at_a_time_and_as_copies(mine):
    seen, busy = [], threading.Lock()

    def encode(plane, coarseness):
        assert busy.acquire(blocking=False)
        seen.append((plane.shape, plane.dtype, type(coarseness)))
        data = mine.encode(plane, coarseness)
        plane[:] = 0
        time.sleep(0.01)
        busy.release()
        return bytearray(data)

    fb.register("careless", encode, mine.decode)
    image = np.tile(PHOTO[:20], (1, 7))
    assert quality(image, "careless", ratio=4) > 30
    assert np.array_equal(image, np.tile(PHOTO[:20], (1, 7)))
    assert set(seen) == {((20, side), np.dtype(np.uint8), float) for side in (512, 384)}


def test_planes_are_padded_to_a_multiple_and_cropped_again():
    def decode(data, shape):
        assert shape == (16, 32)
        return np.frombuffer(data, np.uint8).reshape(shape)

    fb.register("raw", lambda plane, _: plane.tobytes(), decode, multiple=16)
    assert np.array_equal(fb.decode(fb.encode(PHOTO[:5, :17], "raw")), PHOTO[:5, :17])


def test_the_file_holds_the_name_and_the_bytes_and_nothing_else(mine):
    data = fb.encode(PHOTO, "mine")
    own = mine.encode(PHOTO, 100.0)
    assert unpack(data)[1] == [own]
    body = data[:-4]
    assert body.endswith(b"\x04mine" + own)
    assert len(body) == 12 + len("mine") + 1 + len(own)
    assert fb.read_code(data).payload == own


def test_a_released_file_still_opens():
    """These bytes are never to be changed."""
    fb.register("größe 2", bytes, lambda data, shape: np.frombuffer(data, np.uint8).reshape(shape))
    data = bytes.fromhex("fb464b01000001020c096772c3b6c39f6520320ac8517c1ab7")
    assert fb.decode(data).tolist() == [[10, 200]]


def test_without_the_plug_in_a_file_is_described_and_decoding_names_the_coder():
    data = fb.encode(COLOUR, "mine")
    PLUGINS.clear()
    facts = fb.info(data)
    assert (facts.coder, facts.channels, sum(facts.bits.values())) == ("mine", 3, 8 * len(data))
    with refused("coder 'mine', which is not registered.*--plugin"):
        fb.decode(data)


@pytest.mark.parametrize("name", [b"\x04mi<e", b"\x04\xff\xff\xff\xff", b"\x00mine", b"\xffmine"])
def test_an_impossible_name_in_a_file_is_damage(name):
    body = fb.encode(PHOTO[:4, :4], "mine")[:-4].replace(b"\x04mine", name)
    with refused("damaged: its coder's name"):
        fb.info(body + zlib.crc32(body).to_bytes(4, "big"))


@pytest.mark.parametrize("name", [*CODERS, *evaluation.BASELINES, "JPEG", "original"])
def test_a_taken_name_is_refused(mine, name):
    with refused("is taken"):
        fb.register(name, mine.encode, mine.decode)


def test_the_taken_names_are_known_from_the_first_import():
    script = "from fractalbook.coders.base import register; register('region', abs, abs)"
    assert b"is taken" in subprocess.run([sys.executable, "-c", script], capture_output=True).stderr
    assert base.register is fb.register


@pytest.mark.parametrize("name", ["", "a" * 41, "=1+1", "<b>", "a/b", "a\n", "a ", "_a", "$x$", 3])
def test_a_name_is_plain_text(mine, name):
    with refused("a coder's name is"):
        fb.register(name, mine.encode, mine.decode)


def test_registering_again_replaces_and_a_refusal_does_not(mine):
    fb.register("mine", lambda *_: b"", lambda _, shape: np.full(shape, 7))
    with refused("decode must be a function, not bytes"):
        fb.register("mine", mine.encode, b"")
    with refused("multiple must be a whole number"):
        fb.register("mine", mine.encode, mine.decode, multiple=0)
    assert (fb.decode(fb.encode(COLOUR[..., 0], "mine", ratio=10)) == 7).all()


@pytest.mark.parametrize("role", ["encode", "decode"])
def test_an_exception_names_the_function_and_keeps_its_traceback(mine, role):
    def broken(*_):
        raise KeyError("two\nlines")

    fb.register("mine", **{"encode": mine.encode, "decode": mine.decode, role: broken})
    with pytest.raises(fb.FractalbookError, match=f"{role} function of 'mine' should") as caught:
        fb.decode(fb.encode(COLOUR, "mine", ratio=10))
    assert "raised KeyError" in str(caught.value)
    assert "\n" not in str(caught.value)
    assert traceback.extract_tb(caught.value.__cause__.__traceback__)[-1].name == "broken"


@pytest.mark.parametrize(
    ("result", "complaint"),
    [(None, "not NoneType"), ("abc", "not str"), (5, "not int"), (PHOTO, r"ndarray.*tobytes")],
)
def test_encode_has_to_return_bytes(mine, result, complaint):
    fb.register("mine", lambda *_: result, mine.decode)
    with refused(f"encode function of 'mine' should return bytes, .*{complaint}"):
        fb.encode(PHOTO, "mine")


@pytest.mark.parametrize(
    ("result", "complaint"),
    [
        (None, "not NoneType"),
        (b"abcdef", "not bytes"),
        ([[1, 2, 3], [4]], "uneven rows"),
        (np.zeros((3, 2)), r"not one of shape \(3, 2\)"),
        (np.zeros(6), r"not one of shape \(6,\)"),
        (np.zeros((2, 3), complex), "not an array of complex"),
        (np.full((2, 3), np.nan), "NaN"),
    ],
)
def test_decode_has_to_return_grey_levels_of_the_shape(mine, result, complaint):
    fb.register("mine", mine.encode, lambda *_: result)
    with refused(rf"decode function of 'mine' should .* shape \(2, 3\).*{complaint}"):
        fb.decode(fb.encode(PHOTO[:2, :3], "mine"))


@pytest.mark.parametrize(
    "length",
    [
        lambda _: 0,
        lambda _: 500,
        lambda c: int(np.clip(100 * np.log(c) + 800, 0, 3000)),
        lambda c: zlib.crc32(str(c).encode()) % 1500,
        lambda c: 5000 if c < 50 else 10,
    ],
    ids=["empty", "constant", "rising", "random", "one step"],
)
@pytest.mark.parametrize("image", [PHOTO, COLOUR], ids=["grey", "colour"])
def test_a_size_that_does_not_fall_ends_within_the_budget_or_in_an_error(length, image):
    fb.register("odd", lambda _, c: bytes(length(c)), lambda _, shape: np.zeros(shape))
    least = smallest_size(image, "odd")
    for budget in (least, least + 300, 3 * least, 10**6):
        assert len(fb.encode(image, "odd", max_bytes=budget)) <= budget
    with refused("largest coarseness, which has to give its shortest code"):
        fb.encode(image, "odd", max_bytes=least - 1)
    with refused("the best that this coder can do"):
        fb.encode(image, "odd", psnr=30)


@pytest.mark.parametrize("coder", ["mine", *CODERS])
def test_a_sound_coder_passes_its_checks(coder):
    report = fb.check_coder(coder, **{"rounds": 1} if coder == "mosaic" else {})
    assert report, report
    assert repr(report).startswith(f"{coder}: 8 of 8 checks pass")


FAULTS = {
    "looking like itself": ("+ 128\n", "/ 255 + 0.5\n"),
    "any size": ("plane - 128.0", "plane.reshape(-1, 8).reshape(plane.shape) - 128.0"),
    "black, grey and white": ("dctn(plane - 128.0", "dctn(plane.clip(0, 240) - 128.0"),
    "the same bytes": ("step = 1 +", "step = np.random.rand() + 1 +"),
    "nothing but the bytes": ("    step = min(step, 5000)", "    fb.kept = step = min(step, 5000)"),
    "a shorter code": ("3 * coarseness**0.5", "3 / coarseness**0.5"),
    "a better picture": ('.astype("<i4")', '.astype(int).astype("i1").astype("<i4")'),
    "of its budget": ("min(step, 5000)", "min(10 ** int(np.log10(step)), 5000)"),
}


@pytest.mark.parametrize("promise", FAULTS)
def test_each_check_catches_its_fault(promise):
    source = SOURCE.replace(*FAULTS[promise]).replace("fb.kept", 'kept["step"]')
    source = source.replace("indices * step", 'indices * kept.get("step", step)')
    exec(source, {"kept": {}})
    report = fb.check_coder("mine")
    [(failed, instead)] = [(k, x) for k, x in report.failures.items() if promise in k]
    assert not report
    assert f"FAILS {failed} {instead}" in " ".join(repr(report).split())
    assert max(map(len, repr(report).splitlines())) <= 80


def test_a_report_gives_the_readers_line_and_only_hints_that_fit(mine):
    def helper(plane):
        return np.reshape(plane, 7)

    fb.register("broken", lambda plane, _: helper(plane), mine.decode)
    for instead in fb.check_coder("broken").failures.values():
        assert "(in helper, line " in instead
        assert instead.endswith("return np.reshape(plane, 7))")
    fb.register("reversed", lambda plane, x: mine.encode(plane, 1000 / x), mine.decode)
    assert "the knob is reversed" in str(fb.check_coder("reversed").failures)


def test_swapped_functions_and_a_forgotten_plug_in_are_named(mine):
    with refused("the functions are swapped"):
        fb.register("mine", mine.decode, mine.encode)
    with refused("unknown coder 'yours'.*--plugin"):
        fb.encode(PHOTO, "yours")


def test_results_depend_on_modules_that_are_imported_late_or_through_others():
    Path("parts").mkdir()
    sources = {"first.py": "import parts.second", "parts/second.py": "from third import x"}
    sources |= {"third.py": "import first", "unrelated.py": ""}
    for name, source in sources.items():
        Path(name).write_text(source)
    file = PluginFile(str(Path("mine.py").absolute()), b"def encode():\n    import first")
    for name, source in sources.items():
        before = checksum(file)
        Path(name).write_text(f"{source}\nx = 1")
        assert (checksum(file) == before) == (name == "unrelated.py")


def test_two_plug_ins_never_share_a_module_by_mistake(capsys):
    for name in ("one", "two"):
        Path(name).mkdir()
        Path(name, "mine.py").write_text("import shared_step\n" + SOURCE.replace("mine", name))
        Path(name, "shared_step.py").write_text("STEP = 1")
    command = ["coders", "--plugin=one/mine.py", "--plugin=two/mine.py"]
    main(command)
    Path("two/shared_step.py").write_text("STEP = 2")
    assert "a different 'shared_step.py' beside them" in failure(command, capsys)


def test_the_widgets_that_need_only_pictures():
    assert "mine, " in widgets.wipe(PHOTO, "mine", "jpeg", ratio=8, codecs=["mine", "jpeg"]).html()
    assert "mine: " in widgets.playground({"photo": COLOUR}, ["mine"], [12]).html()
    for widget in (widgets.wipe(PHOTO), widgets.playground({"photo": PHOTO})):
        assert any("mine" in control["texts"] for control in widget._content.data(True)["controls"])
    with refused("'mine' does not make one"):
        widgets.inspector(PHOTO, "mine")


def test_the_commands(capsys):
    def run(*arguments):
        PLUGINS.clear()
        main([*arguments, "--plugin", "mine.py"])
        return capsys.readouterr()

    run("encode", "photo.png", "a.fbk", "--coder=mine", "--set", "coarseness=4")
    run("decode", "a.fbk", "again.png")
    assert Path("a.fbk").read_bytes() == fb.encode(COLOUR[:64, :96], "mine", coarseness=4)
    assert np.array_equal(fb.load_image("again.png"), fb.decode(Path("a.fbk").read_bytes()))
    assert json.loads(run("info", "a.fbk", "--json").out)["coder"] == "mine"
    assert "mine\n  A reader's own\n  coarseness=100" in run("coders").out
    assert "add --coder mine" in run("encode", "photo.png", "b.fbk").err
    PLUGINS.clear()
    assert "'mine', which is not registered" in failure(["decode", "a.fbk", "b.png"], capsys)


def test_what_a_plug_in_prints_stays_out_of_a_piped_file():
    Path("mine.py").write_text("print('loading')\n" + SOURCE.replace("):\n", "):\n    print(1)\n"))
    command = [sys.executable, "-m", "fractalbook", "encode", "photo.png", "-", "--coder=mine"]
    done = subprocess.run([*command, "--plugin=mine.py"], capture_output=True, check=True)
    assert done.stdout == fb.encode(COLOUR[:64, :96], "mine")
    assert done.stderr.startswith(b"loading")


@pytest.mark.parametrize(
    ("source", "complaint", "shown"),
    [
        ("x = (", "the plug-in 'bad.py' raised SyntaxError", "x = ("),
        ("import sys; sys.exit()", "the plug-in 'bad.py' raised SystemExit", "sys.exit()"),
        ("x = 1", "the plug-in 'bad.py' registers no coder", ""),
        (SOURCE, "the name 'mine' is taken", ""),
        (SOURCE.replace('"mine"', '"hv"'), "the name 'hv' is taken", 'fb.register("hv"'),
        (
            SOURCE.replace('"mine"', '"bad"').replace("1 + 3", "1 / 0 + 3"),
            "the encode function of 'bad' should return bytes",
            "1 / 0 + 3",
        ),
    ],
    ids=["syntax", "exit", "nothing", "twice", "ours", "raises"],
)
def test_a_bad_plug_in_at_the_command_line(capsys, source, complaint, shown):
    Path("bad.py").write_text(source)
    command = ["encode", "photo.png", "a.fbk", "--coder=bad", "--plugin=mine.py", "--plugin=bad.py"]
    *above, last = failure(command, capsys).splitlines()
    assert complaint in last
    assert shown in "\n".join(above)
    assert bool(above) == bool(shown)
    assert not Path("a.fbk").exists()


def test_a_missing_plug_in_is_named(capsys):
    assert "cannot read 'no.py'" in failure(["info", "a.fbk", "--plugin=no.py"], capsys)


COMPARE = ["compare", "photo.png", "--out=out", "--plugin=mine.py", "--coder=mine"]
COMPARE += ["--baseline=jpeg2000", "--ratio=6", "--ratio=12"]


def compared():
    with open("out/results.csv", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["codec"] == "mine"]


def expected_sizes():
    return [str(len(fb.encode(COLOUR[:64, :96], "mine", ratio=x))) for x in (6, 12)]


@pytest.mark.slow
def test_compare_in_worker_processes_resumes_until_the_plug_in_changes():
    Path("beside.py").write_text("FACTOR = 3")
    source = "from beside import FACTOR\n" + SOURCE.replace("1 + 3 *", "1 + FACTOR *")
    Path("mine.py").write_text(source)

    def seconds():
        subprocess.run(
            [sys.executable, "-B", "-m", "fractalbook", *COMPARE, "--jobs=2"], check=True
        )
        return [row["encode_seconds"] for row in compared()]

    first = seconds()
    assert [row["bytes"] for row in compared()] == expected_sizes()
    assert seconds() == first
    Path("mine.py").write_text(source.replace("5000", "4000"))
    assert (second := seconds()) != first
    Path("beside.py").write_text("FACTOR = 2")
    assert seconds() != second


def test_compare_goes_on_past_a_plug_in_that_fails_and_keeps_no_failure(capsys):
    Path("mine.py").write_text(
        SOURCE.replace("    [step]", "    open('needed').close()\n    [step]")
    )
    with pytest.raises(SystemExit, match="1"):
        main([*COMPARE, "--jobs=1"])
    summary, said = capsys.readouterr()
    assert said.count("open('needed')") == 1
    assert summary.endswith("2 failed, 0 out of their codec's reach.\n")
    assert all("decode function of 'mine'" in row["note"] for row in compared())
    Path("needed").touch()
    main([*COMPARE, "--jobs=1"])
    assert [row["bytes"] for row in compared()] == expected_sizes()


@pytest.mark.slow
def test_compare_on_a_dask_cluster_whose_workers_cannot_see_the_file():
    """The file is gone once it has been read. A process of its own keeps Dask's loop apart."""
    Path("mine.py").write_text(
        f"{SOURCE}import pathlib; pathlib.Path(__file__).unlink(missing_ok=True)"
    )
    script = (
        "import sys\n"
        "from distributed import LocalCluster\n"
        "from fractalbook._cli import main\n"
        "here = {'host': '127.0.0.1', 'dashboard_address': '127.0.0.1:0'}\n"
        "with LocalCluster(n_workers=1, threads_per_worker=2, **here) as cluster:\n"
        "    main([*sys.argv[1:], '--scheduler', cluster.scheduler_address])\n"
    )
    subprocess.run([sys.executable, "-c", script, *COMPARE], check=True)
    assert [row["bytes"] for row in compared()] == expected_sizes()
