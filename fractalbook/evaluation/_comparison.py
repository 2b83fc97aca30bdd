"""Every picture through every codec at every ratio, each result kept as soon as it is known."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from itertools import product
from pathlib import Path
from typing import Any

import PIL

from fractalbook import __version__
from fractalbook._errors import FractalbookError
from fractalbook._files import open_file, quoted, write_file
from fractalbook._image_files import FORMATS, load_image
from fractalbook._progress import counter
from fractalbook.evaluation._curves import bd_rate
from fractalbook.evaluation._jobs import Job, Result, run_jobs
from fractalbook.evaluation._measurement import Measurement

Row = dict[str, Any]

JOURNAL = ".fractalbook-results"
"""The folder, inside the output's, with a small file for each finished measurement."""
COLUMNS = ("picture", "codec", "target_ratio", *(x.name for x in fields(Measurement)), "note")


def find_pictures(sources: Sequence[str], out: Path) -> list[str]:
    """The files, and the pictures anywhere inside the folders, each once."""
    found: list[str] = []
    for source in sources:
        if not os.path.isdir(source):
            found.append(source)
            continue
        inside = []
        for folder, folders, names in os.walk(source):
            folders[:] = sorted(
                x for x in folders if x[0] != "." and not Path(folder, x, JOURNAL).exists()
            )
            wanted = (x for x in sorted(names) if x[0] != "." and Path(x).suffix.lower() in FORMATS)
            inside += [os.path.join(folder, name) for name in wanted]
        inside = [
            x for x in inside if not Path(x).resolve().is_relative_to(out.resolve() / "plots")
        ]
        if not inside:
            raise FractalbookError(f"the folder {quoted(source)} holds no pictures")
        found += inside
    first: dict[str, str] = {}
    for picture in found:
        first.setdefault(os.path.realpath(picture), picture)
    return list(first.values())


@dataclass
class Comparison:
    """A row for each measurement, and why each picture that has none could not be read."""

    rows: list[Row] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    resumed: int = 0

    def curves(self) -> dict[str, dict[str, list[tuple[float, float]]]]:
        """For each picture, and each codec with any, its points of bits per pixel and PSNR."""
        curves: dict[str, dict[str, list[tuple[float, float]]]] = {}
        for row in self.rows:
            by_codec = curves.setdefault(row["picture"], {})
            if row["psnr"] is not None:
                by_codec.setdefault(row["codec"], []).append((row["bpp"], row["psnr"]))
        return curves

    def bd_rates(self, reference: str) -> list[Row]:
        """Each codec's BD-rate on each picture, where its curve and the reference's overlap."""
        codecs = dict.fromkeys(row["codec"] for row in self.rows)
        return [
            {
                "picture": picture,
                "codec": codec,
                "reference": reference,
                "bd_rate_percent": bd_rate(curves.get(reference, ()), curves.get(codec, ())),
            }
            for picture, curves in self.curves().items()
            for codec in codecs
        ]


def _recall(journal: Path, key: str) -> Result | None:
    with suppress(OSError, ValueError):
        result = json.loads((journal / key).read_bytes())
        if isinstance(result, dict) and ("note" in result or set(COLUMNS[3:-1]) <= set(result)):
            return result
    return None


def compare(
    pictures: list[str],
    codecs: Sequence[str],
    ratios: Sequence[float],
    journal: Path,
    workers: int | None,
    scheduler: str | None,
) -> Comparison:
    """Measure whatever the journal does not hold. It knows a picture by its file's contents."""
    comparison, keys = Comparison(), dict[str, dict[tuple[str, float], str]]()
    for picture in pictures:
        try:
            with open_file(picture) as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        except FractalbookError as error:
            comparison.unreadable[picture] = str(error)
            continue
        keys[picture] = {
            case: hashlib.sha256(
                repr((digest, case, __version__, PIL.__version__)).encode()
            ).hexdigest()[:32]
            for case in product(codecs, ratios)
        }
    results = {key: _recall(journal, key) for cases in keys.values() for key in cases.values()}
    waiting = {key for key, result in results.items() if result is None}
    comparison.resumed = len(results) - len(waiting)

    def jobs() -> Iterator[Job]:
        for picture, cases in keys.items():
            new = {key: case for case, key in cases.items() if key in waiting}
            try:
                image = load_image(picture) if new else None
            except FractalbookError as error:
                comparison.unreadable[picture] = str(error)
                continue
            waiting.difference_update(new)  # the same picture may come again under another name
            for key, (codec, ratio) in new.items():
                assert image is not None
                yield Job(key, image, codec, {"ratio": ratio})

    with counter(len(waiting), "comparing", "file") as step:
        for key, result in run_jobs(jobs(), workers, scheduler) if waiting else ():
            write_file(journal / key, json.dumps(result).encode())
            results[key] = result
            step()
    for picture, cases in keys.items():
        for (codec, ratio), key in cases.items() if picture not in comparison.unreadable else ():
            known = {
                "picture": picture,
                "codec": codec,
                "target_ratio": ratio,
                **(results[key] or {}),
            }
            comparison.rows.append({column: known.get(column) for column in COLUMNS})
    return comparison
