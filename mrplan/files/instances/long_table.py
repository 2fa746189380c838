"""Pivot a long table, with a row for each owner and period, to a line for each series.

    family,period,demand_new                             2027-01  2027-02
    pumps,2027-01,100             pumps, demand_new          100      120
    pumps,2027-02,120             spares, demand_new                  300
    spares,2027-02,300

A row with no period holds for all. `missing_rows` says what a row that is left out means.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from mrplan.files.instances.header import SINGLE_NAMES, labels_of
from mrplan.files.instances.member_names import Owner
from mrplan.files.instances.owners import Owners
from mrplan.files.instances.vocabulary import DECLARED
from mrplan.files.tables.cells import SheetCell, holds_number
from mrplan.files.tables.headings import NOTE_NAMES, UNIT_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.pivot import Pivot
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.models.address import Address
from mrplan.models.schema import ALL_PARAMETERS, NUMERIC
from mrplan.periods.reading import readings_of
from mrplan.periods.sequence import arrange
from mrplan.periods.words import is_total

_FOR_ALL, _UNIT = -2, -4
"""Positions in the pivot. The periods' count from 0, and the rows of remarks follow them."""


class _RowGroup(NamedTuple):
    """Identifies the rows that go through the periods together.

    They are one owner's rows; or, in a stacked table, one owner's rows for one parameter.
    """

    owner: Owner
    parameter: str | None


class _Label(NamedTuple):
    """A period's label, and how often it came before: a second "Jan" has a `repeat` of 1."""

    text: str
    repeat: int


_Sequence = tuple[_Label, ...]


