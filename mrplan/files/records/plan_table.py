"""Read plans from a table of records laid out as `plans.csv`."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrplan.errors import InputError, listed
from mrplan.files.records.plan_members import PlanMembers
from mrplan.files.records.plan_periods import PlanPeriods
from mrplan.files.records.plan_projects import ListedProjects, PlanProjects
from mrplan.files.records.reading import DECISION_COLUMNS, POINT_NAMES, Records
from mrplan.files.text import printable
from mrplan.models.axes import NEW, REMAN, per_product, product_of
from mrplan.models.data import Array, Data
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import Plans, plans_from
from mrplan.periods.words import is_total
from mrplan.tolerances import CONSTANT_INVESTMENT_TOLERANCE, FIXED_PRICE_TOLERANCE

Rows = Sequence[int | None]
"""A family's record for each period; None where it has none."""

_MOST_LISTED = 3


def plans_in(
    records: Records, instance: Instance, projects: ListedProjects | None = None
) -> tuple[Plans, list[str]]:
    """The plans in a table's records, and the name of each. Raises `InputError` with any faults.

    `projects` are those of a table that lists them apart from its records.
    """
    data, table = instance.data, records.table
    positions = plan_positions(records, instance)
    members = PlanMembers(records, instance)
    chosen = PlanProjects(records, instance, members, projects)
    table.raise_faults()
    reader = _DecisionReader(records, instance)
    periods, plans, names = PlanPeriods(records, instance), [], []
    for name, rows in _by_plan(records, positions).items():
        if len(rows) != data.family_count * data.periods and is_total(name):
            table.warn(periods.cell(rows[0]), f"{name!r} was not read: it is a total.")
            continue
        by_family = members.by_family(name, rows)
        ordered = [
            periods.in_order(name, own, family, may_skip=not data.sets_prices[index])
            for index, (family, own) in enumerate(by_family.items())
        ]
        if ordered and all(ordered):
            decisions = [reader.of_family(index, own) for index, own in enumerate(ordered)]
            of_families = map(np.concatenate, zip(*decisions, strict=True))
            plans.append((*of_families, *chosen.of_plan(rows)))
            names.append(name)
    table.raise_faults()
    reader.warn_of_missing_rows()
    if not plans:
        raise InputError(f"{table.path}: holds no plan; add a row for each period.")
    production, price, investment, returns, taken, starts = map(np.array, zip(*plans, strict=True))
    batch = plans_from(
        data,
        len(names),
        production=production,
        price=price,
        investment=investment,
        returns=returns,
        projects=taken,
        project_starts=starts,
    )
    if (~np.isnan(starts) & (starts != data.project_first_period)).any():
        batch = replace(batch, project_starts=starts)  # if it is no decision, the evaluator says so
    return (batch if reader.has_returns else replace(batch, returns=None)), names


def plan_positions(records: Records, instance: Instance) -> list[int]:
    """The positions of the plans' records. A decision needs a heading only if a family makes it."""
    required = tuple(
        name for name, by_family in decided_in(instance.data).items() if by_family.any()
    )
    names = {*instance.members.families, *instance.members.projects}
    returns = ["returns"] if instance.data.stores_cores.any() else []
    return records.positions(required, (*DECISION_COLUMNS, *returns), names)


def decided_in(data: Data) -> dict[str, Array]:
    """For each of `DECISION_COLUMNS`, whether each family decides it."""
    by_product = {
        "production": data.has_product,
        "price": per_product(data.sets_prices),
        "investment": data.max_investment > 0,
    }
    return {
        f"{stem}_{product}": is_decided[rows]
        for stem, is_decided in by_product.items()
        for product, rows in zip(PRODUCTS, (NEW, REMAN), strict=True)
    }


