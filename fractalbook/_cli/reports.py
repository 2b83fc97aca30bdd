"""What `compare` leaves: tables, one JSON object, and the summary that it prints."""

import json
from pathlib import Path

from fractalbook._cli.charts import write_charts
from fractalbook._cli.tables import as_csv, table
from fractalbook._core.errors import FractalbookError
from fractalbook._io.files import quoted, write_file
from fractalbook.evaluation.benchmark import machine
from fractalbook.evaluation.comparison import COLUMNS, JOURNAL, Comparison
from fractalbook.evaluation.ranking import Ranking

_NAMES = ("results.csv", "bd_rate.csv", "results.json", "plots")
_SUMMARY = {
    "codec": ("codec", ""),
    "bd_rate_percent": ("BD-rate %", "+.1f"),
    "pictures": ("pictures", "d"),
    "encode_seconds": ("encode s", ".2f"),
    "decode_seconds": ("decode s", ".3f"),
}


def check_free(out: Path) -> None:
    """Refuse a folder in which a file of someone else's is in the way."""
    if out.exists() and not out.is_dir():
        raise FractalbookError(f"{quoted(out)} is not a folder")
    has_results = any((out / JOURNAL).glob("*"))
    for name in () if has_results else _NAMES:
        if (out / name).exists():
            raise FractalbookError(
                f"{quoted(out / name)} is not from compare; choose another --out"
            )


def claim(out: Path) -> Path:
    """Make a free folder ours, and return its journal."""
    journal = out / JOURNAL
    journal.mkdir(parents=True, exist_ok=True)
    return journal


def write_reports(
    out: Path, comparison: Comparison, ranking: Ranking, skipped: dict[str, str]
) -> None:
    """Write them all, each whole or not at all."""
    write_charts(out, comparison, ranking)  # first, as it may consult the last run's results
    write_file(out / "results.csv", as_csv(comparison.rows, COLUMNS))
    write_file(out / "bd_rate.csv", as_csv(ranking.rates, tuple(ranking.rates[0])))
    report = {
        "machine": machine(),
        "reference": ranking.reference,
        "summary": ranking.summary,
        "ranked_on": ranking.shared,
        "left_out": ranking.left_out,
        "unranked": ranking.unranked,
        "settings": comparison.settings,
        "results": comparison.rows,
        "bd_rates": ranking.rates,
        "unreadable": comparison.unreadable,
        "skipped": skipped,
    }
    write_file(out / "results.json", json.dumps(report, indent=1).encode())


def summary(out: Path, comparison: Comparison, ranking: Ranking) -> str:
    """The ranking as a table, and all that it leaves out."""
    missed = sum(row["bytes"] is None for row in comparison.rows) - comparison.failed_rows
    failed = f"{comparison.failed_rows} failed, " if comparison.failed_rows else ""
    lines = [table(ranking.summary, _SUMMARY), ""]
    if ranking.shared:
        lines.append(
            f"BD-rate is against {ranking.reference}; lower is better. The means are over the "
            f"pictures on which every ranked codec has one: {ranking.coverage}."
        )
    lines += [f"Left out {quoted(name)}: {why}." for name, why in ranking.left_out.items()]
    lines += [f"Not ranked: {codec}, as {why}." for codec, why in ranking.unranked.items()]
    lines.append(
        f"{len(comparison.rows)} rows are in {quoted(out / 'results.csv')}: "
        f"{comparison.resumed} from an earlier run, {failed}{missed} out of their codec's reach."
    )
    return "\n".join(lines)
