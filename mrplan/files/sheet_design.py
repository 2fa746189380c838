"""Data classes that describe a sheet to be written: its cells, styles and column settings.

`workbook.py` turns a `SheetDesign` into xlsx.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

Rows = Sequence[Sequence[Any]]
"""A cell is text, a number, a bool, None, or one of those in `Styled`. Rows may be short."""


@dataclass(frozen=True)
class Style:
    """The font, colours, alignment and number format of a cell.

    Colours are "RRGGBB". `number_format` is a spreadsheet's, such as "#,##0" or "0.0%".
    """

    number_format: str = "General"
    bold: bool = False
    italic: bool = False
    size: float = 11
    colour: str = "000000"
    fill: str | None = None
    border: str | None = None
    wrap: bool = False
    align: Literal["left", "center", "right"] | None = None
    vertical: Literal["top", "center", "bottom"] | None = None

    def but(self, **changes: Any) -> "Style":
        """A copy with some fields changed."""
        return replace(self, **changes)


AS_TEXT = "@"
"""The number format under which a spreadsheet keeps 007 and 1-2 as they are typed."""

PLAIN = Style()
TEXT = Style(AS_TEXT)
TITLE = Style(bold=True, size=14)
HEADING = Style(bold=True, fill="E3EEE9")
NOTE = Style(italic=True, size=9, colour="595959")
INPUT = Style(fill="FFF8DC", border="D9D2B6")


class Computed(str):
    """A cell's text together with the spreadsheet `formula` (without "=") that computes it.

    The text is stored as the formula's value. Only formulas that mrplan composes are written so.
    """

    formula: str

    def __new__(cls, text: str, formula: str) -> "Computed":
        computed = super().__new__(cls, text)
        computed.formula = formula
        return computed


class ComputedNumber(NamedTuple):
    """A spreadsheet `formula` (without "=") that mrplan composes, and the number that it gives."""

    number: float
    formula: str


class Styled(NamedTuple):
    """A cell with a style of its own. It is written even if its value is None."""

    value: Any
    style: Style


@dataclass(frozen=True)
class Column:
    """The style, width and folding of one column of a sheet.

    `style` is for the cells under the header; its number format holds for empty ones too. `width`
    is in characters, and is fitted to the cells if it is None. Adjacent columns that are `folded`
    form a collapsed group, which opens at the + sign over the column before them.
    """

    style: Style = PLAIN
    width: float | None = None
    folded: bool = False


@dataclass(frozen=True)
class SheetDesign:
    """The contents and formatting of one sheet to be written.

    From the top: the rows `above`, the `header` (which may be empty), and the `rows`.

    `columns` and `heights` (in points) are by position from 0. The rows down to the header stay in
    view, as do the first `frozen_columns`. `finish` gets the write-only openpyxl sheet, to add a
    chart or a validation; it must add no rows.
    """

    header: Sequence[Any]
    rows: Rows
    above: Rows = ()
    columns: Mapping[int, Column] = field(default_factory=dict)
    heights: Mapping[int, float] = field(default_factory=dict)
    frozen_columns: int = 0
    has_grid: bool = True
    finish: Callable[[Any], None] | None = None

    @property
    def top(self) -> list[Sequence[Any]]:
        """The rows `above` and the header, whose unstyled cells are given the `HEADING` style."""
        header = [v if isinstance(v, Styled) else Styled(v, HEADING) for v in self.header]
        return [*self.above, *[header] * bool(header)]
