"""Read the sheet of families, resources or projects: a row a member, and a column a parameter.

A resource or a project may have further rows, each with a family that differs from the rest.
"""

from dataclasses import replace

from mrplan.files.instances.member_names import Owner
from mrplan.files.instances.owners import check_name
from mrplan.files.instances.total_rows import Figure, names_that_add_up
from mrplan.files.instances.units import UnitCheck
from mrplan.files.instances.values import TableValues, with_hours
from mrplan.files.instances.vocabulary import KIND_BY_HEADING
from mrplan.files.plant_sheets.discovery import SheetInFile
from mrplan.files.plant_sheets.member_columns import value_columns
from mrplan.files.plant_sheets.roster import NoSuchMember, Roster
from mrplan.files.plant_sheets.row_table import RowTable, is_remark
from mrplan.files.plant_sheets.words import ALL, means_all, means_by_period, unquoted
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES, SUMMARY_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import is_dash
from mrplan.models.address import Address
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC
from mrplan.periods.words import is_only_total


class MemberSheet:
    """The reader of a sheet that lists families, resources or projects.

    Making one adds its members to the roster. Call `read` once the other sheets' members are there
    too, and `given` then has the values. `by_period` has the cells that refer to the forecasts.
    `footnotes` has the names that stand alone under a gap, which may be remarks and not members.
    """

    def __init__(self, found: SheetInFile, kind: str, roster: Roster, notes: list[str]) -> None:
        keys = [heading for heading, named in KIND_BY_HEADING.items() if named == kind]
        self.table = RowTable(found, [*keys, "name"], notes)
        self.given = TableValues(self.table)
        self.by_period: dict[Address, SheetCell] = {}
        self.footnotes: dict[str, SheetCell] = {}
        self._kind, self._roster = kind, roster
        self._names: dict[int, str | None] = {}  # by row; None for every family
        self._first_cells: dict[str | None, SheetCell] = {}
        self._unlisted_families: set[str] = set()  # families that are referred to, and not listed
        self.table.warn_of_rows_above(NUMERIC)
        self._list_members()

    def read(self, units: UnitCheck) -> None:
        table = self.table
        lines = [self._in_members_rows(line) for line in table.lines if line is not table.key]
        headed_family = (line for line in lines if KIND_BY_HEADING.get(line.name) == "family")
        families = next(headed_family, None) if self._kind != "family" else None
        owners = self._owners(families)
        others = [line for line in lines if line is not families]
        for written, column in value_columns(table, others, self._kind, self._roster):
            line = with_hours(written, column.parameter)
            for row in sorted(line.cells.keys() & owners.keys()):
                address = _address(column, owners[row])
                is_sound = address.family not in self._unlisted_families
                if is_sound and self._take(address, line.cells[row]):
                    self._record_unit(units, address, line, row)
        self.given.read()

    def cell_for(self, address: Address) -> SheetCell | None:
        """Where a value that is not given belongs; failing that, the name of its owner."""
        name = self._first_cells.get(getattr(address, self._kind))
        column = next((line for line in self.table.lines if line.name == address.parameter), None)
        return self.table.cell_at(column, name.row) if name and column else name

    def _list_members(self) -> None:
        table, rows = self.table, self.table.rows()
        remarks = {line.index for line in table.lines if is_remark(line) or not line.heading}
        is_after_gap, totals = False, self._totals(remarks)
        for row, cells in rows.items():
            name = cells.get(table.key.index)
            values = [c for k, c in cells.items() if k not in remarks and c is not name]
            is_after_gap |= bool(self._names) and row - 1 not in rows
            if name is None:
                self._check_nameless(values)
            elif self._is_name(name, values, totals):
                self._add(name)
                is_alone = {table.origin(cell) for cell in cells.values()} == {table.origin(name)}
                if is_after_gap and is_alone and (member := self._names[row]):
                    self.footnotes[member] = name

    def _totals(self, remarks: set[int]) -> set[str]:
        """The names of the rows that are totals, and not members.

        Earlier versions wrote a member named "Summe" without quotes. So on a sheet with the `note`
        column that they wrote, such a row is a total only if it has sums or no values at all. The
        same goes for any resource or project, since "Total plant" may well be a capacity.
        """
        key, lines = self.table.key, self.table.lines
        names = {row: c.text for row, c in key.cells.items() if not means_all(c.text)}
        columns = [line for line in lines if line is not key and line.index not in remarks]
        figures = [
            Figure(name, line.index, None, line.cells[row])
            for row, name in names.items()
            for line in columns
            if row in line.cells
        ]
        may_be_meant = self._kind != "family" or any(line.name == "note" for line in lines)
        members = {figure.name for figure in figures if may_be_meant}
        totals = {name for name in names.values() if is_only_total(name)} - members
        totals |= {name for name in names.values() if name.casefold() in SUMMARY_NAMES}
        return {name for name in totals | names_that_add_up(figures) if unquoted(name) == name}

    def _check_nameless(self, values: list[SheetCell]) -> None:
        """Refuse a row with numbers but no name. One with only text holds units or remarks."""
        for cell in [cell for cell in values if holds_number(cell)][:1]:
            empty = self.table.cell_at(self.table.key, cell.row)
            for_all = f", or {ALL} for every family" if self._kind == "family" else ""
            self.table.fault(empty, f"this row has no {self._kind}. Type its name{for_all}.")

    def _is_name(self, cell: SheetCell, values: list[SheetCell], totals: set[str]) -> bool:
        table, word = self.table, cell.text.casefold()
        has_numbers = any(map(holds_number, values))
        means_defaults = word == "default" and self._kind == "family" and bool(values)
        if cell.text in totals or (word in NOTE_NAMES and has_numbers) or means_defaults:
            mend = f'If it is a {self._kind}, put its name in quotes: "{cell.text}"'
            mend += f". For every family, type {ALL}" * means_defaults
            tell = table.warn if cell.text in totals else table.fault
            tell(cell, f"the row {cell.text!r} was not read. {mend}.")
            return False
        if is_only_total(cell.text) and unquoted(cell.text) == cell.text:
            said = f"{cell.text!r} was read as a {self._kind}, since it adds up no others"
            table.warn(cell, f"{said}. If it is a total, remove it; if not, put it in quotes.")
        is_title = len(values) > 1 and all(table.origin(v) == table.origin(cell) for v in values)
        return not (is_title or word in NOTE_NAMES) and check_name(table, cell, self._kind)

    def _add(self, cell: SheetCell) -> None:
        is_for_all = self._kind == "family" and means_all(cell.text)
        name = None if is_for_all else self._roster.add(self._kind, unquoted(cell.text))
        self._names[cell.row] = name
        self._first_cells.setdefault(name, cell)

    def _in_members_rows(self, line: TableLine) -> TableLine:
        return replace(line, cells={r: cell for r, cell in line.cells.items() if r in self._names})

    def _owners(self, families: TableLine | None) -> dict[int, Owner]:
        """The owner of each row's values. A row that repeats another's names gets a fault."""
        table, first_rows = self.table, dict[Owner, int]()
        for row, name in self._names.items():
            owner = Owner(**{self._kind: name})
            if families and row in families.cells:
                owner = owner._replace(family=self._family_in(families.cells[row]))
            if (first := first_rows.setdefault(owner, row)) != row:
                whose = " for ".join(map(repr, reversed(owner.named().values()))) or ALL
                said = f"{whose} is given twice, also in row {first + 1}"
                table.fault(table.key.cells[row], f"{said}; keep one, or mend the name.")
        return {row: owner for owner, row in first_rows.items()}

    def _family_in(self, cell: SheetCell) -> str | None:
        try:
            return self._roster.meant_by(self.table, cell, "family")
        except NoSuchMember:
            self._unlisted_families.add(cell.text)
            return cell.text

    def _take(self, address: Address, cell: SheetCell) -> bool:
        """Record a cell as the value at an address. Returns whether it is a new value."""
        is_numeric, given = address.parameter in NUMERIC, self.given
        if is_numeric and means_by_period(cell.text):
            self.by_period[address] = cell
            return False
        if not is_numeric and is_dash(cell.value):
            return False
        if not is_numeric and cell.is_error:
            given.refuse(address, cell, f"{address}: shows the error {cell.text}; mend it.")
            return False
        cell = cell._replace(value=unquoted(cell.value)) if isinstance(cell.value, str) else cell
        (first,) = given.cells.setdefault(address, [cell])
        if (first.column, first.text) != (cell.column, cell.text):
            said = f"{address} is given twice, also in {first.address}; keep one."
            self.table.fault(cell, said)
        if is_dash(cell.value) and ALL_PARAMETERS[address.parameter].required:
            given.warn_of_dash(address, cell)
        return first is cell

    def _record_unit(self, units: UnitCheck, address: Address, line: TableLine, row: int) -> None:
        table = self.table
        written = (table.any_cell(line.index, at) for at in table.unit_rows)
        beside = replace(line, cells={cell.row: cell for cell in written if cell})
        if line.heading and address.resource and line.heading.text.endswith(address.resource):
            beside = replace(beside, heading=None)  # brackets in a name hold no unit
        units.add(
            table, address, beside, [line.cells[row]], TableLine(0, None, table.unit_rows), ()
        )


def _address(column: Address, owner: Owner) -> Address:
    """A cell's address. A value for a whole resource or project may stand in any of its rows."""
    address = column._replace(**owner.named())
    is_whole = not owner.makes("family") and not ALL_PARAMETERS[column.parameter].product
    return address._replace(family=None) if is_whole else address
