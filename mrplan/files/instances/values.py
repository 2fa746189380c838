"""Turn a table's cells into an instance's values, each by its parameter's kind."""

from dataclasses import replace
from typing import Any

from mrplan.errors import Fault
from mrplan.files.instances.project_starts import BY_LABEL
from mrplan.files.tables.cells import SheetCell, Unsaved, holds_number
from mrplan.files.tables.durations import hours_in
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import is_dash
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import Address
from mrplan.models.family import UNREAD
from mrplan.models.layout import misplaced
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC


class TableValues:
    """The values of a table's parameters, by address, with the cells that they came from.

    The caller fills `cells`, with one cell for a single value or one for each period, and calls
    `read`. `entries` then has the values, with `UNREAD` for each that has a fault recorded.
    """

    def __init__(self, table: SheetTable) -> None:
        self.table = table
        self.cells: dict[Address, list[SheetCell]] = {}
        self.entries: dict[Address, Any] = {}

    def read(self) -> None:
        numeric = (cells for at, cells in self.cells.items() if at.parameter in NUMERIC)
        self.table.infer_decimal_mark(cell for cells in numeric for cell in cells)
        for address, cells in self.cells.items():
            self._read(address, cells)

    def refuse(self, address: Address, cell: SheetCell, message: str) -> None:
        self.table.fault(cell, message)
        self.entries[address] = UNREAD

    def warn_of_dash(self, address: Address, cell: SheetCell) -> None:
        mend = "If no value is meant, leave the cell empty"
        self.table.warn(cell, f"{address}: a dash was read as 0. {mend}.")

    def _read(self, address: Address, cells: list[SheetCell]) -> None:
        name, kind = str(address), ALL_PARAMETERS[address.parameter].kind
        if fault := misplaced(address):
            self.table.fault(cells[0], f"{name}: {fault}")
            self._count_as_given(address)
            return
        is_label = address.parameter in BY_LABEL and not any(map(holds_number, cells))
        read = self.table.number if address.parameter in NUMERIC and not is_label else self._text
        values = [read(cell, name) for cell in cells]
        if address.parameter in NUMERIC:
            self._check_dashes(address, cells)
        if None in values or address in self.entries:
            self.entries[address] = UNREAD
        elif kind == "labels" or (kind == "series" and len(values) > 1):
            self.entries[address] = values
        elif len(set(values)) == 1:
            self.entries[address] = values[0]
        else:
            other = next(c for c, value in zip(cells, values, strict=True) if value != values[0])
            self.refuse(address, other, f"{name} holds for the whole horizon; give it one value.")

    def _count_as_given(self, address: Address) -> None:
        """Mark a misplaced required value as given, so that it is not also reported missing."""
        self.entries.pop(address, None)
        for home in (address._replace(family=None), Address(address.parameter)):
            if ALL_PARAMETERS[address.parameter].required and not misplaced(home):
                self.entries.setdefault(home, UNREAD)

    def _check_dashes(self, address: Address, cells: list[SheetCell]) -> None:
        """Warn of a dash, which is read as 0, where it may mean "no limit" or "the same again"."""
        dashes = [cell for cell in cells if is_dash(cell.value)]
        parameter = ALL_PARAMETERS[address.parameter]
        after_one_value = len(dashes) == len(cells) - 1 > 1 and dashes == cells[1:]
        has_other_default = parameter.default != 0 and not parameter.required
        if after_one_value or (dashes == cells and has_other_default):
            self.warn_of_dash(address, dashes[0])

    def _text(self, cell: SheetCell, name: str) -> str | None:
        if isinstance(cell.value, Unsaved):
            self.table.number(cell, name)  # records the fault
            return None
        return " ".join(cell.text.split())


def with_hours(line: TableLine, parameter: str) -> TableLine:
    """The line with a number for each duration, such as 160:00, if the parameter is in hours."""
    if parameter not in NUMERIC or not ALL_PARAMETERS[parameter].unit.startswith("hours"):
        return line
    hours = {at: hours_in(cell.text) for at, cell in line.cells.items()}
    read = {at: line.cells[at]._replace(value=h) for at, h in hours.items() if h is not None}
    return replace(line, cells=line.cells | read)


def cell_of(fault: Fault, cells: list[SheetCell]) -> SheetCell:
    """The cell of a fault's period, among the cells that a value came from."""
    return cells[min(fault.period or 1, len(cells)) - 1]
