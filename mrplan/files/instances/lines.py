"""Find the lines of an instance's table that hold parameters; report unknown or repeated ones."""

from mrplan.errors import suggestion
from mrplan.files.instances.header import holds_periods
from mrplan.files.instances.member_names import ESSENTIAL, Owner
from mrplan.files.instances.owners import Owners
from mrplan.files.instances.vocabulary import DECLARED, EVERYDAY_WORDS
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import Address
from mrplan.models.schema import ALL_PARAMETERS, PARAMETERS
from mrplan.periods.words import is_total

NOT_FILLED_DOWN = "An empty family is never filled down: it means every family."
_MOST_UNKNOWN_LINES = 200
"""Unknown lines that are looked into. Each takes a search among the parameters' names."""


class InstanceLines:
    """The lines of an instance's table that hold parameters: `found` has them by address.

    Making one records a fault for each line that is repeated or unknown. In a long table, where the
    owners stand beside the periods, the addresses name no owners.
    """

    def __init__(self, table: SheetTable, header: TableLine | None, owners: Owners) -> None:
        self._table, self._header, self._owners = table, header, owners
        self._unknown_count = 0
        lines = self._parameter_lines()
        self.found = self._once_each(lines) if owners.by_period else self._by_parameter(lines)

    def is_above(self, line: TableLine) -> bool:
        """Whether a line is a row above the header, where titles usually stand."""
        return self._table.by_row and self._header is not None and line.index < self._header.index

    def _owner_of(self, line: TableLine) -> Owner:
        return Owner() if self._owners.by_period else self._owners.at(line.index)

    def _parameter_lines(self) -> list[TableLine]:
        table, found = self._table, []
        shown = {(ln.name, self._owner_of(ln)) for ln in table.lines if not table.hides_line(ln)}
        for line in table.lines:
            is_titles = line is self._header or line.name in NOTE_NAMES or line.name in PERIOD_NAMES
            if is_titles or not (line.heading or line.cells):
                continue
            cell, is_parameter = _first_cell(line), self._is_parameter(line)
            is_shown = (line.name, self._owner_of(line)) in shown
            if table.hides_line(line) and (is_shown or not is_parameter):
                if line.has_numbers:
                    table.warn(cell, f"{cell.text!r:.60} was not read: it is hidden.")
            elif is_parameter:
                found.append(line)
            elif line.cells:
                self._check_unknown(line, cell)
        return found

    def _is_parameter(self, line: TableLine) -> bool:
        """Whether a line holds a parameter.

        A name that could also be a title counts only with an owner beside it, or with numbers.
        """
        name, table = line.name, self._table
        if name in PARAMETERS and name in table.names:
            return True
        if name not in ALL_PARAMETERS and not (name == DECLARED and self._owners):
            return False
        if self._owners and name in PARAMETERS:
            return True
        has_owner = self._owners.by_period or self._owner_of(line) != Owner()
        return has_owner or (line.has_numbers and not self.is_above(line))

    def _check_unknown(self, line: TableLine, cell: SheetCell) -> None:
        """Report a line that is no parameter, unless it is only a title or a note."""
        table, has_owner = self._table, self._owner_of(line) != Owner()
        self._unknown_count += 1
        if line.name.startswith("#") and not cell.is_error:
            return
        if line.name in ALL_PARAMETERS:
            if line.has_numbers and line.name not in EVERYDAY_WORDS:
                table.warn(cell, f"{line.name} was not read; move it below the periods' line.")
            return
        is_searched = self._unknown_count <= _MOST_UNKNOWN_LINES
        names = ALL_PARAMETERS if has_owner or self._owners.by_period else table.names
        hint = is_searched and suggestion(line.name, names, cutoff=0.8)
        if not (hint or (line.has_numbers and not self.is_above(line))):
            is_series = sum(map(holds_number, line.cells.values())) > 1 and not holds_periods(line)
            if is_series and line.heading:
                table.warn(cell, f"{cell.text!r:.60} was not read: it is no parameter.")
            return
        names_beside = () if self._owners.by_period else self._owners.cells_at(line.index).values()
        if line.heading is None and (total := [c for c in names_beside if is_total(c.text)]):
            table.warn(total[0], f"{total[0].text!r} was not read.")
        elif line.heading is None:
            table.fault(cell, "these numbers have no parameter name; add it, or remove them.")
        elif is_total(cell.text) and not hint:
            table.warn(cell, f"{cell.text!r} was not read.")
        else:
            hint = is_searched and suggestion(
                line.name, ALL_PARAMETERS if self._owners else PARAMETERS
            )
            mend = hint or " Remove it, or head it 'note'."
            table.fault(cell, f"{cell.text!r:.60} is not a parameter.{mend}")

    def _by_parameter(self, lines: list[TableLine]) -> dict[Address, TableLine]:
        owners = self._owners
        owners.resolve_names({line.index: (line.name, frozenset([line.name])) for line in lines})
        addressed = self._once_each(lines)
        has_general_demand = any(Address(name) in addressed for name in ESSENTIAL["family"])
        if has_general_demand:
            self._warn_of_lone_names(owners.places - {line.index for line in self._table.lines})
        return addressed

    def _once_each(self, lines: list[TableLine]) -> dict[Address, TableLine]:
        addressed: dict[Address, TableLine] = {}
        for line in lines:
            owner = self._owner_of(line)
            is_declaration = line.name == DECLARED and not self._owners.by_period
            if is_declaration or self._owners.is_refused(owner):
                continue
            address = Address(line.name, *owner)
            first = addressed.setdefault(address, line)
            if first is not line and not any(map(self._is_misspelt, (first, line))):
                said = f"{address} is given twice, also in {_first_cell(first).address}; keep one."
                self._table.fault(_first_cell(line), said + self._hint_at_repeat(address))
        return addressed

    def _is_misspelt(self, line: TableLine) -> bool:
        return not self._owners.by_period and self._owners.is_misspelt(line.index)

    def _hint_at_repeat(self, address: Address) -> str:
        if address.family is not None or ALL_PARAMETERS[address.parameter].owner != "family":
            return ""
        if self._owners and not self._owners.by_period:
            return f" {NOT_FILLED_DOWN}"
        is_labelled = any(self._table.margin.values()) and self._table.by_row
        return " To tell families apart, head their column 'family'." * is_labelled

    def _warn_of_lone_names(self, places: set[int]) -> None:
        """Warn of a family's name with nothing beside it.

        It is read as a title, but may be meant as a family that takes every default.
        """
        for place in sorted(places):
            cell = self._owners.cells_at(place).get("family")
            if cell and cell.text not in self._owners.members.families:
                mend = f"If it is a family, put the parameter '{DECLARED}' beside it"
                self._table.warn(cell, f"{cell.text!r:.60} was read as a title. {mend}.")


def _first_cell(line: TableLine) -> SheetCell:
    return line.heading or next(iter(line.cells.values()))
