"""Size limits for tables. Cells are counted while reading, so a huge file is refused early."""

from dataclasses import dataclass

from mrplan.limits import (
    MAX_CELLS,
    MAX_INSTANCE_AREA,
    MAX_INSTANCE_ROWS,
    MAX_INSTANCE_VALUES,
    MAX_PERIODS,
)


@dataclass(frozen=True)
class SizeLimit:
    """The most filled `rows`, `columns` and `cells` that a sheet may have.

    `area` limits the number of cells with the empty ones among them. `words` is the message for a
    sheet that is too large.
    """

    rows: int
    columns: int
    cells: int
    area: int
    words: str


ANY_TABLE = SizeLimit(
    rows=MAX_CELLS,
    columns=MAX_CELLS,
    cells=MAX_CELLS,
    area=MAX_CELLS,
    words=f"has more than {MAX_CELLS:,} cells. Keep only the table.",
)
# With room for names, titles, notes and subtotals beside the values.
INSTANCE_TABLE = SizeLimit(
    rows=MAX_INSTANCE_ROWS,
    columns=2 * MAX_PERIODS,
    cells=2 * MAX_INSTANCE_VALUES,
    area=MAX_INSTANCE_AREA,
    words=f"is too large for an instance, which has at most {MAX_PERIODS:,} periods and "
    f"{MAX_INSTANCE_VALUES:,} values, in {MAX_INSTANCE_ROWS:,} rows and {2 * MAX_PERIODS:,} "
    "columns. Use fewer periods or families, and keep only the table.",
)


class TooLarge(Exception):
    """A sheet exceeds its `SizeLimit`."""


class CellCounter:
    """Counts a sheet's filled cells, and raises `TooLarge` at the first one too many."""

    def __init__(self, size: SizeLimit) -> None:
        self._size, self._cells = size, 0
        self.rows: set[int] = set()
        self.columns: set[int] = set()

    def add(self, row: int, column: int) -> None:
        self._cells += 1
        self.rows.add(row)
        self.columns.add(column)
        size = self._size
        if (
            len(self.rows) > size.rows
            or len(self.columns) > size.columns
            or self._cells > size.cells
        ):
            raise TooLarge
