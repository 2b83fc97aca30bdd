"""The baselines, BD-rate, and the compare and replicate commands."""

import csv
import io
import json
import os
import socket
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from helpers import noise, refused
from PIL import Image

import fractalbook as fb
from fractalbook._cli import main
from fractalbook.evaluation import BASELINES, _jobs, _published, bd_rate, measure, round_trip
from fractalbook.samples import sample

GREY, COLOUR = sample("camera", 128), sample("astronaut", 128, colour=True)
QUICK = ["--coder=quadtree", "--baseline=jpeg2000", "--baseline=jpeg", "--ratio=8", "--ratio=16"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.makedirs("photos/more")
    fb.save_image("photos/grey.png", GREY)
    fb.save_image("photos/more/grey.png", COLOUR)
    Path("photos/notes.txt").write_text("no picture")


def rows_of(path="out/results.csv"):
    return list(csv.DictReader(io.StringIO(Path(path).read_text(encoding="utf-8"))))


def failure(arguments, capsys):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code
    return capsys.readouterr().err


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("image", [GREY, COLOUR], ids=["grey", "colour"])
def test_a_baseline_is_a_real_file_within_its_budget(name, image):
    data, decoded = round_trip(image, name, max_bytes=2000)
    assert 1700 < len(data) <= 2000
    assert Image.open(io.BytesIO(data)).format == name.upper()
    assert decoded.shape == image.shape
    result = measure(image, name, max_bytes=2000)
    assert (result.bytes, result.psnr) == (len(data), fb.psnr(image, decoded))
    assert 0.7 < result.ssim < 1
    with refused("smallest file"):
        measure(image, name, max_bytes=20)


def test_bad_measurements():
    with refused("unknown codec 'gif'"):
        measure(GREY, "gif", ratio=8)
    for arguments in ({}, {"ratio": 8, "quality": 3}):
        with refused("takes one of"):
            measure(GREY, "jpeg", **arguments)
    with refused("16383"):
        measure(noise(1, 17000), "webp", ratio=2)
    assert measure(GREY[:8], "quadtree").ssim is None


def test_bd_rate():
    curve = [(2 ** (q / 3), q) for q in (24, 27, 31, 36)]
    assert bd_rate(curve, [(1.25 * 2 ** (q / 3), q) for q in (26, 30, 40)]) == pytest.approx(25)
    assert bd_rate(curve, [*curve, (10**6, 30), (10**7, np.inf)]) == pytest.approx(0)
    assert bd_rate(curve, [(1, 10), (2, 20)]) is bd_rate(curve, curve[:1]) is None
    with refused("positive"):
        bd_rate(curve, [(0, 1)])


def test_compare_on_a_folder_in_parallel(capsys):
    main(
        ["compare", "photos", "photos/grey.png", "--out", "out", *QUICK, "--ratio=500", "--jobs=2"]
    )
    rows, report = rows_of(), json.loads(Path("out/results.json").read_text())
    assert len(rows) == len(report["results"]) == 2 * 3 * 3
    data = fb.encode(GREY, "quadtree", ratio=8)
    assert int(rows[0]["bytes"]) == len(data)
    assert float(rows[0]["psnr"]) == pytest.approx(fb.psnr(GREY, fb.decode(data)))
    assert "smallest file" in rows[-1]["note"]
    assert [row["bd_rate_percent"] for row in rows_of("out/bd_rate.csv")][1] == "0.0"
    assert len(list(Path("out/plots").glob("*.png"))) == 3
    assert "quadtree" in capsys.readouterr().out


def test_compare_resumes_and_measures_only_what_is_new(monkeypatch, capsys):
    command, measured, run = (
        ["compare", "photos", "--out=photos/out", *QUICK, "--jobs=1"],
        [],
        _jobs._run,
    )

    def interrupted(job):
        if len(measured) == 5 and not Path("stopped").exists():
            Path("stopped").touch()
            raise KeyboardInterrupt
        measured.append(job.key)
        return run(job)

    monkeypatch.setattr(_jobs, "_run", interrupted)
    assert "interrupted" in failure(command, capsys)
    main(command)
    assert "5 from an earlier run" in capsys.readouterr().out
    assert len(set(measured)) == len(measured) == 12
    fb.save_image("photos/grey.png", GREY.T)
    min(
        Path("photos/out/.fractalbook-results").iterdir(), key=lambda x: x.name not in measured[6:]
    ).write_text("{")
    main(command)
    assert len(measured) == 12 + 6 + 1
    assert len(rows_of("photos/out/results.csv")) == 12


def test_an_unreadable_picture_loses_nothing_else_and_names_stay_text(capsys):
    Path("cut.png").write_bytes(Path("photos/grey.png").read_bytes()[:200])
    fb.save_image(odd := "=SUM(1,2) $^$ 写真.png", GREY)
    errors = failure(
        ["compare", "cut.png", "gone.png", odd, "--out=out", *QUICK, "--jobs=1"], capsys
    )
    assert sorted("cut.png" in line for line in errors.splitlines()) == [False, True]
    assert [row["picture"] for row in rows_of()] == [f"'{odd}"] * 6
    assert set(json.loads(Path("out/results.json").read_text())["unreadable"]) == {
        "cut.png",
        "gone.png",
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare", "photos", "--out=."], "not from compare"),
        (["compare", "photos", "--out=results.csv"], "not a folder"),
        (["compare", "empty", "--out=out"], "no pictures"),
        (["compare", "photos", "--out=out", "--ratio=0"], "positive"),
        (["compare", "photos", "--out=out", "--coder=jpeg"], "unknown coder"),
        (["compare", "photos", "--out=out", "--baseline=gif"], "unknown baseline"),
        (["replicate", "photos"], "holds none of lena"),
        (["replicate", "nowhere"], "not a folder"),
        (["replicate", "photos", "--out=results.csv"], "not from replicate"),
    ],
)
def test_refusals(arguments, cause, capsys):
    Path("results.csv").write_text("precious")
    os.mkdir("empty")
    [line] = failure(arguments, capsys).splitlines()
    assert cause in line
    assert Path("results.csv").read_text() == "precious"


