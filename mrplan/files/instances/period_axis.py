"""Find which positions of an instance's table are periods, and put them in time order."""

import re

from mrplan.errors import InputError
from mrplan.files.instances.header import (
    SINGLE_NAMES,
    is_first_template,
    labels_of,
    problem_in_labels,
)
from mrplan.files.tables.cells import SheetCell, Unsaved, holds_number
from mrplan.files.tables.headings import NOTE_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import is_dash
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.size import INSTANCE_TABLE
from mrplan.files.tables.table import SheetTable
from mrplan.files.tables.totals import Totals
from mrplan.limits import MAX_PERIODS
from mrplan.models.schema import NUMERIC
from mrplan.periods.meaning import meanings
from mrplan.periods.reading import main_unit, readings_of
from mrplan.periods.sequence import Arrangement, arrange

_IF_MEANT = (
    "If the periods are meant so, number them 1, 2, 3 and put their labels in period_labels."
)


class PeriodAxis:
    """The periods of an instance's table.

    `periods` are their positions in time order. `single` is the position of a "value" column for
    all periods, if any. `left_out` are the positions of totals and hidden periods. `unit` is a
    period's length, such as "month", where the labels tell.
    """

    def __init__(self, table: SheetTable, header: TableLine | None, lines: list[TableLine]) -> None:
        self._table, self._header = table, header or TableLine(-1, None, {})
        self._lines = [line for line in lines if line.name in NUMERIC]
        self._numbers = {
            at: cell
            for line in reversed(self._lines)
            for at, cell in line.cells.items()
            if holds_number(cell)
        }
        self.single: int | None = None
        self.unit: str | None = None
        self.left_out: set[int] = set()
        positions = self._titled(lines) if header else sorted(self._numbers)
        positions = self._without_hidden(self._without_totals(positions))
        if len(positions) > MAX_PERIODS:
            raise InputError(f"{table.path}: {INSTANCE_TABLE.words}")
        self.periods = self._in_order(positions) if header else positions

    @property
    def titles(self) -> list[SheetCell]:
        return [self._header.cells[at] for at in self.periods if at in self._header.cells]

    @property
    def labels(self) -> list[SheetCell]:
        """The periods' titles, unless they only count from 1."""
        titles = self.titles
        counts = (re.fullmatch(rf"0*{t}([.,]00?)?", cell.text) for t, cell in enumerate(titles, 1))
        return [] if all(counts) else titles

    def _texts(self, positions: list[int]) -> list[str]:
        return labels_of(self._table, self._header, positions)

    def title(self, at: int) -> SheetCell:
        """The position's title, or else its first number."""
        return self._header.cells.get(at) or self._numbers[at]

    def _titled(self, lines: list[TableLine]) -> list[int]:
        """The positions with numbers, or with a title like a period's."""
        titles, positions = self._header.cells, list[int]()
        with_text = {at for ln in lines for at, c in ln.cells.items() if not is_dash(c.value)}
        for at in sorted({*titles, *self._numbers}):
            title = self._table.cell_at(self._header, at)
            name = canonical(title.text)
            if name in SINGLE_NAMES and self.single is None:
                self.single = at
            elif name not in NOTE_NAMES:
                is_next = at - 1 in positions[-1:] and at not in with_text and self._is_like(at)
                if at in self._numbers or holds_number(title) or is_next:
                    positions.append(at)
        return self._by_their_labels(positions)

    def _by_their_labels(self, positions: list[int]) -> list[int]:
        """Decide by their titles whether the positions without numbers are periods.

        So March with only text beneath is kept, and refused for that text; an empty "Owner" is
        ignored.
        """
        titles, found = self._header.cells, set(positions)
        known = {at for at, title in titles.items() if meanings(title.text)}
        candidates = sorted(found | known)
        reading = readings_of(self._texts(candidates))[0]
        if (unit := main_unit(reading)) is None:
            return positions
        kept = []
        for at, period in zip(candidates, reading, strict=True):
            is_alike = period is not None and period.unit == unit
            if is_alike or at in self._numbers or holds_number(titles[at]):
                kept.append(at)
            elif at in found:
                self._leave_out(at, "it is empty")
        return kept

    def _is_like(self, at: int) -> bool:
        """Whether a title with nothing under it is another period's label, and no footnote."""
        title, last = self._header.cells[at], self.title(at - 1)
        return not holds_number(last) and len(title.text) <= len(last.text) + 6

    def _without_totals(self, positions: list[int]) -> list[int]:
        table = self._table
        titles = dict(zip(positions, self._texts(positions), strict=True))
        totals = Totals(table, titles, self._lines)
        for at in sorted(totals.certain):
            self._leave_out(at, "it is a total")
        for at in sorted(totals.suspected):
            said = f"this {table.across} adds up others, but was read as a period"
            table.warn(self.title(at), f"{said}. If it is a total, head it 'Total'.")
        return [at for at in positions if at not in totals.certain]

    def _without_hidden(self, positions: list[int]) -> list[int]:
        """Hidden periods are read only where they fill a gap between those that show."""
        table = self._table
        shown = [at for at in positions if not table.hides_position(at)]
        if len(shown) in (0, len(positions)):
            return positions
        inner = [at for at in positions if shown[0] <= at <= shown[-1]]
        with_inner = arrange(self._texts(inner))
        kept = inner if with_inner.readings and not with_inner.fault else shown
        for at in sorted(set(positions) - set(kept)):
            self._leave_out(at, "it is hidden")
        return kept

    def _leave_out(self, at: int, reason: str) -> None:
        self.left_out.add(at)
        title, across = self._header.cells.get(at), self._table.across
        which = f"the {across} {title.text!r:.40}" if title else f"this {across}"
        self._table.warn(self.title(at), f"{which} was not read: {reason}.")

    def _in_order(self, positions: list[int]) -> list[int]:
        table, faults = self._table, len(self._table.faults)
        for at in positions:
            title = table.cell_at(self._header, at)
            if title.value == "":
                mend = f"give its {table.across} a period in {title.address}, or remove it"
                table.fault(self._numbers[at], f"this number belongs to no period; {mend}.")
            elif isinstance(title.value, Unsaved) or title.is_error:
                table.number(title, "period")  # records the fault
        positions = [at for at in positions if at in self._header.cells]
        if len(table.faults) > faults:
            return positions

        texts = self._texts(positions)
        if is_first_template(table, self._header) and (problem := problem_in_labels(texts)):
            said = "The periods were read as they stand, since mrplan 0.1.0 wrote tables so"
            table.warn(self.title(positions[0]), f"{problem}. {said}; mend them if that is a slip.")
            return positions

        arrangement = arrange(texts)
        order = [positions[k] for k in arrangement.order]
        if fault := arrangement.fault:
            is_numbered = self.title(positions[fault.at]).text.isdigit()
            text = f"{fault.text}." if is_numbered else f"{fault.text}. {_IF_MEANT}"
            table.fault(self.title(positions[fault.at]), text)
        if warning := arrangement.warning:
            table.warn(self.title(positions[warning.at]), warning.text)
        if self._is_order_notable(arrangement):
            table.warn(self.title(order[0]), "the periods were put in order, with this one first.")
        self.unit = arrangement.unit
        return order

    def _is_order_notable(self, arrangement: Arrangement) -> bool:
        return arrangement.is_reordered
