"""Read plans from a table of records laid out as `plans.csv`."""

from collections import defaultdict

import numpy as np

from mrplan.errors import InputError
from mrplan.files.plan_periods import PlanPeriods
from mrplan.files.records import DECISIONS, Records
from mrplan.files.text import printable
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans

_POINT_NAMES = ("point", "plan")


def plans_in(records: Records, instance: Instance) -> tuple[Plans, list[str]]:
    """The plans, and the name of each."""
    positions = records.positions(DECISIONS)
    groups = _by_plan(records, positions)
    periods, vectors, names = PlanPeriods(records, instance), [], []
    for name, group in groups.items():
        if group := periods.in_order(name, group):
            names.append(name)
            series = [records.number(field, at) for field in DECISIONS[:4] for at in group]
            vectors.append(series + [_investment(records, field, group) for field in DECISIONS[4:]])
    records.table.raise_faults()
    if not vectors:
        raise InputError(f"{records.table.path}: holds no plan; add a row for each period.")
    return Plans.from_vectors(np.array(vectors)), names


def _investment(records: Records, name: str, group: list[int]) -> float:
    """Given once, or the same in every period."""
    line = records.lines[name]
    given = [at for at in group if at in line.cells] or group[:1]
    values = [records.number(name, at) for at in given]
    for at, value in zip(given, values, strict=True):
        if abs(value - values[0]) > 1e-12:
            mend = "it is fixed before the first period, so give one value"
            records.table.fault(line.cells[at], f"{name} changes within a plan; {mend}.")
            break
    if abs(values[0]) > 10:
        mend = "give a level from 0 to 1, not an amount of money"
        records.table.fault(line.cells[given[0]], f"{name} is {values[0]:g}; {mend}.")
    return values[0]


def _by_plan(records: Records, positions: list[int]) -> dict[str, list[int]]:
    """A blank name goes with the one before, as under a merged cell."""
    line, name = records.line(_POINT_NAMES), "1"
    groups = defaultdict(list)
    for at in positions:
        if line and at in line.cells:
            name = printable(line.cells[at].text)
        groups[name].append(at)
    return groups
