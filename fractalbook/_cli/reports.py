"""The files that `compare` leaves: tables, one JSON object, and plots."""

import csv
import io
import json
import re
import statistics
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from fractalbook import plots
from fractalbook._errors import FractalbookError
from fractalbook._files import quoted, write_file
from fractalbook.evaluation._benchmark import machine
from fractalbook.evaluation._comparison import COLUMNS, JOURNAL, Comparison, Row

_NAMES = ("results.csv", "bd_rate.csv", "results.json", "plots")


def claim(out: Path) -> Path:
    """Make the output's folder ours, unless a file of someone else's is in the way."""
    journal = out / JOURNAL
    if out.exists() and not out.is_dir():
        raise FractalbookError(f"{quoted(out)} is not a folder")
    for name in () if journal.is_dir() else _NAMES:
        if (out / name).exists():
            raise FractalbookError(
                f"{quoted(out / name)} is not from compare; choose another --out"
            )
    journal.mkdir(parents=True, exist_ok=True)
    return journal


def _summary(comparison: Comparison, rates: list[Row]) -> list[Row]:
    """For each codec: its mean BD-rate over the pictures that have one, and its mean times."""

    def mean(rows: list[Row], codec: str, column: str) -> tuple[float | None, int]:
        values = [row[column] for row in rows if row["codec"] == codec and row[column] is not None]
        return statistics.fmean(values) if values else None, len(values)

    lines = []
    for codec in dict.fromkeys(row["codec"] for row in comparison.rows):
        rate, pictures = mean(rates, codec, "bd_rate_percent")
        times = {
            x: mean(comparison.rows, codec, x)[0] for x in ("encode_seconds", "decode_seconds")
        }
        lines.append({"codec": codec, "bd_rate_percent": rate, "pictures": pictures, **times})
    return sorted(lines, key=lambda line: (not line["pictures"], line["bd_rate_percent"] or 0))


def write_reports(out: Path, comparison: Comparison, reference: str) -> list[Row]:
    """Write them all, each whole or not at all. Returns the summary, a row for each codec."""
    rates = comparison.bd_rates(reference)
    overall = _summary(comparison, rates)
    write_file(out / "results.csv", _as_csv(comparison.rows, COLUMNS))
    write_file(out / "bd_rate.csv", _as_csv(rates, tuple(rates[0])))
    report = {"machine": machine(), "reference": reference, "summary": overall}
    report |= {"results": comparison.rows, "bd_rates": rates, "unreadable": comparison.unreadable}
    write_file(out / "results.json", json.dumps(report, indent=1).encode())
    (out / "plots").mkdir(exist_ok=True)
    _save(out / "plots" / "bd_rate.png", _bars(overall, reference))
    taken = {"bd_rate"}
    for picture, curves in comparison.curves().items():
        name = stem = re.sub(r"[^\w-]", "_", Path(picture).stem)[:50]
        while name.lower() in taken:
            name = f"{stem}-{len(taken)}{'_' * (name != stem)}"
        taken.add(name.lower())
        if curves:
            figure = Figure(figsize=(8, 5), layout="constrained")
            axes = plots.rate_distortion(curves, figure.subplots())
            axes.set_title(
                ascii(picture)[1:-1] if not picture.isprintable() else picture, parse_math=False
            )
            _save(out / "plots" / f"{name}.png", figure)
    return overall


def _as_csv(rows: list[Row], columns: tuple[str, ...]) -> bytes:
    def cell(value: object) -> object:
        if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{value}"  # or a spreadsheet would run a picture's name as a formula
        return round(value, 5) if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text).writerows([columns, *([cell(row[x]) for x in columns] for row in rows)])
    return text.getvalue().encode(errors="backslashreplace")


def _bars(overall: list[Row], reference: str) -> Figure:
    known = [line for line in reversed(overall) if line["pictures"]]
    figure = Figure(figsize=(7, 1.2 + 0.3 * len(known)), layout="constrained")
    axes = figure.subplots()
    names, rates = ([line[key] for line in known] for key in ("codec", "bd_rate_percent"))
    axes.bar_label(axes.barh(names, rates, color=plots.COLOURS[0]), fmt="%+.0f%%", padding=3)
    axes.axvline(0, color="k", lw=0.8)
    axes.margins(x=0.15)
    axes.set_xlabel(f"bytes at equal PSNR, against {reference} (%); lower is better")
    return figure


def _save(path: Path, figure: Figure) -> None:
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # a name in a script that the font lacks
        figure.savefig(file, format="png", dpi=110)
    write_file(path, file.getvalue())