class LongTable:
    """A long table, pivoted so that it has a line for each series and a position for each period.

    `pivot` is the resulting table, `header` its line of period labels, and `series` its lines of
    values by address. `shows_order` is whether the rows leave no doubt about the order of the
    periods, and `has_periods` whether a column names them.
    """

    def __init__(
        self, table: SheetTable, header: TableLine | None, owners: Owners, lines: list[TableLine]
    ) -> None:
        """`lines` are the table's columns that hold parameters."""
        self._table, self._owners = table, owners
        self._titles, self.has_periods = header.cells if header else {}, header is not None
        self._given: dict[int, dict[str, SheetCell]] = defaultdict(dict)
        for line in lines:
            for row, cell in (line.cells | line.blanks).items():
                self._given[row][line.name] = cell
        self._remarks = [row for row in sorted(self._given) if self._is_remark(row)]
        self._groups = self._find_groups()
        self._positions: dict[int, int] = {}  # by row; none for a row that holds for all
        self._first_rows: dict[int, int] = {}  # by position
        self._place_rows(self._labels(header) if header else self._counts())

        self.header = self._pivoted_header(header)
        self.series = self._pivoted_series({line.name: line for line in lines})
        others = [ln for ln in table.lines if ln is not header and ln.name not in ALL_PARAMETERS]
        shown = {at for row, at in self._positions.items() if not table.hides_position(row)}
        hidden = set(self._positions.values()) - shown
        self.pivot = Pivot(table, [self.header, *map(self._pivoted, others)], hidden)

    def _is_remark(self, row: int) -> bool:
        """Whether a row holds units or remarks, which are then every owner's."""
        cells, title = self._given[row], self._titles.get(row)
        labels = [*self._owners.cells_at(row).values(), *filter(None, [title])]
        if self._table.stack or any(map(holds_number, cells.values())):
            return title is not None and canonical(title.text) in NOTE_NAMES
        if labels:
            return any(canonical(label.text) in NOTE_NAMES for label in labels)
        return not cells.keys().isdisjoint(NUMERIC)

    def _find_groups(self) -> dict[_RowGroup, list[int]]:
        """The rows of each group. This also resolves the owners' names."""
        is_stacked, owners = bool(self._table.stack), self._owners
        rows = sorted({*self._given, *([] if is_stacked else self._titles)} - {*self._remarks})
        parameters = {row: next(iter(self._given[row])) if is_stacked else None for row in rows}

        def topic(row: int) -> str:
            title = self._titles[row].text if row in self._titles else ""
            return title + (parameters[row] or "")

        owners.resolve_names({row: (topic(row), frozenset(self._given[row])) for row in rows})
        groups = defaultdict(list)
        for row in rows:
            if not owners.is_refused(owner := owners.at(row)):
                groups[_RowGroup(owner, parameters[row])].append(row)
        return groups

    def _labels(self, header: TableLine) -> dict[int, str]:
        """The period label of each row that has one. Labels that mean the same are spelt alike."""
        rows = [row for rows in self._groups.values() for row in rows if row in self._titles]
        rows = [row for row in rows if canonical(self._titles[row].text) not in SINGLE_NAMES]
        texts = labels_of(self._table, header, rows)
        distinct = [text for text in dict.fromkeys(texts) if not is_total(text)]
        meant = dict(zip(distinct, readings_of(distinct)[0], strict=True))
        first = {period: text for text, period in reversed(meant.items()) if period}
        spelt = {text: first[period] for text, period in meant.items() if period}
        return {row: spelt.get(text, text) for row, text in zip(rows, texts, strict=True)}

    def _counts(self) -> dict[int, str]:
        """Labels 1, 2, 3 for each group of several rows, in a table with no column of periods."""
        several = (rows for rows in self._groups.values() if len(rows) > 1)
        return {row: str(t) for rows in several for t, row in enumerate(rows, 1)}

    def _place_rows(self, texts: dict[int, str]) -> None:
        """Give each period a position. `texts` are the rows' labels."""
        labels: dict[int, _Label] = {}
        for rows in self._groups.values():
            seen = Counter[str]()
            for row in (row for row in rows if row in texts):
                text = texts[row].casefold()
                labels[row] = _Label(text, seen[text])
                seen[text] += 1
        if not _may_repeat(self._sequences(labels)):
            labels = self._without_repeats(labels)
        sequences = self._sequences(labels)
        place = {label: at for at, label in enumerate(_merged(sequences))}
        in_order = all(sorted(own, key=place.__getitem__) == [*own] for own in sequences)
        self.shows_order = in_order and all(len(own) == len(place) for own in sequences[:1])
        self._positions = {row: place[label] for row, label in labels.items()}
        for row, at in sorted(self._positions.items()):
            self._first_rows.setdefault(at, row)

    def _sequences(self, labels: dict[int, _Label]) -> list[_Sequence]:
        """The groups' distinct sequences of labels, the longest first."""
        found = (tuple(labels[r] for r in rows if r in labels) for rows in self._groups.values())
        return sorted(filter(None, dict.fromkeys(found)), key=len, reverse=True)

    def _without_repeats(self, labels: dict[int, _Label]) -> dict[int, _Label]:
        """Drop, with a fault, the rows that repeat a period of their group. Totals may repeat."""
        repeats = {row for row, (text, repeat) in labels.items() if repeat and not is_total(text)}
        for group, rows in self._groups.items():
            for row in sorted(repeats.intersection(rows))[:1]:
                first = next(r for r in rows if labels.get(r) == (labels[row].text, 0))
                title, whose = self._titles[row], [*group.owner.named().values(), group.parameter]
                said = f"{', '.join(filter(None, whose)) or 'the plant'} has {title.text!r} twice"
                mend = "Add the two rows up, or give each period a label of its own"
                self._table.fault(title, f"{said}, also in {self._titles[first].address}. {mend}.")
            self._groups[group] = [row for row in rows if row not in repeats]
        return {row: label for row, label in labels.items() if row not in repeats}

    def _remark_positions(self) -> dict[int, int]:
        start = max(self._first_rows, default=0) + 2
        return {row: start + k for k, row in enumerate(self._remarks)}

    def _pivoted(self, line: TableLine) -> TableLine:
        """A column of labels, pivoted: each position takes the cell in its first row."""
        rows = self._first_rows | {at: row for row, at in self._remark_positions().items()}
        cells = {at: line.cells[row] for at, row in sorted(rows.items()) if row in line.cells}
        return TableLine(line.index, line.heading, cells)

    def _pivoted_header(self, header: TableLine | None) -> TableLine:
        if header is None:
            pivoted = TableLine(-1, None, {})
            for at, row in self._first_rows.items():
                pivoted.cells[at] = next(iter(self._given[row].values()))._replace(value=at + 1.0)
        else:
            pivoted = self._pivoted(header)
        anywhere = pivoted.heading or self._table.sheet.cells[0]
        pivoted.cells[_FOR_ALL] = anywhere._replace(value=SINGLE_NAMES[0])
        pivoted.cells[_UNIT] = anywhere._replace(value="unit")
        return pivoted

    def _pivoted_series(self, lines: dict[str, TableLine]) -> dict[Address, TableLine]:
        series, remarks = {}, self._remark_positions()
        units = next((ln.cells for ln in self._table.lines if ln.name in UNIT_NAMES), {})
        for group, rows in self._groups.items():
            given = {name for row in rows for name in self._given[row]} - {DECLARED}
            for name, source in lines.items():
                if name not in given or source.cells.keys().isdisjoint(rows):
                    continue
                address = Address(name, *group.owner)
                line = series[address] = self._gathered(address, source, rows)
                for row in remarks.keys() & source.cells.keys():
                    line.cells[remarks[row]] = source.cells[row]
                if rows[0] in units and len(given) == 1:
                    line.cells[_UNIT] = units[rows[0]]
        return series

    def _gathered(self, address: Address, source: TableLine, rows: list[int]) -> TableLine:
        line = TableLine(source.index, source.heading, {})
        for row in rows:
            at, cell = self._positions.get(row, _FOR_ALL), self._table.cell_at(source, row)
            if cell.value == "":
                line.blanks[at] = cell
            elif (first := line.cells.setdefault(at, cell)) is not cell:
                said = f"{address} has no period, here and in {first.address}"
                self._table.fault(cell, f"{said}. Give each row its period.")
        return line


def _may_repeat(sequences: list[_Sequence]) -> bool:
    """Whether a label that comes twice is a later period, such as next year's Jan.

    It is never taken so where rows are missing, since nothing could tell it from a mistake.
    """
    longest = [label for own in sequences[:1] for label in own if not is_total(label.text)]
    if not any(label.repeat for label in longest):
        return False
    fault = arrange([label.text for label in longest]).fault
    is_whole = all(set(own) >= set(longest) or [*own] == longest[:1] for own in sequences)
    return is_whole and not (fault and _Label(longest[fault.at].text, 1) in longest)


def _merged(sequences: list[_Sequence]) -> list[_Label]:
    """All labels in one order. A label new to a later sequence stays beside its neighbour there."""
    merged: list[_Label] = []
    for sequence in sequences:
        places = {label: at for at, label in enumerate(merged)}
        # A new label follows the last known one before it, or else precedes the first known one.
        anchor = next((places[label] - 1 for label in sequence if label in places), len(merged))
        ranks = {label: (at, 0) for label, at in places.items()}
        for k, label in enumerate(sequence, 1):
            anchor = places.get(label, anchor)
            ranks.setdefault(label, (anchor, k))
        merged = sorted(ranks, key=ranks.__getitem__)
    return merged
