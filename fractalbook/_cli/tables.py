"""Rows of figures, as text in columns or as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> str:
    """Each key in `columns` has a heading and a format. Those with no format are set left."""

    def text(value: Any, form: str) -> str:
        if isinstance(value, Mapping):
            value = " ".join(f"{name}={str(x).lower()}" for name, x in value.items())
        shown = "-" if value is None else format(value, form)
        return shown if shown.isprintable() else ascii(shown)

    cells = [
        [heading, *(text(row[key], form) for row in rows)]
        for key, (heading, form) in columns.items()
    ]
    padded = [
        [(cell.rjust if form else cell.ljust)(max(map(len, column))) for cell in column]
        for column, (_, form) in zip(cells, columns.values(), strict=True)
    ]
    return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


def as_csv(rows: Sequence[Mapping[str, Any]], columns: tuple[str, ...]) -> bytes:
    """The columns' names, and then the rows."""

    def cell(value: object) -> object:
        if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{value}"  # or a spreadsheet would run someone's text as a formula
        return round(value, 5) if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text).writerows([columns, *([cell(row[x]) for x in columns] for row in rows)])
    return text.getvalue().encode(errors="backslashreplace")
