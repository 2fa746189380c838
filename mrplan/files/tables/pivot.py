"""`Pivot`: a table made by rearranging the cells of a long table."""

from collections.abc import Collection

from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.table import SheetTable


class Pivot(SheetTable):
    """A table whose lines were gathered from the cells of a `source` table.

    Each cell keeps its address in the sheet, and faults and warnings are recorded with the
    source's. A line need not have every position.
    """

    def __init__(self, source: SheetTable, lines: list[TableLine], hidden: Collection[int]) -> None:
        """`hidden` are the positions whose cells are all in hidden rows or columns."""
        self._start(source.path, source.sheet, source.notes)
        self.faults, self.names, self.sheets = source.faults, source.names, source.sheets
        self.stack = source.stack
        self.by_row, self.lines, self._hidden = source.by_row, lines, hidden

    def lacks(self, line: TableLine, position: int) -> bool:
        return position not in line.cells and position not in line.blanks

    def cell_at(self, line: TableLine, position: int) -> SheetCell:
        """A line's cell at a position; if none, an empty one at the line's first address."""
        if cell := line.cells.get(position) or line.blanks.get(position):
            return cell
        first = next(iter(line.cells.values()), None) or line.heading or self.sheet.cells[0]
        return first._replace(value="")

    def hides_position(self, position: int) -> bool:
        return position in self._hidden

    def sums_its_line(self, line: TableLine, position: int) -> bool:
        cell = line.cells.get(position)
        if not (area := cell and self.sheet.sums.get(cell[:2])):
            return False
        return sum(c.row in area.rows and c.column in area.columns for c in line.cells.values()) > 1
