"""A contest between students' coders, scored by BD-rate against JPEG.

An entry never runs in this process. Its encoder runs in one of its own, which has ended before the
decoder starts in another. Each ratio gets a new decoder, too: one that had already seen a picture
in a long file could pass it off as the contents of a short one.
"""

import base64
import contextlib
import json
import numbers
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import as_image
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Pixels
from fractalbook._io.files import FilePath, open_file
from fractalbook.evaluation._baselines import compressor, decompress
from fractalbook.evaluation._curves import bd_rate
from fractalbook.samples import random_picture

_RATIOS = (32, 24, 16, 12)
_SIDE = 256
_SECONDS_FOR_A_PICTURE = 60
_JPEG_RATIOS = (96, 64, 48, *_RATIOS, 8, 6)  # wider, to meet the curves of weak and strong entries
_LEAST_SPAN = 1.5  # or an entry could stay at the one rate where it does best
_UNSEEN = ("chelsea", "coffee", "coins", "rocket")  # scikit-image's, which no lesson works on
_LOSSLESS = 99  # decibels, in place of infinity
_ONE_CORE = {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Point = tuple[float, float]


@dataclass(frozen=True)
class Score:
    """What `Contest.score` finds."""

    coder: str
    """The name under which the entry registers itself."""
    bd_rate: float
    """By how many percent its files are longer than JPEG's, at equal PSNR. Lower is better."""
    curve: tuple[Point, ...]
    """The mean bits per pixel and the mean PSNR, at each ratio that it meets on every picture."""


def contest_pictures(seed: int) -> list[Pixels]:
    """Four grey pictures of 256 × 256, cut at random from photographs that no lesson works on.

    >>> [picture.shape for picture in contest_pictures(7)] == [(256, 256)] * 4
    True
    """
    rng = np.random.default_rng(seed)
    data = import_module("skimage.data")
    return [random_picture(rng, _SIDE, source=getattr(data, name)()) for name in _UNSEEN]


class Contest:
    """Scores coders on some pictures, each at 32:1, 24:1, 16:1 and 12:1.

    Scoring runs the entry's code, with your rights. It is refused the plain ways of cheating, but
    this is no sandbox.

    Parameters
    ----------
    pictures : sequence of arrays
    """

    def __init__(self, pictures: Sequence[ArrayLike]) -> None:
        self._pictures = [as_image(picture) for picture in pictures]
        if not self._pictures:
            raise FractalbookError("a contest needs at least one picture")

    def score(self, path: FilePath, *, timeout: float | None = None) -> Score:
        """Score a Python file that calls `fractalbook.register` once, as a plug-in does.

        Its two functions may use the package's `blocks`, `wavelets`, `entropy`, `quantisers` and
        `psnr`, but none of its coders and no standard codec. It may not write files, start
        programs or use the network. All its encoding and decoding must end in `timeout` seconds:
        by default, 60 for each picture.

        Raises
        ------
        FractalbookError
            If the entry has no score: it fails, crashes, hangs or breaks a rule. It says which.
        """
        if timeout is None:
            timeout = _SECONDS_FOR_A_PICTURE * len(self._pictures)
        if not isinstance(timeout, numbers.Real) or not 0 < timeout < 10**6:
            raise FractalbookError(f"timeout must be a positive number of seconds, not {timeout!r}")
        with open_file(path) as file:
            entry = _Entry(file.read(), timeout)
        name, files_by_ratio = entry.encode(self._pictures)
        rates = [self._rate(files) for files in files_by_ratio]
        if not rates or max(rates) < _LEAST_SPAN * min(rates):
            listed = ", ".join(f"{rate:.2f} bpp" for rate in rates) or "none small enough"
            raise FractalbookError(
                f"between {_RATIOS[0]}:1 and {_RATIOS[-1]}:1 its files must grow by half at least, "
                f"but the rates that it gives are: {listed}"
            )
        curve = [
            self._point(files, entry.decode(files, self._pictures)) for files in files_by_ratio
        ]
        gap = bd_rate(self._jpeg_curve, curve)
        if gap is None:
            qualities = " and ".join(f"{point[1]:.1f}" for point in (curve[0], curve[-1]))
            raise FractalbookError(
                f"its PSNRs, between {qualities} dB, do not rise through any that JPEG gives"
            )
        return Score(name, gap, tuple(curve))

    @cached_property
    def _jpeg_curve(self) -> list[Point]:
        compressors = [(picture, compressor(picture, "jpeg")) for picture in self._pictures]
        curve = []
        for ratio in _JPEG_RATIOS:
            with contextlib.suppress(FractalbookError):  # JPEG cannot reach this ratio
                files = [compress(picture.size // ratio) for picture, compress in compressors]
                colours = (picture.ndim == 3 for picture in self._pictures)
                curve.append(self._point(files, map(decompress, files, colours)))
        return curve

    def _point(self, files: list[bytes], decoded: Iterable[Pixels]) -> Point:
        qualities = [min(quality, _LOSSLESS) for quality in map(psnr, self._pictures, decoded)]
        return self._rate(files), float(np.mean(qualities))

    def _rate(self, files: list[bytes]) -> float:
        """All the files count as one, so nothing is gained by moving bytes between them."""
        pixels = sum(picture.shape[0] * picture.shape[1] for picture in self._pictures)
        return 8 * sum(map(len, files)) / pixels


class _Entry:
    """An entry's source, and the time that it has left. Each call starts a new `_entrant`."""

    def __init__(self, source: bytes, timeout: float) -> None:
        self._source = source
        self._timeout = timeout
        self._deadline = time.monotonic() + timeout

    def encode(self, pictures: list[Pixels]) -> tuple[str, list[list[bytes]]]:
        """Its name, and a file of each picture for each ratio that it can meet on them all."""
        name, *files = self._run("encode", (pictures, _RATIOS), 1 + len(_RATIOS) * len(pictures))
        by_ratio = [files[k : k + len(pictures)] for k in range(0, len(files), len(pictures))]
        return name.decode(errors="replace"), [files for files in by_ratio if all(files)]

    def decode(self, files: list[bytes], pictures: list[Pixels]) -> list[Pixels]:
        """What the files hold. The pictures stay here, and only give their shapes."""
        results = self._run("decode", files, len(files))
        if [len(result) for result in results] != [picture.size for picture in pictures]:
            raise FractalbookError("its decoder gave pictures of the wrong size")
        return [
            np.frombuffer(result, np.uint8).reshape(picture.shape)
            for result, picture in zip(results, pictures, strict=True)
        ]

    def _run(self, task: str, given: object, count: int) -> list[bytes]:
        """The request is a pickle. The reply is not, since reading one would run its code."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "entry.py").write_bytes(self._source)
            try:
                done = subprocess.run(
                    [sys.executable, "-P", "-m", "fractalbook.evaluation._entrant", task],
                    input=pickle.dumps(given),
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    cwd=folder,
                    env=os.environ | _ONE_CORE | {"PWD": folder},
                    timeout=self._deadline - time.monotonic(),
                )
            except subprocess.TimeoutExpired:
                raise FractalbookError(
                    f"it had not finished after {self._timeout:g} s, and was stopped in {task}"
                ) from None
        try:
            reply: dict[str, Any] = json.loads(done.stdout)
            failure = reply.get("failure")
            results = [base64.b64decode(result) for result in reply.get("results", [])]
        except (ValueError, TypeError, AttributeError):
            failure, results = None, []
        if failure:
            raise FractalbookError(" ".join(str(failure).split())[:500])
        if len(results) != count:
            raise FractalbookError(f"it crashed in {task}, with exit status {done.returncode}")
        return results