def test_a_dask_cluster_gives_the_same_rows():
    from distributed import Client, LocalCluster

    main(["compare", "photos", "--out=here", *QUICK, "--jobs=1"])
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    # Dask leaves settings in the environment that would slow every later test's processes.
    with mock.patch.dict(os.environ), LocalCluster(n_workers=2, **settings) as cluster:
        main(["compare", "photos", "--out=there", *QUICK, "--scheduler", cluster.scheduler_address])
        with Client(cluster) as client:
            assert (
                sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 12
            )
    here, there = (
        [(r["bytes"], r["psnr"]) for r in rows_of(f"{x}/results.csv")] for x in ("here", "there")
    )
    assert here == there


def test_a_scheduler_that_does_not_answer(monkeypatch, capsys):
    monkeypatch.setattr(_jobs, "_CONNECTING_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "no Dask scheduler" in failure(
            ["compare", "photos", "--out=out", *QUICK, "--scheduler", address], capsys
        )


def test_replicate_measures_what_it_has_and_names_what_it_lacks(monkeypatch, capsys):
    monkeypatch.setitem(_published.TABLES, "papers", _published.MARS[2::3])
    fb.save_image("photos/Lena.pgm", photo := sample("camera"))
    assert "lacks boat" in failure(["replicate", "photos", "--papers-only", "--jobs=1"], capsys)
    [row] = json.loads(Path("replication.json").read_text())["papers"]
    assert row["bytes"] == len(fb.encode(photo, "quadtree", ratio=64))
    fb.save_image("photos/boat.png", GREY)
    assert "512 x 512" in failure(["replicate", "photos"], capsys)
