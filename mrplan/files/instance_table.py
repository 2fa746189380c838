"""Read an instance's values from a table with a parameter a row, or a parameter a column."""

from typing import Any

from mrplan.errors import Fault, InputError, suggestion
from mrplan.files.cells import Cell, Unsaved
from mrplan.files.header import find_header, holds_periods, labels_of
from mrplan.files.numbers import is_dash
from mrplan.files.period_axis import PeriodAxis
from mrplan.files.periods.sequence import arrange
from mrplan.files.periods.words import is_total
from mrplan.files.sheets import canonical
from mrplan.files.table import NOTE_NAMES, PERIOD_NAMES, Line, Table, holds_number
from mrplan.files.units import check_units
from mrplan.models.schema import NUMERIC, PARAMETERS

_MOST_LINES = 2000


class InstanceTable:
    """`values` holds what could be read; `unread` the parameters with a fault recorded."""

    def __init__(self, table: Table) -> None:
        if len(table.lines) > _MOST_LINES:
            raise InputError(
                f"{table.path}: has far more lines than parameters. Keep only the table."
            )
        self._table, self._header = table, find_header(table)
        self.values: dict[str, Any] = {}
        self.unread: set[str] = set()
        lines = self._parameter_lines()
        self._axis = PeriodAxis(table, self._header, [ln for ln in lines if not self._is_above(ln)])
        self._cells = {line.name: cells for line in lines if (cells := self._cells_of(line))}
        numeric = (cells for name, cells in self._cells.items() if name in NUMERIC)
        table.settle_decimal_mark(cell for cells in numeric for cell in cells)
        for name, cells in self._cells.items():
            self._read(name, cells)
        self._read_header()
        self._check_strays()
        self._check_other_labels()
        check_units(table, self._header, self._axis, lines, self._cells)

    def locate(self, fault: Fault) -> str:
        """A fault in the values, with the cell that they came from."""
        cells = self._cells.get(fault.field)
        if not cells:
            return f"{self._table.path.name}: {fault}"
        return f"{self._table.where(cells[min(fault.period or 1, len(cells)) - 1])}: {fault}"

    def _is_above(self, line: Line) -> bool:
        return self._table.by_row and self._header is not None and line.index < self._header.index

    def _parameter_lines(self) -> list[Line]:
        table, known = self._table, dict[str, Line]()
        shown = {line.name for line in table.lines if not table.hides_line(line)}
        for line in table.lines:
            cell = line.heading or next(iter(line.cells.values()))
            if line is self._header or line.name in NOTE_NAMES or line.name in PERIOD_NAMES:
                continue
            if table.hides_line(line) and (line.name in shown or line.name not in PARAMETERS):
                if line.has_numbers:
                    table.warn(cell, f"{cell.text!r:.60} was not read: it is hidden.")
            elif line.name in known:
                first = known[line.name].heading or cell
                table.fault(cell, f"{line.name} is given twice, also in {first.address}; keep one.")
            elif line.name in PARAMETERS:
                known[line.name] = line
            elif line.cells:
                self._check_unknown(line, cell)
        return list(known.values())

    def _check_unknown(self, line: Line, cell: Cell) -> None:
        """A line with another name is a misspelt parameter, a total, or only a title or note."""
        table, hint = self._table, suggestion(line.name, PARAMETERS, cutoff=0.8)
        is_comment = line.name.startswith("#") and not cell.is_error
        if is_comment or not (hint or (line.has_numbers and not self._is_above(line))):
            return
        if line.heading is None:
            table.fault(cell, "these numbers have no parameter name; add it, or remove them.")
        elif is_total(cell.text) and not hint:
            table.warn(cell, f"{cell.text!r} was not read.")
        else:
            hint = suggestion(line.name, PARAMETERS) or " Remove it, or head it 'note'."
            table.fault(cell, f"{cell.text!r:.60} is not a parameter.{hint}")

    def _cells_of(self, line: Line) -> list[Cell]:
        """One cell for a single value, or one for each period; none if the line is blank."""
        table, axis, name = self._table, self._axis, line.name
        if self._is_above(line):
            cells = list(line.cells.values())
            return [cell for cell in cells if holds_number(cell)] or cells[:1]
        cells = [table.cell_at(line, at) for at in axis.periods]
        filled = [cell for cell in cells if cell.value != ""]
        if axis.single in line.cells:
            single = line.cells[axis.single]
            for cell in [c for c in filled if table.origin(c) != table.origin(single)][:1]:
                table.fault(cell, f"{name} has both one value and a value a period; keep one.")
            return [single]
        if not filled:
            self._check_misplaced(line)
        elif PARAMETERS[name].kind == "series" and self._is_one_value(filled, cells):
            return filled[:1]
        elif PARAMETERS[name].kind in ("series", "labels") and filled not in (cells, cells[:1]):
            hole = next(cell for cell in cells if cell.value == "")
            mend = f"fill in every period, or give one value for all in the first {table.across}"
            table.fault(hole, f"{name} is empty here; {mend}.")
            self.unread.add(name)
        return filled

    def _is_one_value(self, filled: list[Cell], cells: list[Cell]) -> bool:
        """Alone in the period that is first, in time or in the sheet; or merged over them all."""
        if len(filled) == 1:
            return filled[0] in (cells[0], min(cells, key=lambda cell: cell[:2]))
        return filled == cells and len({self._table.origin(cell) for cell in cells}) == 1

    def _check_misplaced(self, line: Line) -> None:
        """A parameter whose only value is in no period would take its default in silence."""
        table = self._table
        for at, cell in line.cells.items():
            if holds_number(cell) or (at in self._axis.left_out and line.name == "demand_model"):
                mend = f"move this value to the first period's {table.across}"
                if table.hides_position(at):
                    mend = f"its value is in a hidden {table.across}; show that, or {mend}"
                table.fault(cell, f"{line.name}: {mend}.")
                self.unread.add(line.name)
                return

    def _read(self, name: str, cells: list[Cell]) -> None:
        read, kind = self._table.number if name in NUMERIC else self._text, PARAMETERS[name].kind
        values = [read(cell, name) for cell in cells]
        if name in NUMERIC:
            self._check_dashes(name, cells)
        if None in values or name in self.unread:
            self.unread.add(name)
        elif kind == "labels" or (kind == "series" and len(values) > 1):
            self.values[name] = values
        elif len(set(values)) == 1:
            self.values[name] = values[0]
        else:
            other = next(c for c, value in zip(cells, values, strict=True) if value != values[0])
            self._table.fault(other, f"{name} holds for the whole horizon; give it one value.")
            self.unread.add(name)

    def _check_dashes(self, name: str, cells: list[Cell]) -> None:
        """A dash is 0, but may be meant as "no limit", or as "the same" after one value."""
        dashes = [cell for cell in cells if is_dash(cell.value)]
        parameter = PARAMETERS[name]
        after_one_value = len(dashes) == len(cells) - 1 > 1 and dashes == cells[1:]
        has_other_default = parameter.default != 0 and not parameter.required
        if dashes and (after_one_value or has_other_default):
            mend = "If no value is meant, leave the cell empty"
            self._table.warn(dashes[0], f"{name}: a dash was read as 0. {mend}.")

    def _text(self, cell: Cell, name: str) -> str | None:
        if isinstance(cell.value, Unsaved):
            self._table.number(cell, name)  # records the fault
            return None
        return " ".join(cell.text.split())

    def _read_header(self) -> None:
        if self._header is None or not (count := len(self._axis.periods)):
            return
        stated = self.values.setdefault("periods", count)
        if stated != count > 1:
            mend = f"the table has {count}; remove this line or make them agree"
            self._table.fault(self._cells["periods"][0], f"periods is {stated:g}, but {mend}.")
            self.values["periods"] = count
        if len(labels := self._axis.labels) == stated:
            self.values.setdefault("period_labels", [" ".join(c.text.split()) for c in labels])

    @property
    def has_own_labels(self) -> bool:
        """Whether the labels come from a line of `period_labels`, and not from the header."""
        return "period_labels" in self._cells

    def _check_other_labels(self) -> None:
        """Dates beside the periods' numbers should run the same way."""
        table, periods = self._table, self._axis.periods
        for line in table.lines:
            if line is self._header or not line.heading or line.name in PARAMETERS:
                continue
            if line.name in PERIOD_NAMES or (not line.has_numbers and holds_periods(line)):
                arrangement = arrange(labels_of(table, line, periods))
                if arrangement.is_reordered:
                    mend = "If it gives the true order, remove the other labels"
                    said = f"{line.heading.text!r} runs in another order than the periods were read"
                    table.warn(line.heading, f"{said}. {mend}.")

    def _check_strays(self) -> None:
        """A parameter beside the table would otherwise take its default in silence."""
        for cell in self._table.strays[:100]:
            name = canonical(cell.text)
            is_lost_text = name not in (*NUMERIC, *self._cells, "name")
            if is_lost_text or (name in NUMERIC and self._table.has_number_beside(cell)):
                self._table.fault(cell, f"{name} lies outside the table; move it in, or remove it.")
