"""`SheetTable`: the table in a sheet, whether its headings run down or across.

Instances, plans and points are all read through it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby, takewhile
from pathlib import Path

from mrplan.errors import refuse_all
from mrplan.files.tables.cells import (
    Place,
    Sheet,
    SheetCell,
    Unsaved,
    cell_in,
    column_letters,
    holds_number,
)
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import NumberReader, is_dash, is_number
from mrplan.files.tables.sheets import (
    best_sheet,
    canonical,
    cells_named,
    read_sheets,
    warn_of_other_sheets,
)
from mrplan.files.tables.stacked import StackedLayout

_MOST_HIDDEN_WARNINGS = 3


class SheetTable:
    """A table found in a file by its headings, with the faults met while reading it.

    The headings are taken to lie in the one row or column that holds most of the `names`.

    - `lines` has a `TableLine` for each heading. They are rows if `by_row`, and else columns.
    - `margin` has the cells before the headings, by line and position.
    - `stack` is set for a stacked table, which is read as if each parameter had a column.
    - `faults` and `notes` collect the errors and the warnings, each with its cell's address.
    """

    stack: StackedLayout | None = None

    def __init__(
        self,
        path: Path,
        names: Collection[str],
        notes: list[str],
        sheets: list[Sheet] | None = None,
        labels: Collection[str] = (),
    ) -> None:
        """Read the file and find the table.

        `labels` are the headings over names, such as families', which are no data even if they are
        numbers. A caller that has read the file already gives the `sheets` to choose from, and must
        itself warn of those that go unread.
        """
        candidates = read_sheets(path, names, notes) if sheets is None else sheets
        sheet, named = best_sheet(path, candidates, names)
        if sheets is None:
            warn_of_other_sheets(path, candidates, sheet, notes)
        self._start(path, sheet, notes)
        self.names, self.sheets = names, candidates
        self.margin: dict[int, dict[int, SheetCell]] = {}
        rows, columns = Counter(c.row for c in named), Counter(c.column for c in named)
        name_column = columns.most_common(1)[0][0]
        self.stack = StackedLayout.find(
            sheet, [c for c in named if c.column == name_column], labels
        )
        if self.stack:
            self.by_row, self._axis, self.lines = False, self.stack.row, [*self.stack.lines()]
            return
        self.by_row = max(columns.values()) >= max(rows.values())
        if len(named) == 1:  # only its numbers show which way a lone heading runs
            is_number_right, is_number_below = self._numbers_beside(named[0])
            beside = cells_named(sheet, {*labels, *PERIOD_NAMES})
            is_among_headings = any(cell.row == named[0].row for cell in beside)
            self.by_row = is_number_right or not (is_number_below or is_among_headings)
        self._axis = axis = (columns if self.by_row else rows).most_common(1)[0][0]
        found: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        before: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        for cell in self.sheet.cells:
            line, position = self._oriented(cell[:2])
            (found if position >= axis else before)[line][position] = cell
        self._spread_merged(found, axis)
        if self.by_row:
            named_rows = {cell.row for cell in named if cell.column == axis}
            self._check_left_of_names(found, _unlabelled(before, labels), named_rows)
        self.margin = dict(before)
        self.lines = [
            TableLine(k, cells.pop(axis, None), cells)
            for k, cells in sorted(found.items())
            if cells
        ]

    def strays(self, names: Collection[str]) -> list[SheetCell]:
        """The cells with one of these names that are not in line with the headings."""
        named = cells_named(self.sheet, names)
        if stack := self.stack:
            named = [c for c in named if c.column != stack.name_column or c.row < stack.row]
        return [cell for cell in named if self._oriented(cell[:2])[1] != self._axis]

    def warn_of_rows_above(self, names: Collection[str]) -> None:
        """Warn of each row above the headings that looks like data and not like a title.

        A row looks like data if it fills the table's columns, with a number over one of the
        `names`.
        """
        columns = {cell.column for cell in self.sheet.cells if cell.row == self._axis}
        values = {line.index for line in self.lines if line.name in names}
        above = takewhile(lambda cell: cell.row < self._axis, self.sheet.cells)
        for _, row in groupby(above, key=lambda cell: cell.row):
            first, *others = cells = list(row)
            is_filled = len(cells) > 2 and all(cell.column in columns for cell in cells)
            has_value = any(cell.column in values and is_number(cell.value) for cell in others)
            if is_filled and has_value and canonical(first.text) not in (*NOTE_NAMES, "if_empty"):
                self.warn(first, "this row was not read, since it stands above the headings.")

    def _start(self, path: Path, sheet: Sheet, notes: list[str]) -> None:
        """Set the attributes that every kind of table has before its lines are found."""
        self.path, self.sheet, self.notes = path, sheet, notes
        self.faults: list[str] = []
        self._read = NumberReader((), None, notes)
        self._hidden_but_read: set[str] = set()

    def _spread_merged(self, found: dict[int, dict[int, SheetCell]], axis: int) -> None:
        """Copy a merged value into every headed line that it covers. Titles are not copied."""
        for place, origin in self.sheet.merged.items():
            line, position = self._oriented(place)
            if self._oriented((origin.row, origin.column))[1] > axis and axis in found.get(
                line, ()
            ):
                found[line][position] = SheetCell(*place, origin.value)

    def _oriented(self, place: Place) -> Place:
        """Convert (row, column) to (line, position), or back."""
        return place if self.by_row else (place[1], place[0])

    def _check_left_of_names(
        self,
        found: dict[int, dict[int, SheetCell]],
        left: dict[int, dict[int, SheetCell]],
        rows: set[int],
    ) -> None:
        """Read numbers left of the names if none are to their right; otherwise warn of them."""
        numbers = [
            cell for row in sorted(rows) for cell in left[row].values() if holds_number(cell)
        ]
        if numbers and not any(holds_number(cell) for row in rows for cell in found[row].values()):
            for row, cells in left.items():
                found[row] |= cells
        elif numbers:
            self.warn(numbers[0], "numbers left of the names were not read.")

    @property
    def across(self) -> str:
        """What a message calls a position: "column" or "row"."""
        return "column" if self.by_row else "row"

    def infer_decimal_mark(self, cells: Iterable[SheetCell]) -> None:
        """Infer the decimal mark from all cells that are to be numbers. Call before `number`."""
        self._read = NumberReader((c.value for c in cells), self.sheet.decimal_mark, self.notes)

    def number(self, cell: SheetCell, name: str) -> float | None:
        """The cell's number; or None, with a fault recorded."""
        if isinstance(cell.value, Unsaved):
            mend = "recalculate the workbook in a spreadsheet program and save it"
            self.fault(cell, f"{name}: the formula has no saved value; {mend}, or type the number.")
            return None
        if cell.is_error:
            self.fault(cell, f"{name}: shows the error {cell.text}; mend it, or type the number.")
            return None
        self._warn_if_hidden(cell)
        if is_dash(cell.value):
            return 0.0
        try:
            return self._read(cell.value, self.where(cell))
        except ValueError as error:
            self.fault(cell, f"{name}: {error}")
            return None

    def _warn_if_hidden(self, cell: SheetCell) -> None:
        if cell.row in self.sheet.hidden_rows:
            hidden = f"row {cell.row + 1}"
        elif cell.column in self.sheet.hidden_columns:
            hidden = f"column {column_letters(cell.column)}"
        else:
            return
        warned = self._hidden_but_read
        if hidden not in warned and len(warned) < _MOST_HIDDEN_WARNINGS:
            warned.add(hidden)
            others = ", as may others be" if len(warned) == _MOST_HIDDEN_WARNINGS else ""
            self.warn(cell, f"{hidden} is hidden, but was read{others}.")

    def hides_line(self, line: TableLine) -> bool:
        sheet = self.sheet
        return line.index in (sheet.hidden_rows if self.by_row else sheet.hidden_columns)

    def hides_position(self, position: int) -> bool:
        return position in (self.sheet.hidden_columns if self.by_row else self.sheet.hidden_rows)

    def origin(self, cell: SheetCell) -> SheetCell:
        """The cell itself, or the merged one that covers it."""
        return self.sheet.merged.get((cell.row, cell.column), cell)

    def sums_its_line(self, line: TableLine, position: int) -> bool:
        """Whether the cell's formula adds up several other cells of the same line."""
        area = self.sheet.sums.get(self._oriented((line.index, position)))
        if area is None:
            return False
        lines, positions = area if self.by_row else area[::-1]
        return lines == range(line.index, line.index + 1) and len(positions) > 1

    def cell_at(self, line: TableLine, position: int) -> SheetCell:
        """A line's cell at a position, even an empty one."""
        return line.cells.get(position) or SheetCell(*self._oriented((line.index, position)), "")

    def lacks(self, line: TableLine, position: int) -> bool:
        """Whether a line has not even an empty cell here, as when a long table omits a row."""
        return False

    def any_cell(self, index: int, position: int) -> SheetCell | None:
        """The cell that fills or covers a place in the sheet, even outside the table's lines."""
        place = self._oriented((index, position))
        return cell_in(self.sheet, place) or self.sheet.merged.get(place)

    def has_number_beside(self, cell: SheetCell) -> bool:
        return any(self._numbers_beside(cell))

    def _numbers_beside(self, cell: SheetCell) -> list[bool]:
        """Whether there is a number to the right of a cell, and whether there is one below."""
        places = (cell.row, cell.column + 1), (cell.row + 1, cell.column)
        beside = [cell_in(self.sheet, place) for place in places]
        return [other is not None and holds_number(other) for other in beside]

    def where(self, cell: SheetCell) -> str:
        return self.sheet.where(self.path, cell)

    def fault(self, cell: SheetCell, message: str) -> None:
        self.faults.append(f"{self.where(cell)}: {message}")

    def warn(self, cell: SheetCell, message: str) -> None:
        self.notes.append(f"{self.where(cell)}: {message}")

    def raise_faults(self) -> None:
        refuse_all(self.faults)


def _unlabelled(
    rows: dict[int, dict[int, SheetCell]], labels: Collection[str]
) -> dict[int, dict[int, SheetCell]]:
    """The rows without the columns that one of the `labels` heads."""
    cells = [cell for row in rows.values() for cell in row.values()]
    labelled = {cell.column for cell in cells if canonical(cell.text) in labels}
    kept: dict[int, dict[int, SheetCell]] = defaultdict(dict)
    for cell in cells:
        if cell.column not in labelled:
            kept[cell.row][cell.column] = cell
    return kept
