"""Assign each record of a plan to a period of the instance."""

from collections.abc import Sequence
from functools import cached_property

from mrplan.files.instances.header import holds_periods, labels_of
from mrplan.files.records.reading import (
    DECISION_COLUMNS,
    FAMILY_NAMES,
    PROJECT_NAMES,
    STARTS,
    Records,
)
from mrplan.files.tables.cells import SheetCell, Unsaved
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.totals import Totals
from mrplan.models.instance import Instance
from mrplan.periods.matching import match, places_among
from mrplan.periods.sequence import Arrangement
from mrplan.periods.words import is_total

_LABEL_NAMES = (*sorted(PERIOD_NAMES), "periods", "period_label", "period_labels")
_NOT_LABELS = (*NOTE_NAMES, *FAMILY_NAMES, *PROJECT_NAMES, STARTS, "point", "plan", "run", "name")


class PlanPeriods:
    """Orders the records in a table of plans by the instance's periods, using their labels."""

    def __init__(self, records: Records, instance: Instance) -> None:
        self._table, self._count = records.table, instance.periods
        self._labels = list(instance.period_labels) if instance.period_labels else None
        self._decisions = [
            records.lines[name] for name in DECISION_COLUMNS if name in records.lines
        ]
        # The period's number comes first, if there is one.
        lines = sorted(self._table.lines, key=lambda line: line.name != "period")
        self._lines = [line for line in lines if line.cells and _labels_periods(line)]
        self._matches: dict[tuple[str, ...], Arrangement] = {}  # plans in a file share theirs
        self._warnings_given: set[str] = set()

    def in_order(
        self, plan: str, group: list[int], family: str | None, may_skip: bool
    ) -> Sequence[int | None]:
        """The positions in `group`, one family's records in one plan, in the order of periods.

        Empty, with a fault recorded, if they do not fit the instance's periods. With `may_skip`, a
        period may have no record, and is then None.
        """
        table = self._table
        group = self._without_extras(group)
        if may_skip and len(group) < self._count and (places := self._places(group)):
            by_period = dict(zip(places, group, strict=True))
            return [by_period.get(t) for t in range(self._count)]
        if len(group) != self._count:
            whose = f"plan {plan}" if family is None else f"in plan {plan}, {family}"
            mend = f"give one {table.across} a period, and number several plans under 'point'"
            if may_skip and len(group) < self._count:
                mend = "give each row one of the instance's periods, by its label or its number"
            counts = f"has {len(group)} periods, the instance {self._count}{self._lacking(group)}"
            table.fault(self.cell(group[0]), f"{whose} {counts}; {mend}.")
            return []
        order, first = group, None
        for line in self._finest_lines(group):
            found = self._order_by(line, order, is_second=first is not None)
            if not found or (first and not self._agree(first, order, line, found)):
                return []
            order, first = found, first or line
        return order

    def _places(self, group: list[int]) -> list[int] | None:
        """Each record's period from 0, if every line that names periods says the same."""
        labels = self._labels or [str(t + 1) for t in range(self._count)]
        lines = self._naming_lines if self._labels else self._naming_lines[:1]
        found = [places_among(labels_of(self._table, line, group), labels) for line in lines]
        return found[0] if found and found.count(found[0]) == len(found) else None

    @cached_property
    def _naming_lines(self) -> list[TableLine]:
        """The `_finest_lines` over all records, since one family may have only one record."""
        return self._finest_lines(sorted({at for line in self._decisions for at in line.cells}))

    def _lacking(self, group: list[int]) -> str:
        """A phrase that names the first missing period, or "" if the labels do not show it."""
        found = {self.cell(at).text for at in group} if self._lines else {""}
        for titles in ([str(t + 1) for t in range(self._count)], self._labels or []):
            if found < set(titles):
                first = next(title for title in titles if title not in found)
                return f" (period {first} is missing)"
        return ""

    def cell(self, at: int) -> SheetCell:
        """The cell that a message cites for a record: its period's label, if it has one."""
        return self._table.cell_at((self._lines or self._decisions)[0], at)

    def _without_extras(self, group: list[int]) -> list[int]:
        """The records without totals, and without hidden ones if the rest make a whole plan."""
        table, lines = self._table, self._finest_lines(group)
        texts = labels_of(table, lines[0], group) if lines else [""] * len(group)
        titles = dict(zip(group, texts, strict=True))
        if len(group) > self._count:
            totals = Totals(table, titles, self._decisions).certain
        else:  # a total must not stand in for a missing period
            unknown = set(titles.values()).difference(self._labels or ())
            totals = {at for at, title in titles.items() if title in unknown and is_total(title)}
        reasons = dict.fromkeys(totals, "it is a total")
        hidden = [at for at in group if at not in totals and table.hides_position(at)]
        if len(group) - len(totals) - len(hidden) == self._count:
            reasons |= dict.fromkeys(hidden, "it is hidden")
        if len(reasons) == len(group):
            return group
        for at, reason in sorted(reasons.items()):
            table.warn(self.cell(at), f"this {table.across} was not read: {reason}.")
        return [at for at in group if at not in reasons]

    def _finest_lines(self, group: list[int]) -> list[TableLine]:
        """The lines that label the periods themselves, and not their years or quarters."""
        variety = [len(set(labels_of(self._table, line, group)) - {""}) for line in self._lines]
        return [
            line
            for line, count in zip(self._lines, variety, strict=True)
            if count and (count == max(variety) or line.name == "period")
        ]

    def _order_by(self, line: TableLine, group: list[int], is_second: bool) -> list[int]:
        """The records ordered by one line's labels; empty, with a fault, if those do not fit."""
        table = self._table
        cells = [table.cell_at(line, at) for at in group]
        for cell in cells:
            if isinstance(cell.value, Unsaved) or cell.is_error:
                table.number(cell, "period")  # records the fault
                return []
        texts = [cell.text for cell in cells]
        titles = tuple(texts if texts == self._labels else labels_of(table, line, group))
        if titles not in self._matches:
            self._matches[titles] = match(list(titles), self._labels)
        found = self._matches[titles]
        if found.fault and is_second and self._labels is None:
            return group  # labels beside the numbers need not be regular
        if found.fault:
            text = f"{found.fault.text}."
            if titles[found.fault.at].isdigit():
                text += f" A plan must have each period from 1 to {self._count} once."
            table.fault(cells[found.fault.at], text)
            return []
        if found.warning and found.warning.text not in self._warnings_given:
            self._warnings_given.add(found.warning.text)
            table.warn(cells[found.warning.at], found.warning.text)
        return [group[k] for k in found.order]

    def _agree(
        self, first: TableLine, order: list[int], second: TableLine, other: list[int]
    ) -> bool:
        """Whether two lines give the same order; if not, a fault is recorded."""
        for at in [a for a, b in zip(order, other, strict=True) if a != b][:1]:
            one, two = self._table.cell_at(first, at), self._table.cell_at(second, at)
            said = f"{two.text!r} is not the period {one.text!r} in {one.address}"
            self._table.fault(two, f"{said}; make them agree, or remove one of the two.")
        return order == other


def _labels_periods(line: TableLine) -> bool:
    """Whether a line labels periods, by its heading or by holding dates, months or the like."""
    if line.name in _LABEL_NAMES:
        return True
    return line.name not in _NOT_LABELS and not line.has_numbers and holds_periods(line)
