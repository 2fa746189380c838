"""Read an instance's values from a table with a parameter a row, or a parameter a column."""

from collections import Counter
from collections.abc import Callable

from mrplan.errors import Fault
from mrplan.files.instances.header import find_header, holds_periods, labels_of
from mrplan.files.instances.lines import NOT_FILLED_DOWN, InstanceLines
from mrplan.files.instances.owners import Owners
from mrplan.files.instances.period_axis import PeriodAxis
from mrplan.files.instances.rule_cells import take_rules
from mrplan.files.instances.units import UnitCheck
from mrplan.files.instances.values import TableValues, cell_of, with_hours
from mrplan.files.instances.vocabulary import DISTINCTIVE, has_only_first_names
from mrplan.files.periods.sequence import arrange
from mrplan.files.tables.cells import Cell, holds_number
from mrplan.files.tables.headings import PERIOD_NAMES
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import Line, Table
from mrplan.models.address import RULES, Address, nested
from mrplan.models.family import UNREAD
from mrplan.models.rules.reading import field_of
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC

_PERIODS, _LABELS = Address("periods"), Address("period_labels")
_MOST_STRAYS = 100


class InstanceTable:
    """`values` holds the nested keys that were read; `unread` the fields with a fault recorded."""

    def __init__(
        self,
        table: Table,
        owners: Callable[[Table], Owners] = Owners,
        units: UnitCheck | None = None,
    ) -> None:
        """A table that is one of several gets `owners` that know the members, and shared `units`.

        The caller then sees to rules, and has the units give their warnings.
        """
        rules = [] if units else take_rules(table)
        table.lines = [with_hours(line, line.name) for line in table.lines]
        self._table, self._owners = table, owners(table)
        self._header = find_header(table)
        self._lines = InstanceLines(table, self._header, self._owners)
        self.given, self.faults = TableValues(table), table.faults
        axes, check = [], units or UnitCheck()
        for header, lines in self._lines.blocks:
            below = [line for line in lines.values() if not self._lines.is_above(line)]
            axes.append(axis := PeriodAxis(table, header, below))
            figures = {*axis.periods, *axis.left_out, axis.single}
            for address, line in lines.items():
                if cells := self._cells_of(address, line, axis):
                    self.given.cells[address] = cells
                    check.add(table, address, line, cells, header, figures)
        self.axis = self._common_axis(axes)
        self.given.read()
        self._read_header()
        self._check_strays()
        self._check_other_labels()
        if not units:
            check.warn(self.axis.unit)
        self.values = nested(self.given.entries, self._owners.members)
        self.unread = {str(at) for at, value in self.given.entries.items() if value is UNREAD}
        self._cells_by_field = {str(address): cells for address, cells in self.given.cells.items()}
        if rules:
            self.values[RULES] = [cell.text for cell in rules]
            self._cells_by_field |= {field_of(k): [cell] for k, cell in enumerate(rules)}

    def locate(self, fault: Fault) -> str:
        """A fault in the values, with the cell that they came from, or that names their owner."""
        cell = self._owners.first_cell(fault.field)
        if cells := self._cells_by_field.get(fault.field):
            cell = cell_of(fault, cells)
        return f"{self._table.where(cell) if cell else self._table.path.name}: {fault}"

    def _common_axis(self, axes: list[PeriodAxis]) -> PeriodAxis:
        """The periods that most blocks have. Others may have the first alone, or none."""
        table, header = self._table, self._header

        def titles(axis: PeriodAxis) -> tuple[str, ...]:
            cells = [table.cell_at(header, at) if header else None for at in axis.periods]
            return tuple(cell.text.casefold() if cell else "" for cell in cells)

        if not axes:
            return PeriodAxis(table, None, [])
        count = Counter(map(titles, axes))
        usual = max(count, key=lambda found: (len(found) > 1, count[found], len(found)))
        common = next(axis for axis in axes if titles(axis) == usual)
        for axis, block in zip(axes, self._lines.blocks, strict=True):
            if block.lines and (own := titles(axis)) not in (usual, usual[:1], ()):
                odd = (at for at, t in zip(axis.periods, own, strict=True) if t not in usual)
                self._refuse_periods(block.lines, next(odd, axis.periods[0]), own, usual)
        return common

    def _refuse_periods(
        self, lines: dict[Address, Line], at: int, own: tuple[str, ...], usual: tuple[str, ...]
    ) -> None:
        names = self._owners.at(at).named()
        whose = ", ".join(names.values()) or "the plant"
        lacking = [title for title in usual if title not in own]
        said = f"no row for the period {lacking[0]!r}" if lacking else "other periods than the rest"
        mend = "Give it a row for each period, or one row for all"
        cell = self._table.cell_at(self._header or next(iter(lines.values())), at)
        self._table.fault(
            cell, f"{whose} has {said}. {mend}." + f" {NOT_FILLED_DOWN}" * (not names)
        )
        self.given.entries |= dict.fromkeys(self.given.cells.keys() & lines.keys(), UNREAD)

    def _cells_of(self, address: Address, line: Line, axis: PeriodAxis) -> list[Cell]:
        """One cell for a single value, or one for each period; none if the line is blank."""
        table, kind = self._table, ALL_PARAMETERS[line.name].kind
        if self._lines.is_above(line):
            cells = list(line.cells.values())
            return [cell for cell in cells if holds_number(cell)] or cells[:1]
        cells = [table.cell_at(line, at) for at in axis.periods]
        filled = [cell for cell in cells if cell.value != ""]
        if axis.single in line.cells:
            single = line.cells[axis.single]
            for cell in [c for c in filled if table.origin(c) != table.origin(single)][:1]:
                table.fault(cell, f"{address} has both one value and a value a period; keep one.")
            return [single]
        if not filled:
            self._check_outside_periods(address, line, axis)
        elif kind == "series" and (
            self._is_one_value(filled, cells) or self._is_once(line, filled)
        ):
            return filled[:1]
        elif kind in ("series", "labels") and filled not in (cells, cells[:1]):
            hole = next(cell for cell in cells if cell.value == "")
            mend = f"fill in every period, or give one value for all in the first {table.across}"
            self.given.refuse(address, hole, f"{address} is empty here; {mend}.")
        return filled

    def _is_one_value(self, filled: list[Cell], cells: list[Cell]) -> bool:
        """Alone in the period that is first, in time or in the sheet; or merged over them all."""
        if len(filled) == 1:
            return filled[0] in (cells[0], min(cells, key=lambda cell: cell[:2]))
        return filled == cells and len({self._table.origin(cell) for cell in cells}) == 1

    def _is_once(self, line: Line, filled: list[Cell]) -> bool:
        """Version 0.1.0 took an emission as one number, in whichever periods it stood.

        Tables that later versions write have a line for `period_labels`, and are read as written.
        """
        table = self._table
        if line.name not in ("emission_new", "emission_reman") or self._owners:
            return False
        is_later = any(other.name == "period_labels" for other in table.lines)
        is_constant = len({cell.text for cell in filled}) == 1
        return is_constant and not is_later and has_only_first_names(table)

    def _check_outside_periods(self, address: Address, line: Line, axis: PeriodAxis) -> None:
        """A parameter whose only value is in no period would take its default in silence."""
        table, is_decisive_text = self._table, line.name in ("demand_model", "group")
        for at, cell in line.cells.items():
            if holds_number(cell) or (at in axis.left_out and is_decisive_text):
                mend = f"move this value to the first period's {table.across}"
                if table.hides_position(at):
                    mend = f"its value is in a hidden {table.across}; show that, or {mend}"
                self.given.refuse(address, cell, f"{address}: {mend}.")
                return

    def _read_header(self) -> None:
        if self._header is None or not (count := len(self.axis.periods)):
            return
        stated = self.given.entries.setdefault(_PERIODS, count)
        if stated is not UNREAD and stated != count > 1:
            mend = f"the table has {count}; remove this line or make them agree"
            self._table.fault(self.given.cells[_PERIODS][0], f"periods is {stated:g}, but {mend}.")
            self.given.entries[_PERIODS] = count
        if len(labels := self.axis.labels) == stated:
            self.given.entries.setdefault(_LABELS, [" ".join(cell.text.split()) for cell in labels])

    @property
    def has_own_labels(self) -> bool:
        """Whether the labels come from a line of `period_labels`, and not from the header."""
        return _LABELS in self.given.cells

    def _check_other_labels(self) -> None:
        """Dates beside the periods' numbers should run the same way."""
        table, periods = self._table, self.axis.periods
        for line in table.lines:
            if line is self._header or not line.heading or line.name in ALL_PARAMETERS:
                continue
            if line.name in PERIOD_NAMES or (not line.has_numbers and holds_periods(line)):
                arrangement = arrange(labels_of(table, line, periods))
                if arrangement.is_reordered:
                    mend = "If it gives the true order, remove the other labels"
                    said = f"{line.heading.text!r} runs in another order than the periods were read"
                    table.warn(line.heading, f"{said}. {mend}.")

    def _check_strays(self) -> None:
        """A parameter beside the table would otherwise take its default in silence."""
        table, read = self._table, self.given.cells
        given = {address.parameter for address in read}
        texts = {c for at, cells in read.items() if at.parameter not in NUMERIC for c in cells}
        accounted_for = texts | self._owners.taken
        strays = [cell for cell in table.strays(DISTINCTIVE) if cell not in accounted_for]
        for cell in strays[:_MOST_STRAYS]:
            name = canonical(cell.text)
            is_lost_text = name not in (*NUMERIC, *given, "name")
            if is_lost_text or (name in NUMERIC and table.has_number_beside(cell)):
                tell = table.fault if name in table.names else table.warn
                tell(cell, f"{name} lies outside the table; move it in, or remove it.")
