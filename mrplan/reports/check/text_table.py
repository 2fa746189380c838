"""Formats records as a table of text that keeps to the terminal's width, for `mrplan check`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rich.cells import cell_len, set_cell_size

from mrplan.reports.check.reading import WIDTH
from mrplan.reports.wording import column

_GAP = 2
_SHORTEST_NAME = 8
_TOO_LONG_TO_READ = 1e12


class ColumnHeading(NamedTuple):
    """A column's label and its unit. The label has a line break where it is to be broken."""

    label: str
    unit: str = ""


class TextTable(NamedTuple):
    """A table as rows of text. `left` tells which columns are aligned to the left."""

    head: list[tuple[str, ...]]
    body: list[tuple[str, ...]]
    left: list[bool]


def text_table(
    records: Sequence[Mapping[str, Any]], headings: Mapping[str, ColumnHeading]
) -> TextTable:
    """A table with a column for each key of `headings`. Long names are shortened to fit.

    Numbers never are.
    """
    left = [any(isinstance(record[key], str | bool) for record in records) for key in headings]
    labels = _padded([heading.label.split("\n") for heading in headings.values()], above=True)
    units = _padded([_unit_lines(heading.unit) for heading in headings.values()], above=False)
    heads = [label + unit for label, unit in zip(labels, units, strict=True)]
    bodies = [_cells(records, key, headings) for key in headings]

    widths = [max(map(cell_len, head + body)) for head, body in zip(heads, bodies, strict=True)]
    least = [
        max(_SHORTEST_NAME, *map(cell_len, label if is_text else label + body))
        for label, body, is_text in zip(labels, bodies, left, strict=True)
    ]
    while sum(widths) + _GAP * (len(widths) - 1) > WIDTH:
        spare = [width - needed for width, needed in zip(widths, least, strict=True)]
        if max(spare) <= 0:
            break
        widths[spare.index(max(spare))] -= 1

    def rows(columns: list[list[str]]) -> list[tuple[str, ...]]:
        return [tuple(map(_shortened, row, widths)) for row in zip(*columns, strict=True)]

    return TextTable(rows(heads), rows(bodies), left)


def _unit_lines(unit: str) -> list[str]:
    return f"({unit})".replace(" per ", " per\n").split("\n") if unit else []


def _padded(columns: list[list[str]], above: bool) -> list[list[str]]:
    """Headings with empty lines added above or below, so that all are equally high."""
    blanks = [[""] * (max(map(len, columns)) - len(lines)) for lines in columns]
    return [b + c if above else c + b for b, c in zip(blanks, columns, strict=True)]


def _cells(
    records: Sequence[Mapping[str, Any]], key: str, headings: Mapping[str, ColumnHeading]
) -> list[str]:
    """One column's cells. Columns in one unit have the same decimals, so that they read across."""
    alike = [other for other, heading in headings.items() if heading.unit == headings[key].unit]
    values = [record[name] for name in (key, *alike) for record in records]
    return list(map(_legible, values[: len(records)], column(values)))


def _legible(value: Any, text: str) -> str:
    """A number that its column would show as zero, or in too many digits, has its own form."""
    if not isinstance(value, float) or math.isnan(value):
        return text
    if abs(value) >= _TOO_LONG_TO_READ:
        return f"{value:.3e}"
    is_hidden = value != 0 and not text.strip("-0.,")
    return f"{value:.2g}" if is_hidden else text


def _shortened(text: str, width: int) -> str:
    """Text cut to `width` in its middle, since names often differ only at their ends."""
    if cell_len(text) <= width:
        return text
    end = set_cell_size(text[::-1], (width - 1) // 2)[::-1]
    return f"{set_cell_size(text, width // 2)}…{end}"
