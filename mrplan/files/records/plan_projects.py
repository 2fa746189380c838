"""Read which projects a plan takes, and when each starts."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain

from mrplan.files.instances.project_starts import miscounted, no_such_period, period_named
from mrplan.files.records.plan_members import PlanMembers
from mrplan.files.records.reading import PROJECT_NAMES, STARTS, Records
from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import is_dash
from mrplan.models.instance import Instance
from mrplan.models.layout import loosely

NOT_TAKEN = "not taken"

ListedProjects = Sequence[tuple[SheetCell, SheetCell]]
"""The cells with each project's name and its start, where a plan gives a project a row."""
Starts = dict[str, float]
"""The projects taken, each with its start from 1; NaN for its `first_period`."""

_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")  # as a spreadsheet or pandas may write one


class PlanProjects:
    """Reads plans' projects from the headings `projects` and `project_starts`, or from a list."""

    def __init__(
        self,
        records: Records,
        instance: Instance,
        members: PlanMembers,
        listed: ListedProjects | None,
    ) -> None:
        self._table, self._members, self._listed = records.table, members, listed
        self._projects, self._periods = instance.members.projects, instance.periods
        self._labels = list(instance.period_labels or ())
        self._known = {loosely(name): name for name in self._projects}
        self._names = records.line(PROJECT_NAMES)
        if instance.data.has_starts:
            records.has_optional(STARTS)  # a misspelt heading is a fault
        self._starts = records.lines.get(STARTS)
        is_given = self._names or listed is not None
        if self._projects and not (is_given or records.has_optional("projects")):
            mend = "To take some, name them under the heading projects, joined by '; '"
            self._table.notes.append(f"{self._table.path.name}: no project is taken. {mend}.")

    def of_plan(self, rows: list[int]) -> tuple[list[bool], list[float]]:
        """Whether a plan takes each project, and each one's start."""
        starts = self._in_rows(rows) if self._listed is None else self._in_list(self._listed)
        return (
            [name in starts for name in self._projects],
            [starts.get(name, math.nan) for name in self._projects],
        )

    def _in_list(self, listed: ListedProjects) -> Starts:
        starts, seen = Starts(), set()
        for cell, start in listed:
            if (name := self._project(cell, cell.text)) in seen:
                self._table.fault(cell, f"{name!r:.60} is listed twice; keep one.")
            seen.add(name)
            if not _says_none(start) or start.text in self._labels:
                starts[name] = self._period(start, start.text, name)
        return starts

    def _in_rows(self, rows: list[int]) -> Starts:
        """One row names a plan's projects, or several name the same; and likewise their starts."""
        naming = _filled(self._names, rows)
        if not self._projects:
            if self._names and self._names.heading and not all(map(_says_none, naming.values())):
                said = "was not read, since the instance has no projects."
                self._table.warn(self._names.heading, said)
            return {}
        first_with: dict[str, SheetCell] = {}
        for cell in naming.values():
            first_with.setdefault(cell.text, cell)
        named = {text: self._named_in(cell) for text, cell in first_with.items()}
        names = next(iter(named.values()), [])
        if not set(self._projects).issuperset(chain(*named.values())):
            return {}
        for text in [text for text, other in named.items() if set(other) != set(names)][:1]:
            mend = "a project is taken for the whole plan, so name all in one cell, joined by '; '"
            said = f"projects differ from those in {next(iter(naming.values())).address}"
            self._table.fault(first_with[text], f"{said}; {mend}.")
            return {}
        order = {at: named[naming[at].text] if at in naming else names for at in rows}
        return dict.fromkeys(names, math.nan) | self._given_starts(order)

    def _given_starts(self, order: dict[int, list[str]]) -> Starts:
        """The starts that a plan's rows agree on. `order` has each row's list of projects."""
        first_with: dict[tuple[str, ...], SheetCell] = {}
        for at, cell in _filled(self._starts, order).items():
            first_with.setdefault((cell.text, *order[at]), cell)
        read = [(self._starts_in(cell, names), cell) for (_, *names), cell in first_with.items()]
        for cell in [cell for starts, cell in read if starts != read[0][0]][:1]:
            said = f"{STARTS} differ from those in {read[0][1].address}"
            self._table.fault(cell, f"{said}; give all in one cell, joined by '; '.")
        return read[0][0] if read else {}

    def _named_in(self, cell: SheetCell) -> list[str]:
        if _says_none(cell) and loosely(cell.text) not in self._known:
            return []
        return [*dict.fromkeys(self._project(cell, name) for name in _parts(cell))]

    def _project(self, cell: SheetCell, name: str) -> str:
        """A project's name as the instance spells it. An unknown one is a fault."""
        if loosely(name) not in self._known:
            self._members.refuse(cell, "project", name, self._projects)
        return self._known.get(loosely(name), name)

    def _starts_in(self, cell: SheetCell, names: list[str]) -> Starts:
        texts = [] if _says_none(cell) and not names else _parts(cell)
        if len(texts) != len(names):
            said = f"{STARTS} has {len(texts)}, but projects has {len(names)}"
            mend = "give a start for each project taken, in their order, joined by '; '"
            self._table.fault(cell, f"{said}; {mend}.")
            return {}
        pairs = zip(names, texts, strict=True)
        return {name: self._period(cell, text, name) for name, text in pairs}

    def _period(self, cell: SheetCell, text: str, project: str) -> float:
        """The period that a start names; or NaN, with a fault recorded."""
        what = f"the start of {project}"
        if text not in self._labels and (whole := _WHOLE_NUMBER.fullmatch(text)):
            text = whole[1]
        number = period_named(text, self._labels, self._periods)
        if number is None:
            self._table.fault(cell, f"{what}: {no_such_period(text, self._labels, self._periods)}.")
        elif doubt := miscounted(text, self._labels):
            self._table.warn(cell, f"{what}: {doubt}")
        return number or math.nan


def _filled(line: TableLine | None, rows: Iterable[int]) -> dict[int, SheetCell]:
    return {at: line.cells[at] for at in rows if at in line.cells} if line else {}


def _parts(cell: SheetCell) -> list[str]:
    return [part.strip() for part in cell.text.split(";") if part.strip()]


def _says_none(cell: SheetCell) -> bool:
    return is_dash(cell.value) or cell.text.lower() in ("", "0", "no", "none", NOT_TAKEN)
