"""Read an instance's values from a table with a parameter a row, or a parameter a column."""

import re
from typing import Any

from mrplan.errors import Fault, InputError, suggestion
from mrplan.files.period_axis import PeriodAxis, find_header
from mrplan.files.sheets import Cell, Unsaved, canonical
from mrplan.files.table import NOTE_NAMES, PERIOD_NAMES, SUMMARY_NAMES, Line, Table, holds_number
from mrplan.models.schema import NUMERIC, PARAMETERS

_MOST_LINES = 2000
_MULTIPLE = re.compile(
    r"%|.{0,12}(thousand|million|billion|000|万).{0,12}|[kKM] ?([€$£]|EUR|USD).*"
)


class InstanceTable:
    """`values` holds what could be read; `unread` the parameters with a fault recorded."""

    def __init__(self, table: Table) -> None:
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
        if len(table.lines) > _MOST_LINES:
            raise InputError(
                f"{table.path}: has far more lines than parameters. Keep only the table."
            )
        for line in table.lines:
            cell = line.heading or next(iter(line.cells.values()))
            if line is self._header or line.name in NOTE_NAMES or line.name in PERIOD_NAMES:
                continue
            if line.name in known:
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
        if line.name.startswith("#") or not (
            hint or (line.has_numbers and not self._is_above(line))
        ):
            return
        if line.heading is None:
            table.fault(cell, "these numbers have no parameter name; add it, or remove them.")
        elif line.name in SUMMARY_NAMES:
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
        for at in line.cells.keys() - {*axis.periods, axis.single}:
            note = line.cells[at]
            if _MULTIPLE.fullmatch(note.text) and not any("%" in cell.text for cell in filled):
                table.warn(note, f"the unit {note.text!r} is not applied to {name}.")
        if axis.single in line.cells:
            if filled:
                table.fault(filled[0], f"{name} has both one value and a value a period; keep one.")
            return [line.cells[axis.single]]
        if not filled:
            for cell in [cell for cell in line.cells.values() if holds_number(cell)][:1]:
                table.fault(cell, f"{name}: move this number to the first period's {table.across}.")
        elif PARAMETERS[name].kind in ("series", "labels") and filled not in (cells, cells[:1]):
            hole = next(cell for cell in cells if cell.value == "")
            mend = f"fill in every period, or give one value for all in the first {table.across}"
            table.fault(hole, f"{name} is empty here; {mend}.")
            self.unread.add(name)
        return filled

    def _read(self, name: str, cells: list[Cell]) -> None:
        read, kind = self._table.number if name in NUMERIC else self._text, PARAMETERS[name].kind
        values = [read(cell, name) for cell in cells]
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
        labels = [self._text(title, "period") for title in self._axis.labels]
        if len(labels) == stated and None not in labels:
            self.values.setdefault("period_labels", labels)

    def _check_strays(self) -> None:
        """A parameter beside the table would otherwise take its default in silence."""
        for cell in self._table.strays[:100]:
            name = canonical(cell.text)
            is_lost_text = name not in (*NUMERIC, *self._cells, "name")
            if is_lost_text or (name in NUMERIC and self._table.has_number_beside(cell)):
                self._table.fault(cell, f"{name} lies outside the table; move it in, or remove it.")
