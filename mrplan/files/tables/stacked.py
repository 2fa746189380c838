"""Recognise a stacked table: one column holds all values, and another names their parameters.

    family,parameter,period,value
    pumps,demand_new,2027-01,100

A stacked table is read as if each parameter had a column of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

from mrplan.files.tables.cells import Sheet, SheetCell
from mrplan.files.tables.headings import PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical, cells_named
from mrplan.periods.words import is_total

_VALUE_NAMES = frozenset(
    {"value", "values", "quantity", "qty", "amount"}
    | {"wert", "menge", "valeur", "valor", "valore", "值", "数值", "数量"}
)
_PERIOD_NAMES = PERIOD_NAMES - {"parameter", "parameters"}
_MAY_DATE_A_SOURCE = frozenset({"date", "year", "datum", "jahr", "日期"})


class StackedLayout:
    """Where the parts of a stacked table lie in its sheet.

    `row` has the headings. In each row below, `name_column` names the parameter whose value is in
    `value_column`.
    """

    def __init__(self, sheet: Sheet, value: SheetCell, name_column: int) -> None:
        self.row, self.name_column, self.value_column = value.row, name_column, value.column
        self._headings: dict[int, SheetCell] = {}
        self._columns: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        covered = [SheetCell(*at, cell.value) for at, cell in sheet.merged.items()]
        for cell in sorted([*sheet.cells, *covered], key=lambda cell: cell[:2]):
            if cell.row == self.row:
                self._headings[cell.column] = cell
            elif cell.row > self.row:
                self._columns[cell.column][cell.row] = cell

    @classmethod
    def find(
        cls, sheet: Sheet, named: list[SheetCell], labels: Collection[str]
    ) -> "StackedLayout | None":
        """The sheet's stacked layout, or None if its table is not stacked.

        `named` are the cells of one column that name parameters. `labels` are the headings over
        names of families, plans and the like.
        """
        periods = cells_named(sheet, _PERIOD_NAMES)
        for value in cells_named(sheet, _VALUE_NAMES) if periods else ():
            beside = [c for c in periods if c.row == value.row and c.column != named[0].column]
            if beside and value.row < named[-1].row and value.column != named[0].column:
                stack = cls(sheet, value, named[0].column)
                return stack if any(stack._holds_periods(c, labels) for c in beside) else None
        return None

    def _holds_periods(self, heading: SheetCell, labels: Collection[str]) -> bool:
        """Whether a column gives periods, and not just the date when each value was looked up."""
        if canonical(heading.text) not in _MAY_DATE_A_SOURCE:
            return bool(self._columns[heading.column])
        names = self._columns[self.name_column]
        pairs = {
            (names[row].text, cell.text)
            for row, cell in self._columns[heading.column].items()
            if row in names
        }
        has_owners = any(canonical(cell.text) in labels for cell in self._headings.values())
        is_a_key = has_owners and heading.column < self.value_column
        return is_a_key or len(pairs) > len({name for name, _ in pairs})

    def lines(self) -> Iterator[TableLine]:
        """A line for each column but the names and values, and then one for each parameter."""
        others = {*self._headings, *self._columns} - {self.name_column, self.value_column}
        for column in sorted(others):
            yield TableLine(column, self._headings.get(column), self._columns[column])
        names, values = self._columns[self.name_column], self._columns[self.value_column]
        by_name: dict[str, TableLine] = {}
        for row in sorted({*names, *values}):
            heading = names.get(row) or self._total_in(row)
            name = canonical(heading.text) if heading else ""
            line = by_name.setdefault(name, TableLine(self.value_column, heading, {}))
            if row in values:
                line.cells[row] = values[row]
            else:
                line.blanks[row] = SheetCell(row, self.value_column, "")
        yield from by_name.values()

    def _total_in(self, row: int) -> SheetCell | None:
        cells = (column[row] for column in self._columns.values() if row in column)
        return next((cell for cell in cells if is_total(cell.text)), None)
