"""A row or a column of a table."""

from dataclasses import dataclass, field

from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.sheets import canonical


@dataclass(frozen=True)
class TableLine:
    """Its heading, and the filled cells after it by position.

    One that was gathered from a long table may skip positions, so it lists its `blanks` too.
    """

    index: int
    heading: SheetCell | None
    cells: dict[int, SheetCell]
    blanks: dict[int, SheetCell] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return canonical(self.heading.text) if self.heading else ""

    @property
    def has_numbers(self) -> bool:
        return any(holds_number(cell) for cell in self.cells.values())
