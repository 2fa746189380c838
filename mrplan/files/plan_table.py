"""Read plans from a table of records laid out as `plans.csv`."""

from collections import defaultdict

import numpy as np

from mrplan.errors import InputError
from mrplan.files.numbers import readings
from mrplan.files.records import DECISIONS, Records
from mrplan.files.table import PERIOD_NAMES
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans

_POINT_NAMES = ("point", "plan")


def plans_in(records: Records, instance: Instance) -> tuple[Plans, list[str]]:
    """The plans, and the name of each."""
    positions = records.positions(DECISIONS)
    groups = _by_plan(records, positions)
    vectors = []
    for name, group in groups.items():
        if group := _by_period(records, instance, name, group):
            series = [records.number(field, at) for field in DECISIONS[:4] for at in group]
            vectors.append(series + [_investment(records, field, group) for field in DECISIONS[4:]])
    records.table.raise_faults()
    if not vectors:
        raise InputError(f"{records.table.path}: holds no plan; add a row for each period.")
    return Plans.from_vectors(np.array(vectors)), list(groups)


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
            name = "".join(c if c.isprintable() else " " for c in line.cells[at].text)
        groups[name].append(at)
    return groups


def _by_period(records: Records, instance: Instance, name: str, group: list[int]) -> list[int]:
    """The plan's positions in the order of the periods; none if they do not fit."""
    table, count = records.table, instance.periods
    line = records.line(["period", *sorted(PERIOD_NAMES)])
    first = table.cell_at(line or records.lines[DECISIONS[0]], group[0])
    if len(group) != count:
        mend = f"give one {table.across} a period, and number several plans under 'point'"
        table.fault(first, f"plan {name} has {len(group)} periods, the instance {count}; {mend}.")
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
