"""Keep the names of a plant's families, resources and projects, and check references to them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from mrplan.errors import InputError, suggestion
from mrplan.files.instances.header import find_header
from mrplan.files.instances.member_names import EVERY_FAMILY
from mrplan.files.instances.owners import Owners, check_name
from mrplan.files.plant_sheets.discovery import PlantSheets
from mrplan.files.plant_sheets.words import ALL, means_all, unquoted
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import SECTIONS, Members
from mrplan.models.layout import loosely
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC, parameters_of
from mrplan.periods.words import is_total

HEAD_THE_FAMILIES = "this column names families. Head it 'family', and keep only one such column."

_FAMILY_PARAMETERS = frozenset(parameters_of("family"))
_KNOWN = {*ALL_PARAMETERS, *NOTE_NAMES}
_MOST_SUGGESTIONS = 200
"""Each takes a search among the members' names."""


class NoSuchMember(Exception):
    """A cell names a member that is not listed. The fault has been recorded already."""


class Roster:
    """The names of the families, resources and projects that a plant's sheets list.

    Names are looked up without regard to letter case or spaces.
    """

    def __init__(self, book: PlantSheets) -> None:
        self._book = book
        self._names: dict[str, dict[str, str]] = {kind: {} for kind in SECTIONS}
        self._unknown_count = 0

    @property
    def members(self) -> Members:
        return Members(*(tuple(names.values()) for names in self._names.values()))

    def add(self, kind: str, name: str) -> str:
        """Add a name unless it is listed, and return it as it was first spelt."""
        return self._names[kind].setdefault(loosely(name), name)

    def remove(self, kind: str, name: str) -> None:
        del self._names[kind][loosely(name)]

    def find(self, kind: str, name: str) -> str | None:
        return self._names[kind].get(loosely(name))

    def are_families(self, cells: Mapping[int, SheetCell]) -> bool:
        """Whether a column's cells name families, and nothing else."""
        names = [unquoted(cell.text) for cell in cells.values() if not means_all(cell.text)]
        return bool(names) and all(self.find("family", name) for name in names)

    def meant_by(self, table: SheetTable, cell: SheetCell, kind: str) -> str | None:
        """The member that a cell names, or None for every family. Raises `NoSuchMember`."""
        if kind == "family" and means_all(cell.text):
            return None
        if not check_name(table, cell, kind):
            raise NoSuchMember
        if name := self.find(kind, unquoted(cell.text)):
            return name
        if kind == "family" and EVERY_FAMILY.fullmatch(cell.text.casefold()):
            return None
        table.fault(cell, self.lacks(kind, cell.text))
        raise NoSuchMember

    def lacks(self, kind: str, name: str) -> str:
        """The message for a name that is not listed."""
        self._unknown_count += 1
        known = self._names[kind].values() if self._unknown_count <= _MOST_SUGGESTIONS else ()
        said = f"the {kind} {name!r:.60} has no row in {self._book.called(SECTIONS[kind])}."
        return f"{said}{suggestion(name, known)} Add it there, or mend or remove it here."


class ListedOwners(Owners):
    """The `Owners` of a plant's series, looked up in the roster and not judged by spelling."""

    def __init__(self, roster: Roster, table: SheetTable) -> None:
        super().__init__(table)
        self._roster, self.members = roster, roster.members

    def is_misspelt(self, place: int) -> bool:
        return False

    def resolve_names(self, rows: dict[int, tuple[str, frozenset[str]]]) -> None:
        for place in rows:
            for kind, cell in self.cells_at(place).items():
                if is_total(cell.text) and not self._roster.find(kind, unquoted(cell.text)):
                    self._leave_out_total(kind, cell)
                    continue
                try:
                    self._meant[kind, cell.text] = self._roster.meant_by(self._table, cell, kind)
                except NoSuchMember:
                    self.refused.add((kind, cell.text))
        if "family" not in self._names:
            self._refuse_unheaded_families()
        elif self.members.families:
            self._require_families()

    def _refuse_unheaded_families(self) -> None:
        """Refuse families' names under another heading, or their values would hold for all."""
        for cells in filter(self._roster.are_families, self._labels_not_read()):
            first = next(iter(cells.values()))
            raise InputError(f"{self._table.where(first)}: {HEAD_THE_FAMILIES}")

    def _labels_not_read(self) -> Iterator[dict[int, SheetCell]]:
        """Each column, or row, that stands beside the parameters' names or beside the periods."""
        table = self._table
        by_position: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        for line in (line for line in self._lines if line.name in NUMERIC):
            texts = {at: cell for at, cell in line.cells.items() if not holds_number(cell)}
            for at, cell in (table.margin.get(line.index, {}) | texts).items():
                if cell not in self.taken:
                    by_position[at][line.index] = cell
        yield from by_position.values()
        if not table.by_row:
            header = find_header(table)
            for line in table.lines:
                if line is not header and line.name not in _KNOWN:
                    yield line.cells

    def _require_families(self) -> None:
        """Refuse a family's parameter with no family beside it.

        An empty cell is far more often meant as the family above than as every family.
        """
        nameless: dict[int, SheetCell] = {}
        for line in (line for line in self._lines if line.name in _FAMILY_PARAMETERS):
            for at, cell in line.cells.items():
                place = at if self.by_period else line.index
                if place not in self._names["family"] and holds_number(cell):
                    nameless.setdefault(place, cell)
        mend = f"Type its name in this row, or {ALL} for every family"
        for cell in nameless.values():
            self._table.fault(cell, f"this value has no family. {mend}.")
