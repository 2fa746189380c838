"""Write and read back the CSV files that mrplan itself produces.

They are UTF-8, with a header and numbers at full precision. Text is escaped so that a spreadsheet
cannot run it as a formula. Users' own CSV files are read by `tables`.
"""

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from mrplan.models.tables import Columns

FOR_EXCEL = "utf-8-sig"
"""The encoding of templates. Without its byte-order mark, Excel takes a file for a code page's."""

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def guarded(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The text without the apostrophe that `guarded` adds."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def plain_rows(columns: Columns) -> list[list[Any]]:
    """A table as lists: the header, then each row in Python's own types, with None for NaN."""
    rows = zip(*map(_plain_column, columns.values()), strict=True)
    return [list(columns), *map(list, rows)]


def _plain_column(values: Any) -> list[Any]:
    plain = values.tolist() if hasattr(values, "tolist") else values
    return [None if isinstance(v, float) and math.isnan(v) else v for v in plain]


def rows_text(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([guarded(v) if isinstance(v, str) else v for v in row] for row in rows)
    return text.getvalue()


def table_text(columns: Columns) -> str:
    return rows_text(plain_rows(columns))


def parse_table(text: str) -> dict[str, list[str]]:
    """The inverse of `table_text`, with every cell left as text."""
    usual_limit = csv.field_size_limit()
    try:
        csv.field_size_limit(max(usual_limit, len(text)))  # all that a plan breaks is one cell
        header, *rows = csv.reader(io.StringIO(text, newline=""))
    finally:
        csv.field_size_limit(usual_limit)
    if any(len(row) != len(header) for row in rows):
        raise ValueError("a row is cut short")
    return {name: [unguarded(row[k]) for row in rows] for k, name in enumerate(header)}


def floats(cells: Iterable[str]) -> list[float]:
    """The cells as numbers, with NaN for an empty one."""
    return [float(cell or "nan") for cell in cells]
