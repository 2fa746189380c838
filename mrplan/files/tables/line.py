"""`TableLine`: a row or a column of a table, whichever its heading starts."""

from dataclasses import dataclass, field

from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.sheets import canonical


@dataclass(frozen=True)
class TableLine:
    """A row or column of a table: its heading, and the filled `cells` after it by position.

    `index` is its row or column in the sheet. A line that was pivoted from a long table may lack
    some positions altogether, so it also lists the `blanks`: cells that exist, but are empty.
    """

    index: int
    heading: SheetCell | None
    cells: dict[int, SheetCell]
    blanks: dict[int, SheetCell] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The heading in canonical spelling, or "" if there is none."""
        return canonical(self.heading.text) if self.heading else ""

    @property
    def has_numbers(self) -> bool:
        return any(holds_number(cell) for cell in self.cells.values())
