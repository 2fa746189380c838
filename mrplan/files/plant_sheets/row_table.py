"""`RowTable`: a sheet with a heading over each column, and a row for each item that it lists."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

from mrplan.errors import InputError
from mrplan.files.plant_sheets.discovery import SheetInFile
from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.headings import NOTE_NAMES, UNIT_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical, cells_named
from mrplan.files.tables.table import SheetTable
from mrplan.models.schema import ALL_PARAMETERS

_REMARKS = ("note", "comment", "remark")


class RowTable(SheetTable):
    """A table that lists items in rows. Its `lines` are columns, and `key` has the items' names.

    `unit_rows` are the rows over or under the headings that are labelled as holding units.
    """

    def __init__(self, found: SheetInFile, keys: Collection[str], notes: list[str]) -> None:
        """`keys` are the headings that the key may have; the first is the usual one."""
        # Optional columns are folded away, so one that is hidden deserves no warning.
        sheet = replace(found.sheet, hidden_columns=frozenset())
        self._start(found.path, sheet, notes)
        self.by_row, self.sheets = False, [sheet]
        key = self._key_heading(keys)
        self._axis = key.row
        covered = [SheetCell(*place, origin.value) for place, origin in sheet.merged.items()]
        columns: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        for cell in sorted([*sheet.cells, *covered], key=lambda cell: cell[:2]):
            if cell.row > key.row and self.origin(cell).row > key.row:
                columns[cell.column][cell.row] = cell
        headings = {cell.column: cell for cell in [*covered, *sheet.cells] if cell.row == key.row}
        self.lines = [
            TableLine(k, headings.get(k), columns[k]) for k in sorted({*headings, *columns})
        ]
        self.key = next(line for line in self.lines if line.index == key.column)
        labels = (cell for cell in sheet.cells if cell.column == key.column)
        self.unit_rows = {cell.row: cell for cell in labels if cell.text.casefold() in UNIT_NAMES}

    def _key_heading(self, keys: Collection[str]) -> SheetCell:
        """The key column's heading. A title may use the same word, but stands alone."""
        beside = Counter(c.row for c in cells_named(self.sheet, {*ALL_PARAMETERS, *NOTE_NAMES}))
        usual = next(iter(keys))
        if candidates := cells_named(self.sheet, keys):
            return max(candidates, key=lambda c: (beside[c.row], canonical(c.text) == usual))
        raise InputError(
            f"{self.where(self.sheet.cells[0])}: no column is headed '{usual}'. Give the sheet a "
            f"row of headings with that one among them, and under it a row for each {usual}."
        )

    def rows(self) -> dict[int, dict[int, SheetCell]]:
        """By row and column, the cells under the headings."""
        rows: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        for line in self.lines:
            for row, cell in line.cells.items():
                rows[row][line.index] = cell
        return dict(sorted(rows.items()))


def is_remark(line: TableLine) -> bool:
    """Whether a column holds remarks: it is headed like `source`, `note 2` or `# anything`."""
    is_marked = line.heading is not None and line.name[:1] == "#" and not line.heading.is_error
    return is_marked or line.name in NOTE_NAMES or line.name.startswith(_REMARKS)
