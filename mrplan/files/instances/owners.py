"""Find whom each value in an instance's table belongs to: the plant, or one of its members.

A *member* is a family, a resource or a project, and those three words are its *kinds*. Members'
names stand under the headings `family`, `resource` and `project`, in one of two ways:

    beside each parameter                       beside each period
    family,parameter,1,2                        family,period,demand_new
    pumps,demand_new,900,950                    pumps,1,900

The first layout may be transposed. A blank name means the plant, or every family; it never repeats
the name above it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mrplan.files.instances.header import find_header
from mrplan.files.instances.member_names import Mention, Owner, name_problems
from mrplan.files.instances.total_rows import Figure, names_that_add_up
from mrplan.files.instances.vocabulary import (
    DECLARED,
    KIND_BY_HEADING,
    MORE,
    is_first_release_table,
)
from mrplan.files.tables.cells import SheetCell, Unsaved
from mrplan.files.tables.headings import PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import SECTIONS, Address, Members
from mrplan.models.axes import KINDS
from mrplan.models.layout import Spellings, fault_in_name
from mrplan.models.schema import ALL_PARAMETERS
from mrplan.periods.words import is_only_total, is_total

Names = dict[int, SheetCell]
"""The names of one kind: by line where they are beside parameters, and else by position."""

_MOST_SUMMED = KINDS
"""The most parameters that a family called "Total" can have and be taken for a total by its name
alone: two, enough for a demand for each product. With more, it may be a real family. `KINDS` counts
a family's products, not the kinds of member."""


