"""Read an instance's values from one table, with a parameter in each row or in each column."""

from collections.abc import Callable, Mapping, Sequence

from mrplan.errors import Fault
from mrplan.files.instances.header import find_header, holds_periods, labels_of
from mrplan.files.instances.lines import InstanceLines
from mrplan.files.instances.long_axis import LongAxis
from mrplan.files.instances.long_table import LongTable
from mrplan.files.instances.missing_rows import MissingRows
from mrplan.files.instances.owners import Owners
from mrplan.files.instances.period_axis import PeriodAxis
from mrplan.files.instances.project_starts import BY_LABEL
from mrplan.files.instances.rule_cells import take_rules
from mrplan.files.instances.units import UnitCheck
from mrplan.files.instances.values import TableValues, cell_of, with_hours
from mrplan.files.instances.vocabulary import DISTINCTIVE, is_first_release_table
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES, UNIT_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.files.tables.totals import possible_values
from mrplan.limits import MAX_PERIODS
from mrplan.models.address import RULES, Address, nested
from mrplan.models.family import UNREAD
from mrplan.models.rules.reading import field_of
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC
from mrplan.periods.sequence import arrange

_PERIODS, _LABELS = Address("periods"), Address("period_labels")
_MOST_STRAYS = 100


class InstanceTable:
    """The values of an instance, or of one of a plant's sheets, as read from a table.

    `values` has the nested keys for `Instance`. `faults` lists the errors found in reading, and
    `unread` the fields that they are in. `axis` has the periods, and `given` each value's cells.
    """

    def __init__(
        self,
        table: SheetTable,
        owners: Callable[[SheetTable], Owners] = Owners,
        units: UnitCheck | None = None,
        horizon: Sequence[str] = (),
    ) -> None:
        """Read the table.

        A table that is one of a plant's sheets gets `owners` that know the members, and shared
        `units`. The caller then reads the rules, and calls `units.warn`. `horizon` labels the
        periods of the other sheets, of which a long table may leave some out.
        """
        rules = [] if units else take_rules(table)
        table.lines = [with_hours(line, line.name) for line in table.lines]
        if not table.by_row:
            table.warn_of_rows_above(NUMERIC)
        self._table, self._owners = table, owners(table)
        self._header = find_header(table)
        self._lines = InstanceLines(table, self._header, self._owners)
        self._missing: MissingRows | None = None
        lines = self._pivot(horizon) if self.is_long else self._find_periods()
        self.faults, check = table.faults, units or UnitCheck()
        figures = {*self.axis.periods, *self.axis.left_out, self.axis.single}
        for address, line in lines.items():
            if cells := self._cells_of(address, line, self.axis):
                self.given.cells[address] = cells
                check.add(self._table, address, line, cells, self._header, figures)
        if self._missing:
            self._missing.warn()
        self.given.read()
        self._read_header()
        self._check_outside_table(table)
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
        """A fault's message, led by the cell that its value came from or that names its owner."""
        cell = self._owners.first_cell(fault.field)
        if cells := self._cells_by_field.get(fault.field):
            cell = cell_of(fault, cells)
        return f"{self._table.where(cell) if cell else self._table.path.name}: {fault}"

    def _find_periods(self) -> dict[Address, TableLine]:
        """Find the periods of a table that has a line for each series, and return those lines."""
        lines = self._lines.found
        below = [line for line in lines.values() if not self._lines.is_above(line)]
        self.axis = PeriodAxis(self._table, self._header, below)
        self.given = TableValues(self._table)
        return lines

    def _pivot(self, horizon: Sequence[str]) -> dict[Address, TableLine]:
        """Pivot a long table, find its periods, and return its line for each series."""
        long = LongTable(self._table, self._header, self._owners, [*self._lines.found.values()])
        cells = {at: [*line.cells.values()] for at, line in long.series.items() if at == _PERIODS}
        axis = LongAxis(long, _stated_horizon(cells) or [*horizon])
        self._missing = MissingRows(given := TableValues(long.pivot), long, axis)
        self._table, self._header, self.axis, self.given = long.pivot, long.header, axis, given
        return long.series

    def _cells_of(self, address: Address, line: TableLine, axis: PeriodAxis) -> list[SheetCell]:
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
        elif kind == "series" and self._missing and (series := self._missing.series(address, line)):
            return series
        elif kind == "series" and (
            self._is_one_value(filled, cells) or self._is_first_release_emission(line, filled)
        ):
            return filled[:1]
        elif kind in ("series", "labels") and filled not in (cells, cells[:1]):
            hole = next(cell for cell in cells if cell.value == "")
            mend = f"fill in every period, or give one value for all in the first {table.across}"
            self.given.refuse(address, hole, f"{address} is empty here; {mend}.")
        return filled

    def _is_one_value(self, filled: list[SheetCell], cells: list[SheetCell]) -> bool:
        """Whether a series is given as one value for all periods.

        Such a value is alone in the first period, by time or by position, or is merged over all.
        """
        if len(filled) == 1:
            return filled[0] in (cells[0], min(cells, key=lambda cell: cell[:2]))
        return filled == cells and len({self._table.origin(cell) for cell in cells}) == 1

    def _is_first_release_emission(self, line: TableLine, filled: list[SheetCell]) -> bool:
        """Whether a line is an emission rate that version 0.1.0 would have read as one number.

        That version took the number in whichever periods it stood. Tables that later versions write
        have a line for `period_labels`, and are read as written.
        """
        table = self._table
        if line.name not in ("emission_new", "emission_reman") or self._owners:
            return False
        is_later = any(other.name == "period_labels" for other in table.lines)
        is_constant = len({cell.text for cell in filled}) == 1
        return is_constant and not is_later and is_first_release_table(table)

    def _check_outside_periods(self, address: Address, line: TableLine, axis: PeriodAxis) -> None:
        """Refuse a value in no period, or its parameter would silently take the default."""
        table = self._table
        is_decisive_text = line.name in ("demand_model", "group", *BY_LABEL)
        for at, cell in line.cells.items():
            # A unit may be a formula, which some programs save with no value, or as 0.
            is_unit = canonical(table.cell_at(self._header or line, at).text) in UNIT_NAMES
            is_figure = any(possible_values(cell)) if is_unit else holds_number(cell)
            if is_figure or (at in axis.left_out and is_decisive_text):
                mend = f"move this value to the first period's {table.across}"
                if table.hides_position(at):
                    mend = f"its value is in a hidden {table.across}; show that, or {mend}"
                self.given.refuse(address, cell, f"{address}: {mend}.")
                return

    def _read_header(self) -> None:
        if self._header is None or not (count := len(self.axis.periods)):
            return
        stated = self.given.entries.setdefault(_PERIODS, count)
        if stated is not UNREAD and stated != count and self.fixes_periods:
            mend = f"the table has {count}; remove this line or make them agree"
            self._table.fault(self.given.cells[_PERIODS][0], f"periods is {stated:g}, but {mend}.")
            self.given.entries[_PERIODS] = count
        if len(labels := self.axis.labels) == stated:
            self.given.entries.setdefault(_LABELS, [" ".join(cell.text.split()) for cell in labels])

    @property
    def is_long(self) -> bool:
        return self._owners.by_period

    @property
    def fixes_periods(self) -> bool:
        """Whether the table sets the number of periods. One period's values may hold for many."""
        return len(self.axis.periods) > 1 or bool(self._missing and self._missing.has_flows)

    @property
    def stated_horizon(self) -> list[str]:
        """The labels of all periods, if the table has a series or gives `periods`; else empty."""
        if any(len(cells) > 1 for cells in self.given.cells.values()) and self.axis.titles:
            return [cell.text for cell in self.given.cells.get(_LABELS) or self.axis.titles]
        return _stated_horizon(self.given.cells)

    @property
    def has_own_labels(self) -> bool:
        """Whether the labels come from a line of `period_labels`, and not from the header."""
        return _LABELS in self.given.cells

    def _check_other_labels(self) -> None:
        """Warn of other dates in a different order, and of unread text that may name series."""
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
            elif self._may_tell_series_apart(line):
                mend = "If it names families, head it 'family'; if it is a remark, 'note'"
                said = f"{line.heading.text!r:.60} was not read, so its rows count as one series"
                table.warn(line.heading, f"{said}. {mend}.")

    def _may_tell_series_apart(self, line: TableLine) -> bool:
        """Whether a column of text names a product or a scenario, say, for each period's row.

        Beside families it may describe those, so there it counts only where periods come again.
        """
        if self._table.by_row or line.name in NOTE_NAMES:
            return False
        texts = [line.cells[at].text for at in self.axis.periods if at in line.cells]
        is_filled = len(texts) > len(self.axis.periods) / 2
        labels = [title.text for title in self.axis.titles]
        may_be_joined = not self._owners or len(set(labels)) < len(labels)
        return is_filled and len(set(texts)) > 1 and may_be_joined

    def _check_outside_table(self, table: SheetTable) -> None:
        """Report a parameter outside the table, which would otherwise silently take its default."""
        read = self.given.cells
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


def _stated_horizon(cells: Mapping[Address, list[SheetCell]]) -> list[str]:
    """The periods' numbers, if `periods` is given."""
    count = next((int(c.text) for c in cells.get(_PERIODS, []) if c.text.isdecimal()), 0)
    return [str(t) for t in range(1, count + 1)] if count <= MAX_PERIODS else []
