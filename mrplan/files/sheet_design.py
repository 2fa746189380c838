"""What a written sheet holds and how it looks. `workbook.py` turns that into xlsx."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

Rows = Sequence[Sequence[Any]]
"""A cell is text, a number, a bool, None, or one of those in `Styled`. Rows may be short."""


@dataclass(frozen=True)
class Style:
    """Colours are "RRGGBB". `number_format` is a spreadsheet's, such as "#,##0" or "0.0%"."""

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
    """A formula of mrplan's own, without "=", and the text that it gives for now."""

    formula: str

    def __new__(cls, text: str, formula: str) -> "Computed":
        computed = super().__new__(cls, text)
        computed.formula = formula
        return computed


class Styled(NamedTuple):
    """A cell with a style of its own. It is written even if its value is None."""

    value: Any
    style: Style


@dataclass(frozen=True)
class Column:
    """`style` is for the cells under the header; its number format holds for empty ones too.

    With no `width`, in characters, it follows from the cells. Neighbours that are `folded` form a
    closed group, which opens at the sign over the column before them.
    """

    style: Style = PLAIN
    width: float | None = None
    folded: bool = False


@dataclass(frozen=True)
class SheetDesign:
    """From the top: the rows `above`, the `header` (which may be empty), and the `rows`.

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
        """The rows before `rows`, with each plain heading in the style of one."""
        header = [v if isinstance(v, Styled) else Styled(v, HEADING) for v in self.header]
        return [*self.above, *[header] * bool(header)]