class _DecisionReader:
    """Reads one family's decisions from its rows, which are in the order of the periods."""

    def __init__(self, records: Records, instance: Instance) -> None:
        data, self._instance = instance.data, instance
        self._records, self._table, self._data = records, records.table, data
        self._zeros: dict[tuple[int, int], None] = {}  # the family and period of each missing row
        self._decided = decided_in(data)
        self._warned_prices: set[str] = set()
        self.has_returns = bool(data.stores_cores.any()) and records.has_optional("returns")

    def of_family(self, family: int, rows: Rows) -> tuple[Array, Array, Array, Array]:
        """Production, prices and investment by product, and returns, as `Plans` holds them."""
        production = [self._series(f"production_{kind}", family, rows) for kind in PRODUCTS]
        price = [self._price(kind, family, rows) for kind in PRODUCTS]
        investment = [self._investment(f"investment_{kind}", family, rows) for kind in PRODUCTS]
        returns = [self._returns(family, rows)]
        return np.array(production), np.array(price), np.array(investment), np.array(returns)

    def warn_of_missing_rows(self) -> None:
        families, labels = self._instance.members.families, self._instance.period_labels
        whose = [f"{family} in " for family in families] or [""]
        said = [f"{whose[k]}period {labels[t] if labels else t + 1}" for k, t in self._zeros]
        if said:
            missing = f"missing values were read as 0: {listed(said, _MOST_LISTED)}."
            self._table.notes.append(f"{self._table.path.name}: {missing}")

    def _filled(self, name: str, rows: Rows) -> list[int]:
        line = self._records.lines.get(name)
        return [at for at in rows if at is not None and at in line.cells] if line else []

    def _series(self, name: str, family: int, rows: Rows) -> list[float]:
        """A decision's value in each period. A blank is 0 if the family has no such decision."""
        if self._decided[name][family]:
            return self._amounts(name, family, rows)
        numbers = {at: self._records.number(name, at) for at in self._filled(name, rows)}
        return [0.0 if at is None else numbers.get(at, 0.0) for at in rows]

    def _amounts(self, name: str, family: int, rows: Rows) -> list[float]:
        """A quantity in each period. A missing row is 0, since exports omit rows of zeros."""
        line, amounts = self._records.lines[name], []
        for t, at in enumerate(rows):
            if at is None or self._table.lacks(line, at):
                self._zeros[family, t] = None
                amounts.append(0.0)
            else:
                amounts.append(self._records.number(name, at))
        return amounts

    def _price(self, kind: str, family: int, rows: Rows) -> list[float]:
        """A product's prices. If the instance fixes them, others in the file only get a warning."""
        name = f"price_{kind}"
        if self._decided[name][family]:
            return [self._records.number(name, at) for at in rows if at is not None]
        prices = self._data.min_price[product_of(family, kind)].tolist()
        fixed = dict(zip(rows, prices, strict=True))
        for at in self._filled(name, rows):
            given = self._records.number(name, at)
            differs = abs(given - fixed[at]) > FIXED_PRICE_TOLERANCE * fixed[at]
            if differs and name not in self._warned_prices:
                self._warned_prices.add(name)
                said = f"{name} is {given:.12g}, but the instance fixes it at {fixed[at]:.12g}"
                mend = "The fixed prices were used throughout; change them in the instance"
                self._table.warn(self._records.lines[name].cells[at], f"{said}. {mend}.")
        return prices

    def _investment(self, name: str, family: int, rows: Rows) -> float:
        """A product's investment level, which is given once or is the same in every period."""
        given = self._filled(name, rows)
        if not given:
            return self._series(name, family, [at for at in rows if at is not None][:1])[0]
        cells = self._records.lines[name].cells
        values = [self._records.number(name, at) for at in given]
        for at, value in zip(given, values, strict=True):
            if abs(value - values[0]) > CONSTANT_INVESTMENT_TOLERANCE:
                mend = "it is fixed before the first period, so give one value"
                self._table.fault(cells[at], f"{name} changes within a plan; {mend}.")
                break
        if abs(values[0]) > 10:
            mend = "give a level from 0 to 1, not an amount of money"
            self._table.fault(cells[given[0]], f"{name} is {values[0]:g}; {mend}.")
        return values[0]

    def _returns(self, family: int, rows: Rows) -> list[float]:
        """The returns in each period; all NaN if none are given or no cores are stored."""
        if self.has_returns and self._data.stores_cores[family] and self._filled("returns", rows):
            return self._amounts("returns", family, rows)
        return [math.nan] * len(rows)


def _by_plan(records: Records, positions: list[int]) -> dict[str, list[int]]:
    """The positions of each plan's records, by its name. A blank name repeats the one before."""
    line, name = records.line(POINT_NAMES), "1"
    groups = defaultdict(list)
    for at in positions:
        if line and at in line.cells:
            name = printable(line.cells[at].text)
        groups[name].append(at)
    return groups
