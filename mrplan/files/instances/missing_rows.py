"""Fill in or refuse the periods for which a long table has no row in some series.

Exports leave out their rows of zeros. So a quantity is 0 there; but a price, a rate or a limit is
not known, and is refused.
"""

from mrplan.errors import first_names
from mrplan.files.instances.lines import NOT_FILLED_DOWN
from mrplan.files.instances.long_axis import LongAxis
from mrplan.files.instances.long_table import LongTable
from mrplan.files.instances.values import TableValues
from mrplan.files.instances.vocabulary import AMOUNT_UNITS
from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.line import TableLine
from mrplan.models.address import Address
from mrplan.models.schema import ALL_PARAMETERS

_FLOWS = frozenset({"demand_new", "demand_reman", "market_size", "min_returns", "max_returns"})
"""Quantities whose row is for its own period, even if it is the only one and the first."""
_MOST_LISTED = 3


class MissingRows:
    """Completes the series of a long table, and records a fault in `given` where it cannot."""

    def __init__(self, given: TableValues, long: LongTable, axis: LongAxis) -> None:
        self._given, self._table, self._axis = given, given.table, axis
        self._has_periods = long.has_periods
        periods = set(axis.periods)
        counts = {at: len(periods.intersection(line.cells)) for at, line in long.series.items()}
        dated = [at for at, count in counts.items() if count]
        self._by_period = {at.parameter for at in dated if counts[at] > 1}
        self._of_named_families = {at.parameter for at in dated if at.family}
        self._with_flows = {at[1:] for at in dated if at.parameter in _FLOWS}
        self._zeros: list[tuple[SheetCell, str]] = []

    @property
    def has_flows(self) -> bool:
        """Whether a demand or returns are given under a period."""
        return bool(self._with_flows)

    def series(self, address: Address, line: TableLine) -> list[SheetCell] | None:
        """A series' completed cells: one for all periods, or one each. None if it lacks no row."""
        table, periods, name = self._table, self._axis.periods, address.parameter
        missing = [at for at in periods if table.lacks(line, at)]
        rows = [table.cell_at(line, at) for at in periods if not table.lacks(line, at)]
        filled = [cell for cell in rows if cell.value != ""]
        is_alone = len({table.origin(cell) for cell in filled}) == 1 and rows[0] in filled
        if is_alone and name in _FLOWS and len(filled) < len(rows) and self._is_first(line):
            said = f"{address} is only here, and was taken to hold for all periods"
            table.warn(filled[0], f"{said}. If it is 0 in the others, type that.")
            return filled[:1]
        if not missing:
            return None
        if is_alone and name not in _FLOWS and self._holds_for_all(address, line, len(rows)):
            return filled[:1]
        if len(filled) < len(rows):
            hole = next(cell for cell in rows if cell.value == "")
            self._given.refuse(address, hole, f"{address} is empty here; fill it in.")
            return filled
        labels = [self._axis.title(at).text for at in missing]
        lacking = first_names("the period", labels, _MOST_LISTED)
        may_be_unnamed = address.family is None and name in self._of_named_families
        if _is_quantity(name) and self._has_periods and not may_be_unnamed:
            self._zeros.append((filled[0], f"{address} in {lacking}"))
            return [line.cells.get(at) or filled[0]._replace(value=0.0) for at in periods]
        mend = "Give it a row for each period, or one row with no period for all."
        said = f"{address} has no row for {lacking}. {mend}"
        self._given.refuse(address, filled[0], said + f" {NOT_FILLED_DOWN}" * may_be_unnamed)
        return filled

    def _is_first(self, line: TableLine) -> bool:
        return self._axis.periods[0] in line.cells

    def _holds_for_all(self, address: Address, line: TableLine, rows: int) -> bool:
        """Whether a value that stands alone in its owner's first row is meant for all periods."""
        if self._table.stack:
            return False
        if rows > 1:
            return True
        is_first = self._is_first(line) or address[1:] in self._with_flows
        if not is_first or address.parameter not in self._by_period:
            return is_first
        # Others give this parameter period by period, so the other rows may be missing.
        if ALL_PARAMETERS[address.parameter].unit not in AMOUNT_UNITS:
            return False
        said = f"{address} has only this row, which was taken to hold for all periods"
        cell = next(iter(line.cells.values()))
        self._table.warn(cell, f"{said}. If that is meant, leave its period empty.")
        return True

    def warn(self) -> None:
        """Give one warning about all the missing rows that were read as 0."""
        added = [self._axis.title(at) for at in self._axis.added]
        series = [words for _, words in self._zeros[:_MOST_LISTED]]
        if len(self._zeros) > _MOST_LISTED:
            series.append(f"and {len(self._zeros) - _MOST_LISTED:,} more series")
        periods = first_names("the period", [title.text for title in added], _MOST_LISTED)
        if series:
            said = f"missing rows were read as 0: {'; '.join(series)}."
            self._table.warn(self._zeros[0][0], said + f" No row mentions {periods}." * bool(added))
        elif added:
            self._table.warn(added[0], f"the horizon includes {periods}, which no row mentions.")


def _is_quantity(name: str) -> bool:
    """Whether a parameter is demand, returns, or another count of units whose default is 0."""
    parameter = ALL_PARAMETERS[name]
    return name in _FLOWS or (parameter.unit in ("units", "returns") and parameter.default == 0)
