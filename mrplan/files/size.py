"""How large a table may be. Counting stops a huge file long before its end."""

from dataclasses import dataclass

from mrplan.limits import MAX_CELLS, MAX_INSTANCE_VALUES, MAX_PERIODS


@dataclass(frozen=True)
class Size:
    """The most filled rows or columns, the most filled cells, and the limit in a user's words."""

    side: int
    cells: int
    words: str


ANY_TABLE = Size(MAX_CELLS, MAX_CELLS, f"has more than {MAX_CELLS:,} cells. Keep only the table.")
# With room for titles, notes and subtotals beside the periods.
INSTANCE_TABLE = Size(
    2 * MAX_PERIODS,
    2 * MAX_INSTANCE_VALUES,
    f"is too large for an instance, which has at most {MAX_PERIODS:,} periods. "
    "Use fewer periods, and keep only the table.",
)


class TooLarge(Exception):
    """A sheet is beyond its `Size`."""


class Tally:
    """Counts a sheet's filled cells, and raises `TooLarge` at the first one too many."""

    def __init__(self, size: Size) -> None:
        self._size, self._cells = size, 0
        self.rows: set[int] = set()
        self.columns: set[int] = set()

    def add(self, row: int, column: int) -> None:
        self._cells += 1
        self.rows.add(row)
        self.columns.add(column)
        side = max(len(self.rows), len(self.columns))
        if side > self._size.side or self._cells > self._size.cells:
            raise TooLarge
