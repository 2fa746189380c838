"""Read an instance's values from a table with a parameter a row, or a parameter a column."""

from collections import Counter
from typing import Any

from mrplan.errors import Fault
from mrplan.files.cells import Cell, Unsaved, holds_number
from mrplan.files.header import find_header, holds_periods, labels_of
from mrplan.files.instance_lines import NOT_FILLED_DOWN, InstanceLines
from mrplan.files.numbers import is_dash
from mrplan.files.owners import Owners
from mrplan.files.period_axis import PeriodAxis
from mrplan.files.periods.sequence import arrange
from mrplan.files.rule_cells import take_rules
from mrplan.files.sheets import canonical
from mrplan.files.table import PERIOD_NAMES, Line, Table
from mrplan.files.units import UnitCheck
from mrplan.files.vocabulary import DISTINCTIVE, has_only_first_names
from mrplan.models.address import RULES, Address, nested
from mrplan.models.family import UNREAD
from mrplan.models.layout import misplaced
from mrplan.models.rules.reading import field_of
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC

_PERIODS, _LABELS = Address("periods"), Address("period_labels")
_MOST_STRAYS = 100


class InstanceTable:
    """`values` holds the nested keys that were read; `unread` the fields with a fault recorded."""

    def __init__(self, table: Table) -> None:
        rules = take_rules(table)
        self._table, self._owners = table, Owners(table)
        self._header = find_header(table)
        self._lines = InstanceLines(table, self._header, self._owners)
        self._entries: dict[Address, Any] = {}
        self._cells: dict[Address, list[Cell]] = {}
        axes, units = [], UnitCheck(table)
        for header, lines in self._lines.blocks:
            below = [line for line in lines.values() if not self._lines.is_above(line)]
            axes.append(axis := PeriodAxis(table, header, below))
            for address, line in lines.items():
                if cells := self._cells_of(address, line, axis):
                    self._cells[address] = cells
                    units.add(address, line, cells, header, axis)
        self._axis = self._common_axis(axes)
        numeric = (cells for at, cells in self._cells.items() if at.parameter in NUMERIC)
        table.settle_decimal_mark(cell for cells in numeric for cell in cells)
        for address, cells in self._cells.items():
            self._read(address, cells)
        self._read_header()
        self._check_strays()
        self._check_other_labels()
        units.warn(self._axis.unit)
        self.values = nested(self._entries, self._owners.members)
        self.unread = {str(at) for at, value in self._entries.items() if value is UNREAD}
        self._cells_by_field = {str(address): cells for address, cells in self._cells.items()}
        if rules:
            self.values[RULES] = [cell.text for cell in rules]
            self._cells_by_field |= {field_of(k): [cell] for k, cell in enumerate(rules)}

    def locate(self, fault: Fault) -> str:
        """A fault in the values, with the cell that they came from, or that names their owner."""
        cell = self._owners.first_cell(fault.field)
        if cells := self._cells_by_field.get(fault.field):
            cell = cells[min(fault.period or 1, len(cells)) - 1]
        return f"{self._table.where(cell) if cell else self._table.path.name}: {fault}"

    def _refuse(self, address: Address, cell: Cell, message: str) -> None:
        self._table.fault(cell, message)
        self._entries[address] = UNREAD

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
                at = next(
                    (at for at, t in zip(axis.periods, own, strict=True) if t not in usual), None
                )
                self._refuse_periods(block.lines, at or axis.periods[0], own, usual)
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
        self._entries |= dict.fromkeys(self._cells.keys() & lines.keys(), UNREAD)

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
            self._refuse(address, hole, f"{address} is empty here; {mend}.")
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
                self._refuse(address, cell, f"{address}: {mend}.")
                return

    def _read(self, address: Address, cells: list[Cell]) -> None:
        name, kind = str(address), ALL_PARAMETERS[address.parameter].kind
        if fault := misplaced(address):
            self._table.fault(cells[0], f"{name}: {fault}")
            self._count_as_given(address)
            return
        read = self._table.number if address.parameter in NUMERIC else self._text
        values = [read(cell, name) for cell in cells]
        if address.parameter in NUMERIC:
            self._check_dashes(address, cells)
        if None in values or address in self._entries:
            self._entries[address] = UNREAD
        elif kind == "labels" or (kind == "series" and len(values) > 1):
            self._entries[address] = values
        elif len(set(values)) == 1:
            self._entries[address] = values[0]
        else:
            other = next(c for c, value in zip(cells, values, strict=True) if value != values[0])
            self._refuse(address, other, f"{name} holds for the whole horizon; give it one value.")

    def _count_as_given(self, address: Address) -> None:
        """A required value in the wrong place is not reported missing from the right one too."""
        self._entries.pop(address, None)
        for home in (address._replace(family=None), Address(address.parameter)):
            if ALL_PARAMETERS[address.parameter].required and not misplaced(home):
                self._entries.setdefault(home, UNREAD)

    def _check_dashes(self, address: Address, cells: list[Cell]) -> None:
        """A dash is 0. Alone it may be meant as "no limit", and after one value as "the same"."""
        dashes = [cell for cell in cells if is_dash(cell.value)]
        parameter = ALL_PARAMETERS[address.parameter]
        after_one_value = len(dashes) == len(cells) - 1 > 1 and dashes == cells[1:]
        has_other_default = parameter.default != 0 and not parameter.required
        if after_one_value or (dashes == cells and has_other_default):
            mend = "If no value is meant, leave the cell empty"
            self._table.warn(dashes[0], f"{address}: a dash was read as 0. {mend}.")

    def _text(self, cell: Cell, name: str) -> str | None:
        if isinstance(cell.value, Unsaved):
            self._table.number(cell, name)  # records the fault
            return None
        return " ".join(cell.text.split())

    def _read_header(self) -> None:
        if self._header is None or not (count := len(self._axis.periods)):
            return
        stated = self._entries.setdefault(_PERIODS, count)
        if stated is not UNREAD and stated != count > 1:
            mend = f"the table has {count}; remove this line or make them agree"
            self._table.fault(self._cells[_PERIODS][0], f"periods is {stated:g}, but {mend}.")
            self._entries[_PERIODS] = count
        if len(labels := self._axis.labels) == stated:
            self._entries.setdefault(_LABELS, [" ".join(cell.text.split()) for cell in labels])

    @property
    def has_own_labels(self) -> bool:
        """Whether the labels come from a line of `period_labels`, and not from the header."""
        return _LABELS in self._cells

    def _check_other_labels(self) -> None:
        """Dates beside the periods' numbers should run the same way."""
        table, periods = self._table, self._axis.periods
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
        table, given = self._table, {address.parameter for address in self._cells}
        texts = {
            c for at, cells in self._cells.items() if at.parameter not in NUMERIC for c in cells
        }
        accounted_for = texts | self._owners.taken
        strays = [cell for cell in table.strays(DISTINCTIVE) if cell not in accounted_for]
        for cell in strays[:_MOST_STRAYS]:
            name = canonical(cell.text)
            is_lost_text = name not in (*NUMERIC, *given, "name")
            if is_lost_text or (name in NUMERIC and table.has_number_beside(cell)):
                tell = table.fault if name in table.names else table.warn
                tell(cell, f"{name} lies outside the table; move it in, or remove it.")
