"""Combine a plant's sheets into one instance's values, and keep the cell that each came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from mrplan.errors import Fault, InputError, refuse_all
from mrplan.files.instances.member_names import ESSENTIAL, EVERY_FAMILY
from mrplan.files.instances.rule_cells import warn_of_stray_rules
from mrplan.files.instances.table import InstanceTable
from mrplan.files.instances.units import UnitCheck
from mrplan.files.instances.values import TableValues, cell_of
from mrplan.files.instances.vocabulary import KIND_BY_HEADING
from mrplan.files.plant_sheets.discovery import PlantSheets, SheetInFile
from mrplan.files.plant_sheets.horizon import LABELS, PERIODS, Horizon
from mrplan.files.plant_sheets.member_sheet import MemberSheet
from mrplan.files.plant_sheets.roster import ListedOwners, Roster
from mrplan.files.plant_sheets.row_table import RowTable, is_remark
from mrplan.files.plant_sheets.words import (
    ALL,
    CARBON,
    FAMILIES,
    FORECASTS,
    PLANT,
    SETTINGS,
    TITLES,
)
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.sheets import canonical, cells_named
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import RULES, SECTIONS, Address, nested
from mrplan.models.family import UNREAD
from mrplan.models.rules.reading import field_of
from mrplan.models.schema import ALL_PARAMETERS, parameters_of

_FAULTS_IN_ORDER = (*SECTIONS.values(), PLANT, FORECASTS, CARBON, RULES)
_TABLE_NAMES = {*ALL_PARAMETERS, "parameter"}
_SAYS_WHAT_IS_SOLD = (*ESSENTIAL["family"], "reman_preference")


class PlantReading:
    """The values of an instance, as read from a plant's sheets.

    As in an `InstanceTable`, `values` has the nested keys for `Instance`, `faults` lists the errors
    found in reading, and `unread` the fields that they are in.
    """

    def __init__(self, book: PlantSheets, notes: list[str]) -> None:
        self._book, self._notes, self._roster = book, notes, Roster(book)
        self._tables: dict[str, SheetTable] = {}
        self._unreadable: list[str] = []
        self._entries: dict[Address, Any] = {}
        self._sources: dict[str, tuple[SheetTable, list[SheetCell]]] = {}  # by field

        units = UnitCheck()
        self._lists = self._member_sheets()
        series = self._series_sheets(units)
        horizon = Horizon(book, series)
        for sheet in self._lists.values():
            sheet.read(units)
            self._gather(sheet.given)
        for table in series.values():
            self._gather(table.given)
        self.has_own_labels = LABELS in self._entries
        self._add_horizon(horizon)
        self._drop_footnotes()
        self._require_demands()
        self._check_references()
        rules = self._rules()
        self._stop_if_unreadable()
        units.forget_currency()  # earlier templates spell it out in the unit of each column
        units.warn(horizon.unit)

        self.values = nested(self._entries, self._roster.members)
        if rules:
            self.values[RULES] = rules
        self.unread = {str(at) for at, value in self._entries.items() if value is UNREAD}

    @property
    def faults(self) -> list[str]:
        tables = (self._tables[title] for title in _FAULTS_IN_ORDER if title in self._tables)
        return [fault for table in tables for fault in table.faults]

    def locate(self, fault: Fault) -> str:
        """A fault's message, led by the cell that its value came from or should be in."""
        if source := self._sources.get(fault.field):
            return f"{source[0].where(cell_of(fault, source[1]))}: {fault}"
        for sheet, address in self._owners_of(fault.field):
            if cell := sheet.cell_for(address):
                return f"{sheet.table.where(cell)}: {fault}"
        place = self._book.path.name
        if parameter := ALL_PARAMETERS.get(fault.field):
            title = PLANT if fault.field in SETTINGS else CARBON
            place += f", {self._book.called(title if parameter.owner == 'plant' else FAMILIES)}"
        return f"{place}: {fault}"

    def _owners_of(self, field: str) -> Iterator[tuple[MemberSheet, Address]]:
        """The members that a field may belong to, the likeliest first: names may hold dots."""
        for kind, sheet in self._lists.items():
            for name in sorted(getattr(self._roster.members, SECTIONS[kind]), key=len)[::-1]:
                start = str(Address("", **{kind: name}))
                if f"{field}.".startswith(start):
                    yield sheet, Address(field.removeprefix(start), **{kind: name})
        if field in parameters_of("family"):
            yield self._lists["family"], Address(field)

    @contextmanager
    def _recording_input_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._unreadable += map(str, error.faults)

    def _stop_if_unreadable(self) -> None:
        """Raise the faults so far if a sheet is unreadable, or its values would seem missing."""
        if self._unreadable:
            refuse_all(self._unreadable + self.faults)

    def _member_sheets(self) -> dict[str, MemberSheet]:
        sheets = {}
        for kind, title in SECTIONS.items():
            if found := self._book.sheets.get(title):
                with self._recording_input_errors():
                    sheets[kind] = MemberSheet(found, kind, self._roster, self._notes)
                    self._tables[title] = sheets[kind].table
        self._stop_if_unreadable()
        return sheets

    def _series_sheets(self, units: UnitCheck) -> dict[str, InstanceTable]:
        """Read the sheets `plant`, `carbon` and `forecasts`, each like a whole instance's table."""
        sheets, horizon = {}, list[str]()
        owners = partial(ListedOwners, self._roster)
        for title in (PLANT, CARBON, FORECASTS):  # long forecasts may skip the others' periods
            with self._recording_input_errors():
                if table := self._series_table(title):
                    sheets[title] = InstanceTable(table, owners, units, horizon)
                    self._tables[title] = table
                    horizon = sheets[title].stated_horizon or horizon
        self._stop_if_unreadable()
        return {title: sheets[title] for title in TITLES if title in sheets}

    def _series_table(self, title: str) -> SheetTable | None:
        if title not in self._book.sheets:
            return None
        path, sheet = self._book.sheets[title]
        if cells_named(sheet, _TABLE_NAMES):
            table = SheetTable(path, _TABLE_NAMES, self._notes, [sheet], KIND_BY_HEADING)
            if title == PLANT:
                _check_margin(table)
            return table
        if title == PLANT:  # a cover with words of the user's own
            for cell in [cell for cell in sheet.cells if holds_number(cell)][:1]:
                said = "this sheet was not read, since it names no parameter"
                self._notes.append(f"{sheet.where(path, cell)}: {said}.")
            return None
        raise InputError(
            f"{self._book.path.name}: {self._book.called(title)} names no parameter. Give it a "
            "column headed 'parameter' before the periods, with a name such as "
            f"{'demand_new' if title == FORECASTS else 'carbon_price'} in each row."
        )

    def _gather(self, given: TableValues) -> None:
        for address, value in given.entries.items():
            cells = given.cells.get(address)
            if cells and (earlier := self._sources.get(str(address))):
                said = f"{address} is given twice, also in {earlier[0].where(earlier[1][0])}"
                given.table.fault(cells[0], f"{said}; keep one.")
            elif cells:
                self._sources[str(address)] = given.table, cells
                self._entries[address] = value
            elif value is UNREAD:
                self._entries.setdefault(address, value)

    def _add_horizon(self, horizon: Horizon) -> None:
        stated, count = self._entries.get(PERIODS, UNREAD), horizon.entries.get(PERIODS, 1)
        if stated is not UNREAD and stated != count and horizon.is_fixed:
            table, cells = self._sources[str(PERIODS)]
            mend = f"the sheets have {count}; remove this line or make them agree"
            table.fault(cells[0], f"periods is {stated:g}, but {mend}.")
            del self._entries[PERIODS]
        self._entries = horizon.entries | self._entries

    def _drop_footnotes(self) -> None:
        """Drop the names that stand under a gap and have no values, since they are remarks.

        A family stays all the same if a demand is given for every family.
        """
        has_demand = any(Address(name) in self._entries for name in _SAYS_WHAT_IS_SOLD)
        for kind, sheet in self._lists.items():
            in_use = {getattr(address, kind) for address in self._entries}
            for name, cell in sheet.footnotes.items():
                if name not in in_use and not (kind == "family" and has_demand):
                    sheet.table.warn(cell, f"{name!r:.60} has no values, and was read as a remark.")
                    self._roster.remove(kind, name)

    def _check_references(self) -> None:
        for sheet in self._lists.values():
            for address, cell in sheet.by_period.items():
                if address not in self._entries:
                    said = f"{address} has no row in {self._book.called(FORECASTS)}"
                    sheet.table.warn(cell, f"{said}. Add one, or empty this cell.")

    def _require_demands(self) -> None:
        """Refuse a family with no demand.

        Otherwise it would be taken to set its prices, and be asked for every parameter of a market.
        """
        sheet = self._lists["family"]
        for family in self._roster.members.families:
            keys = [Address(name, whose) for name in _SAYS_WHAT_IS_SOLD for whose in (family, None)]
            models = [Address("demand_model", whose) for whose in (family, None)]
            demand = Address("demand_new", family)
            if self._entries.keys().isdisjoint(keys + models):
                mend = f"Type one for all periods, or add its row to {self._book.called(FORECASTS)}"
                if EVERY_FAMILY.fullmatch(family.casefold()):
                    mend = f"For the defaults of every family, name this row {ALL}"
                cell = sheet.cell_for(demand)
                assert cell is not None
                sheet.table.fault(cell, f"the family {family!r:.60} has no demand_new. {mend}.")
                self._entries[demand] = UNREAD

    def _rules(self) -> list[str]:
        for table in self._tables.values():
            warn_of_stray_rules(table, set(), f"in {self._book.called(RULES)}, under 'rule'")
        with self._recording_input_errors():
            if found := self._book.sheets.get(RULES):
                return self._read_rules(found)
        return []

    def _read_rules(self, found: SheetInFile) -> list[str]:
        table = self._tables[RULES] = RowTable(found, ("rule", RULES), self._notes)
        for line in table.lines:
            if line.cells and line is not table.key and not is_remark(line):
                cell = next(iter(line.cells.values()))
                table.warn(cell, "this was not read. Put a whole rule in each cell under 'rule'.")
        cells = list(table.key.cells.values())
        self._sources |= {field_of(k): (table, [cell]) for k, cell in enumerate(cells)}
        return [cell.text for cell in cells]


def _check_margin(table: SheetTable) -> None:
    """Refuse a "value" column left of the parameters' names, which would pass for remarks."""
    for cell in (cell for cells in table.margin.values() for cell in cells.values()):
        if canonical(cell.text) == "value":
            table.fault(cell, "this column was not read. Move it to the right of the parameters.")