class Owners:
    """The names of families, resources and projects that stand beside a table's values.

    A *line* is the row or column of one heading, and a *position* is an index along it. A *place*
    is what a name stands beside: a position if `by_period` (names beside each period), and else a
    line's index.

    The constructor moves the names out of the table's lines, and keeps their cells in `taken`.
    `resolve_names` then checks them, and sets `members`.
    """

    def __init__(self, table: SheetTable) -> None:
        self._table = table
        self._lines = [ln for ln in table.lines if ln.name in ALL_PARAMETERS or ln.name == DECLARED]
        self._names: dict[str, Names] = {}
        self._meant: dict[tuple[str, str], str | None] = {}
        self._first_cells: dict[str, SheetCell] = {}
        self.taken: set[SheetCell] = set()
        self.refused: set[tuple[str, str]] = set()
        self.members = Members()
        self.by_period = not table.by_row and (self._take_lines() or bool(table.stack))
        if not self.by_period:
            self._take_positions()

    def __bool__(self) -> bool:
        return bool(self._names)

    @property
    def places(self) -> set[int]:
        return {place for names in self._names.values() for place in names}

    def cells_at(self, place: int) -> dict[str, SheetCell]:
        return {kind: names[place] for kind, names in self._names.items() if place in names}

    def at(self, place: int) -> Owner:
        """The owner at a place. After `resolve_names`, a misspelt name gives the one meant."""
        named = {kind: cell.text for kind, cell in self.cells_at(place).items()}
        return Owner(**{kind: self._meant.get((kind, name), name) for kind, name in named.items()})

    def is_misspelt(self, place: int) -> bool:
        return any((kind, cell.text) in self._meant for kind, cell in self.cells_at(place).items())

    def is_refused(self, owner: Owner) -> bool:
        """Whether a name stands for no member, since it is a total or has a fault recorded."""
        return not self.refused.isdisjoint(owner.named().items())

    def first_cell(self, field: str) -> SheetCell | None:
        """The first cell that names the member in a fault's `field`, such as `families.pumps`."""
        return self._first_cells.get(field) or self._first_cells.get(field.rpartition(".")[0])

    def resolve_names(self, rows: dict[int, tuple[str, frozenset[str]]]) -> None:
        """Check the names for misspellings and totals, and set `members`.

        `rows` maps each place to its topic and the parameters given there. The *topic* is the
        parameter or period that tells the row from its owner's other rows.
        """
        first: dict[tuple[str, str], SheetCell] = {}
        for place in rows:
            for kind, cell in self.cells_at(place).items():
                first.setdefault((kind, cell.text), cell)
        for (kind, _), cell in first.items():
            if not check_name(self._table, cell, kind):
                self.refused.add((kind, cell.text))
        self._leave_out_totals(rows, first)
        mentions = [Mention(self.at(place), *row) for place, row in rows.items()]
        for problem in name_problems(m for m in mentions if not self.is_refused(m.owner)):
            key = problem.kind, problem.name
            (self._table.fault if problem.is_certain else self._table.warn)(
                first[key], problem.message
            )
            if problem.meant:
                self._meant[key] = problem.meant
            elif problem.is_certain:
                self.refused.add(key)
        self._list_members(rows)

    def _leave_out_totals(
        self, rows: dict[int, tuple[str, frozenset[str]]], first: dict[tuple[str, str], SheetCell]
    ) -> None:
        """Leave out names such as "Total" whose figures look like sums of the other members'.

        A name with a `declared` row stays a member. In a table that mrplan wrote
        (`is_mrplans_own`), a likely total stays too, with a warning.
        """
        is_mrplans_own = any(line.name == canonical(MORE) for line in self._table.lines)
        for kind in {kind for kind, name in first if is_total(name)}:
            totals = names_that_add_up(self._figures(kind, rows))
            given: dict[str, set[str]] = defaultdict(set)
            for place in rows.keys() & self._names[kind].keys():
                given[self._names[kind][place].text] |= rows[place][1]
            for name in sorted(n for n in given if is_total(n) and DECLARED not in given[n]):
                has_few = kind == "family" and len(given[name]) <= _MOST_SUMMED
                is_likely = name in totals or (has_few and is_only_total(name))
                mend = f"If it is a {kind}, give it a row with the parameter '{DECLARED}'."
                if is_likely and not is_mrplans_own:
                    self._leave_out_total(kind, first[kind, name], mend)
                elif is_likely:  # earlier versions wrote such members with no `declared` row
                    said = f"{name!r} looks like a total, but was read as a {kind}"
                    self._table.warn(first[kind, name], f"{said}. Remove it if it is one. {mend}")

    def _figures(self, kind: str, rows: dict[int, tuple[str, frozenset[str]]]) -> Iterator[Figure]:
        """The cells beside each name of one kind."""
        for line in self._lines:
            for at, cell in line.cells.items():
                place = at if self.by_period else line.index
                if place in rows and place in self._names[kind]:
                    period = rows[place][0] if self.by_period else at
                    others = self.at(place)._replace(**dict.fromkeys([kind]))
                    yield Figure(self._names[kind][place].text, line.name, (period, others), cell)

    def _leave_out_total(self, kind: str, cell: SheetCell, mend: str = "") -> None:
        if (kind, cell.text) not in self.refused:
            self.refused.add((kind, cell.text))
            self._table.warn(cell, f"{cell.text!r} was not read: it is a total. {mend}".strip())

    def _list_members(self, places: Iterable[int]) -> None:
        listed: dict[str, dict[str, None]] = {kind: {} for kind in SECTIONS}
        for place in places:
            owner, cells = self.at(place), self.cells_at(place)
            for kind, name in owner.named().items():
                if owner.makes(kind) and (kind, name) not in self.refused:
                    listed[kind][name] = None
                    path = str(Address("", **{kind: name})).removesuffix(".")
                    self._first_cells.setdefault(path, cells[kind])
        self.members = Members(*map(tuple, listed.values()))

    def _take_lines(self) -> bool:
        """Take the names that stand beside each period. Returns whether there are any."""
        table = self._table
        for line in [line for line in table.lines if line.name in KIND_BY_HEADING]:
            assert line.heading is not None
            if self._take(line.heading, line.cells, by_period=True):
                table.lines.remove(line)
        return bool(self._names)

    def _take_positions(self) -> None:
        """Take the names that stand beside each parameter. Their headings are in the header."""
        table, header = self._table, find_header(self._table)
        heading_lines = [ln for ln in table.lines if ln is header or ln.name in PERIOD_NAMES]
        headings = {
            at: (line.index, cell)
            for line in heading_lines
            for at, cell in (table.margin.get(line.index, {}) | line.cells).items()
            if canonical(cell.text) in KIND_BY_HEADING
        }
        indices = {*table.margin, *(line.index for line in table.lines)}
        for at, (start, heading) in headings.items():
            cells = {k: table.any_cell(k, at) for k in sorted(indices) if k > start}
            names = {k: cell for k, cell in cells.items() if cell}
            if self._take(heading, names, by_period=False):
                table.lines = [_without(line, at) for line in table.lines]

    def _take(self, heading: SheetCell, names: Names, by_period: bool) -> bool:
        """Record the names under one heading. Returns False if they are only remarks."""
        kind = KIND_BY_HEADING[canonical(heading.text)]
        if names and self._are_remarks(kind, names, by_period):
            said = f"{heading.text!r} was read as a remark, since the table has no {SECTIONS[kind]}"
            self._table.warn(heading, f"{said} with keys of their own.")
            return False
        if kind in self._names:
            self._table.fault(heading, f"{kind} is given twice; keep one.")
        elif names:
            self._names[kind] = _with_same_accents(names)
        self.taken.update(names.values())
        return True

    def _are_remarks(self, kind: str, names: Names, by_period: bool) -> bool:
        """Whether the names are only a title, or a column that version 0.1.0 ignored."""
        table = self._table
        used = [line.name for line in self._lines if line.has_numbers or line.name == DECLARED]
        is_first_release = is_first_release_table(table)
        is_title = not (table.by_row or by_period) and len(names) == 1
        if kind != "family":
            holders = {ALL_PARAMETERS[name].owner for name in used if name != DECLARED}
            return kind not in holders and (is_first_release or is_title)
        if not is_first_release or len(set(used)) < len(used):
            return False
        # `carbon_price` belongs to the whole plant, so a name beside it is not a family's.
        prices = [line for line in self._lines if line.name == "carbon_price"]
        if by_period:
            is_one_name = len({cell.text for cell in names.values()}) == 1
            return is_one_name and any(names.keys() & line.cells.keys() for line in prices)
        return is_title or any(line.index in names for line in prices)


def check_name(table: SheetTable, cell: SheetCell, kind: str) -> bool:
    """Whether a cell holds a valid name for a member. If not, a fault is recorded."""
    if isinstance(cell.value, Unsaved) or cell.is_error:
        table.fault(cell, f"{kind}: holds {cell.text} in place of a name; type the name.")
    elif fault := fault_in_name(cell.text, kind):
        table.fault(cell, f"{kind}: the name {cell.text!r:.40} {fault}")
    else:
        return True
    return False


def _with_same_accents(names: Names) -> Names:
    """The names, with one spelling for any that differ only in how accents are encoded."""
    known = Spellings(cell.text for cell in names.values())
    return {
        place: cell._replace(value=known.find(cell.text) or "")
        if isinstance(cell.value, str)
        else cell
        for place, cell in names.items()
    }


def _without(line: TableLine, position: int) -> TableLine:
    if position not in line.cells:
        return line
    return replace(line, cells={at: cell for at, cell in line.cells.items() if at != position})
