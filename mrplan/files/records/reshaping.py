"""Reshape a table of plans with a row for each decision into one with a row for each period.

The source table has its periods across, or is stacked:

    family,parameter,Jan,Feb                family,period,parameter,value
    pumps,production_new,100,110            pumps,Jan,production_new,100
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mrplan.errors import listed, suggestion
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.pivot import Pivot
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.periods.meaning import meanings
from mrplan.periods.words import is_total

_FOR_A_WHOLE_PLAN = ("investment_new", "investment_reman", "projects", "project", "project_starts")
_PRODUCTION = frozenset({"production_new", "production_reman"})
_MISSPELT = 0.85
_MOST_LISTED = 5


class _Entry(NamedTuple):
    """One `value` in the table, with the `name` of its field and the `labels` of its record.

    `labels` has the plan, family and period, by heading. `column` tells the value from those of
    another period with the same label.
    """

    labels: dict[str, SheetCell]
    name: SheetCell
    value: SheetCell
    is_hidden: bool
    column: int | None = None


def as_records(table: SheetTable, fields: Collection[str], keys: Collection[str]) -> SheetTable:
    """The table with a record for each period; unchanged, if it is laid out so already.

    `fields` are the names that may be read, and `keys` the headings over plans' and families'
    names.
    """
    if table.stack:
        entries = _stacked_entries(table, table.stack.value_column, keys)
    elif table.by_row and (found := _names_beside_rows(table, keys)):
        entries = _entries_across(table, *found)
    else:
        return table
    return _pivot(table, _known(table, list(entries), fields))


def _stacked_entries(
    table: SheetTable, value_column: int, keys: Collection[str]
) -> Iterator[_Entry]:
    """The entries of a stacked table. A blank plan or family repeats the one above."""
    naming = [line for line in table.lines if line.name in keys]
    dating = [line for line in table.lines if line.name in PERIOD_NAMES]
    stacked = [line for line in table.lines if line.index == value_column]
    rows = {row: line for line in stacked for row in (*line.cells, *line.blanks)}
    names: dict[str, SheetCell] = {}
    for row, line in sorted(rows.items()):
        names |= {key.name: key.cells[row] for key in naming if row in key.cells}
        labels = names | {key.name: key.cells[row] for key in dating if row in key.cells}
        value = table.cell_at(line, row)
        name = line.heading or value._replace(value="")
        yield _Entry(labels, name, value, table.hides_position(row))


def _names_beside_rows(
    table: SheetTable, keys: Collection[str]
) -> tuple[TableLine, dict[str, int]] | None:
    """The row of headings, and by heading the columns that name plans or families."""
    first = next((line.index for line in table.lines if line.name in table.names), 0)
    for header in reversed([line for line in table.lines if line.index < first]):
        titles = table.margin.get(header.index, {}) | header.cells
        columns = {canonical(c.text): at for at, c in titles.items() if canonical(c.text) in keys}
        if any(table.any_cell(first, at) for at in columns.values()):
            return header, columns
    return None


def _entries_across(
    table: SheetTable, header: TableLine, columns: dict[str, int]
) -> Iterator[_Entry]:
    """The entries of a table with periods across. A blank plan or family repeats the one above."""
    lines = [line for line in table.lines if line.index > header.index]
    with_numbers = {at for line in lines for at, c in line.cells.items() if holds_number(c)}
    periods = {at for at, title in header.cells.items() if meanings(title.text)} | with_numbers
    remarks = {at for at, title in header.cells.items() if canonical(title.text) in NOTE_NAMES}
    periods -= {*remarks, *columns.values()}
    heading = header.name if header.name in PERIOD_NAMES else "period"
    names: dict[str, SheetCell] = {}
    for line in lines:
        names |= {key: c for key, at in columns.items() if (c := table.any_cell(line.index, at))}
        for at in sorted(periods) if periods.intersection(line.cells) else ():
            value = table.cell_at(line, at)
            labels = names | {heading: table.cell_at(header, at)}
            name = line.heading or value._replace(value="")
            yield _Entry(labels, name, value, table.hides_position(at), at)


def _known(table: SheetTable, entries: list[_Entry], fields: Collection[str]) -> list[_Entry]:
    """The entries named as one of the `fields`.

    Numbers under any other name get a fault or a warning, since a misspelt decision would count as
    0.
    """
    others: dict[str, _Entry] = {}
    for entry in entries:
        if canonical(entry.name.text) not in fields and holds_number(entry.value):
            others.setdefault(entry.name.text, entry)
    unread = []
    for text, entry in others.items():
        if hint := suggestion(canonical(text), fields, _MISSPELT):
            table.fault(entry.name, f"{text!r:.60} is not a decision.{hint} If not, remove it.")
        elif text or any(is_total(label.text) for label in entry.labels.values()):
            unread.append(entry)
        else:
            table.fault(entry.value, "this number has no decision; name one, or remove it.")
    if unread:
        names = listed([f"{entry.name.text or 'Total'!r:.40}" for entry in unread], _MOST_LISTED)
        table.warn(unread[0].name, f"the rows of {names} were not read: they hold no decision.")
    return [entry for entry in entries if canonical(entry.name.text) in fields]


def _pivot(table: SheetTable, entries: list[_Entry]) -> Pivot:
    """A table with a position for each set of labels, and a line for each label and field."""
    positions: dict[frozenset[object], int] = {}
    labels: dict[str, dict[int, SheetCell]] = defaultdict(dict)
    fields: dict[str, TableLine] = {}
    shown = set()
    for entry in sorted(entries, key=lambda entry: (_is_undated(entry), entry.value[:2])):
        texts = [(heading, cell.text.casefold()) for heading, cell in entry.labels.items()]
        key: frozenset[object] = frozenset([*texts, entry.column])
        if _is_undated(entry):  # it joins the first record of its plan and family
            key = next((other for other in positions if key <= other), key)
        at, name = positions.setdefault(key, len(positions)), canonical(entry.name.text)
        for heading, cell in entry.labels.items():
            labels[heading].setdefault(at, cell)
        line = fields.setdefault(name, TableLine(len(fields), entry.name, {}))
        if entry.value.value == "":
            line.blanks[at] = entry.value
        elif (first := line.cells.setdefault(at, entry.value)) is not entry.value:
            said = f"{name} is given twice for this period, also in {first.address}"
            table.fault(entry.value, f"{said}. Add the two up, or tell plans apart under 'point'.")
        shown |= set() if entry.is_hidden else {at}
    table.raise_faults()
    if not fields.keys().isdisjoint(_PRODUCTION):  # all the other product's rows may have been 0
        for name in sorted(_PRODUCTION - fields.keys()):
            fields[name] = TableLine(len(fields), entries[0].name._replace(value=name), {})
    label_lines = [
        TableLine(-k, next(iter(cells.values()))._replace(value=heading), cells)
        for k, (heading, cells) in enumerate(labels.items(), 1)
    ]
    return Pivot(table, [*label_lines, *fields.values()], {*positions.values()} - shown)


def _is_undated(entry: _Entry) -> bool:
    return canonical(entry.name.text) in _FOR_A_WHOLE_PLAN and PERIOD_NAMES.isdisjoint(entry.labels)
