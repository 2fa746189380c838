"""Read plans, and (emissions, profit) points, from anyone's table."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from mrplan.errors import InputError, suggestion
from mrplan.files.numbers import readings
from mrplan.files.sheets import canonical
from mrplan.files.table import NOTE_NAMES, PERIOD_NAMES, SUMMARY_NAMES, Line, Table, holds_number
from mrplan.limits import MAX_MAGNITUDE
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans

DECISIONS = tuple(
    f"{what}_{product}"
    for what in ("production", "price", "investment")
    for product in ("new", "reman")
)
OBJECTIVES = ("emissions", "profit")
_PROOF = ("emission_limit", "profit_bound")
_POINT_NAMES = ("point", "plan")


class Records:
    """A table with a heading for each field. Lines with other headings are passed over."""

    def __init__(self, path: Path, names: tuple[str, ...], notes: list[str]) -> None:
        self._table = table = Table(path, names, notes)
        self._lines: dict[str, Line] = {}
        for line in table.lines:
            if (
                line.heading
                and line.name in self._lines
                and line.name in (*names, "point", "period")
            ):
                table.fault(line.heading, f"{line.name} is given twice; keep one.")
            self._lines.setdefault(line.name, line)

    @property
    def holds_plans(self) -> bool:
        return any(name in self._lines for name in DECISIONS[:4])

    def points(self) -> Array:
        """(point, 2): emissions and profit."""
        positions = self._positions(OBJECTIVES)
        points = [[self._number(name, at) for name in OBJECTIVES] for at in positions]
        self._table.raise_faults()
        return np.array(points).reshape(-1, 2)

    def proof(self) -> Array:
        """(row, 2): emission limits with their profit bounds, as in `front.csv`; perhaps none."""
        if not all(name in self._lines for name in _PROOF):
            return np.empty((0, 2))
        positions = [
            at for at in self._positions(_PROOF) if at in self._lines["profit_bound"].cells
        ]
        rows = [[self._number(name, at) for name in _PROOF] for at in positions]
        self._table.raise_faults()
        return np.array(rows).reshape(-1, 2)

    def plans(self, instance: Instance) -> tuple[Plans, list[str]]:
        """The plans, and the name of each."""
        positions = self._positions(DECISIONS)
        groups = self._by_plan(positions)
        vectors = []
        for name, group in groups.items():
            if group := self._by_period(instance, name, group):
                series = [self._number(field, at) for field in DECISIONS[:4] for at in group]
                vectors.append(series + [self._investment(field, group) for field in DECISIONS[4:]])
        self._table.raise_faults()
        if not vectors:
            raise InputError(f"{self._table.path}: holds no plan; add a row for each period.")
        return Plans.from_vectors(np.array(vectors)), list(groups)

    def _line(self, names: Iterable[str]) -> Line | None:
        return next((self._lines[name] for name in names if name in self._lines), None)

    def _positions(self, required: tuple[str, ...]) -> list[int]:
        """Where the records are: not notes, units or totals."""
        table = self._table
        for name in required:
            if name not in self._lines:
                others = [other for other in self._lines if other not in (*DECISIONS, *OBJECTIVES)]
                near = suggestion(name, others).removeprefix(" Did you mean ").rstrip("?")
                mend = f"Is {near!r} meant to be it?" if near else "Add it."
                table.faults.append(f"{table.path.name}: the heading {name} is missing. {mend}")
        table.raise_faults()
        lines = [self._lines[name] for name in required]
        positions = []
        for at in sorted({at for line in lines for at in line.cells}):
            titles = [ln.cells[at] for ln in table.lines[:2] if at in ln.cells]
            words = {canonical(cell.text) for cell in titles if isinstance(cell.value, str)}
            cells = [line.cells[at] for line in lines if at in line.cells]
            if words & SUMMARY_NAMES:
                table.warn(titles[0], "this summary was not read.")
            elif any(map(holds_number, cells)) and not words & NOTE_NAMES:
                positions.append(at)
            elif positions and len(cells) == len(lines) and not words & NOTE_NAMES:
                positions.append(at)  # all text, amid the records: `_number` will say so
        table.settle_decimal_mark(
            ln.cells[at] for ln in lines for at in positions if at in ln.cells
        )
        return positions

    def _number(self, name: str, at: int) -> float:
        table = self._table
        cell = table.cell_at(self._lines[name], at)
        if cell.value == "":
            table.fault(cell, f"{name} is empty here; fill it in.")
            return math.nan
        number = table.number(cell, name)
        if number is not None and not abs(number) <= MAX_MAGNITUDE**2:
            table.fault(cell, f"{name} must be a finite number of ordinary size.")
        return math.nan if number is None else number

    def _investment(self, name: str, group: list[int]) -> float:
        """Given once, or the same in every period."""
        line = self._lines[name]
        given = [at for at in group if at in line.cells] or group[:1]
        values = [self._number(name, at) for at in given]
        for at, value in zip(given, values, strict=True):
            if abs(value - values[0]) > 1e-12:
                mend = "it is fixed before the first period, so give one value"
                self._table.fault(line.cells[at], f"{name} changes within a plan; {mend}.")
                break
        if abs(values[0]) > 10:
            mend = "give a level from 0 to 1, not an amount of money"
            self._table.fault(line.cells[given[0]], f"{name} is {values[0]:g}; {mend}.")
        return values[0]

    def _by_plan(self, positions: list[int]) -> dict[str, list[int]]:
        """A blank name goes with the one before, as under a merged cell."""
        line, name = self._line(_POINT_NAMES), "1"
        groups = defaultdict(list)
        for at in positions:
            if line and at in line.cells:
                name = "".join(c if c.isprintable() else " " for c in line.cells[at].text)
            groups[name].append(at)
        return groups

    def _by_period(self, instance: Instance, name: str, group: list[int]) -> list[int]:
        """The plan's positions in the order of the periods; none if they do not fit."""
        table, count = self._table, instance.periods
        line = self._line(["period", *sorted(PERIOD_NAMES)])
        first = table.cell_at(line or self._lines[DECISIONS[0]], group[0])
        if len(group) != count:
            mend = f"give one {table.across} a period, and number several plans under 'point'"
            table.fault(
                first, f"plan {name} has {len(group)} periods, the instance {count}; {mend}."
            )
            return []
        titles = [table.cell_at(line, at).text for at in group] if line else []
        labels = list(instance.period_labels or ())
        if len(set(labels)) == count and sorted(titles) == sorted(labels):
            place = dict(zip(titles, group, strict=True))
            return [place[label] for label in labels]
        numbers = [readings(title).get(".") or readings(title).get(",", 0) for title in titles]
        if not any(numbers) or titles == labels:
            return group
        order = sorted(range(count), key=numbers.__getitem__)
        if [numbers[k] - numbers[order[0]] for k in order] != list(range(count)):
            table.fault(first, f"plan {name} must have each period from 1 to {count} once.")
            return []
        return [group[k] for k in order]
