"""Builds the tables of plans that people read, which have fewer columns than the saved files.

They leave out what the plant does not decide, show a solver's tiny errors as zero, and keep
unserved demand in sight.
"""

import numpy as np

from mrplan.models.axes import KINDS, by_family, family_of, kind_index_of, per_product, products_of
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.projects import starts_in, taken_in
from mrplan.models.tables import BETWEEN_PROJECTS, Columns
from mrplan.tolerances import FEASIBILITY_TOLERANCE, SOLVER_TRACE


def without_noise(evaluated: PlanEvaluation, units: Array) -> Array:
    """Quantities (..., product, period), with zero for any that is tiny for its family."""
    return without_traces(units, per_product(evaluated.data.typical_quantity)[:, None])


def without_traces(values: Array, typical: Array | float) -> Array:
    """The values, with zero for any that is so far below `typical` as to be a solver's error."""
    return np.where(np.abs(values) <= SOLVER_TRACE * typical, 0.0, values)


def unserved(evaluated: PlanEvaluation) -> Array:
    """(plan,): the units of demand that go unserved."""
    return without_noise(evaluated, evaluated.lost).sum(axis=(1, 2))


def product_name(data: Data, product: int) -> str:
    """A product's name in sentences: its family, its kind, or both, as needed to tell it apart."""
    family, kind = family_of(product), kind_index_of(product)
    units = ("new units", "remanufactured units")[kind]
    if data.family_count == 1:
        return units
    has_both = data.has_own_stock[products_of(family)].all()
    return f"{units} of " * bool(has_both) + data.members.families[family]


def projects_in_words(evaluated: PlanEvaluation) -> list[dict[str, str]]:
    """For each plan, by name, the projects that it takes: such as "furnace from 2028".

    A start that the instance fixes is not said.
    """
    data, names = evaluated.data, evaluated.data.members.projects

    def in_words(p: int, start: int) -> str:
        is_fixed = start == data.project_first_period[p] == data.project_latest_start[p]
        return names[p] if is_fixed else f"{names[p]} from {data.period_name(start - 1)}"

    return [
        {names[p]: in_words(p, starts[p]) for p in np.flatnonzero(taken).tolist()}
        for taken, starts in zip(taken_in(evaluated), starts_in(data, evaluated.plans), strict=True)
    ]


def may_leave_demand(evaluated: PlanEvaluation) -> bool:
    """Whether some demand may go unserved, or does although it must not."""
    data = evaluated.data
    return bool(((data.min_service < 1) & (data.max_demand > 0)).any() or unserved(evaluated).any())


def costs_shown(evaluated: PlanEvaluation) -> dict[str, Array]:
    """The costs that some plan has, by name. A shortage cost of 0 would read as no shortage."""
    noise = FEASIBILITY_TOLERANCE * evaluated.data.units.money
    return {name: cost for name, cost in evaluated.costs.items() if (np.abs(cost) > noise).any()}


def point_table(evaluated: PlanEvaluation, columns: Columns) -> Columns:
    """The columns of a table of points that are worth showing, with investment as money.

    `columns` has a row for each plan, after any rows for limits that have no plan.
    """
    data, planless = evaluated.data, len(columns["point"]) - len(evaluated.plans)
    hidden = {f"{name}_cost" for name in evaluated.costs.keys() - costs_shown(evaluated).keys()}
    hidden |= {"projects", "project_starts", "lost_sales"}
    hidden |= {f"investment_{product}" for product in PRODUCTS}

    def padded(values: Array) -> Array:
        return np.concatenate([np.full(planless, np.nan), values])

    table = {}
    for name, values in columns.items():
        if name not in hidden:
            table[name] = values
        if name == "profit" and may_leave_demand(evaluated):
            table["lost_sales"] = padded(unserved(evaluated))
        if name == "investment_new" and data.max_investment.any():
            table["investment_cost"] = padded(evaluated.costs["investment"])
    if data.members.projects:
        table["projects"] = [""] * planless + [
            BETWEEN_PROJECTS.join(taken.values()) or "none"
            for taken in projects_in_words(evaluated)
        ]
    return table


def family_table(evaluated: PlanEvaluation, plan: int) -> Columns:
    """One plan's totals over the horizon: a row for each family, and for the site if it emits."""
    site = [evaluated.site_emitted[plan].sum()] if evaluated.data.site_emission.any() else []
    table: Columns = {"family": [*evaluated.data.members.families, *["(the site)"] * len(site)]}
    for name, units in _units(evaluated, plan).items():
        if name.startswith(("production", "lost_sales")):
            table[name] = np.append(units.sum(axis=1), [np.nan] * len(site))
    return table | {"emissions": np.append(evaluated.family_emitted[plan].sum(axis=1), site)}


def period_table(evaluated: PlanEvaluation, plan: int, labels: tuple[str, ...] | None) -> Columns:
    """One plan, with a row for each family and period."""
    data, families = evaluated.data, evaluated.data.members.families
    table: Columns = {}
    if families:
        table["family"] = [name for name in families for _ in range(data.periods)]
    table["period"] = list(labels or range(1, data.periods + 1)) * data.family_count
    table |= {name: units.ravel() for name, units in _units(evaluated, plan).items()}
    if not families:
        return table | {"permits": evaluated.permits[plan]}
    table["emissions"] = evaluated.family_emitted[plan].ravel()
    if len(families) == 1 and data.site_emission.any():  # or else `family_table` has them
        table["site_emitted"] = evaluated.site_emitted[plan]
    return table


def _units(evaluated: PlanEvaluation, plan: int) -> dict[str, Array]:
    """A plan's columns, each (family, period), for the products to which they apply."""
    data = evaluated.data
    sets_prices = per_product(data.sets_prices)
    is_made = sets_prices | data.max_production.any(axis=1)
    may_lose = data.max_demand.any(axis=1) & may_leave_demand(evaluated)
    series = {
        "production": (without_noise(evaluated, evaluated.plans.production[plan]), is_made),
        "price": (evaluated.plans.price[plan], sets_prices),
        "lost_sales": (without_noise(evaluated, evaluated.lost[plan]), may_lose),
        "stock": (without_noise(evaluated, evaluated.stock[plan]), data.has_own_stock),
    }
    columns = {
        f"{name}_{product}": by_family(values)[:, j]
        for name, (values, applies) in series.items()
        for j, product in enumerate(PRODUCTS)
        if applies.reshape(-1, KINDS)[:, j].any()
    }
    # A pool's units are of both kinds, so they are not called new.
    for name in ("lost_sales", "stock") if data.pooled.any() else ():
        if f"{name}_new" in columns and f"{name}_reman" not in columns:
            columns[name] = columns.pop(f"{name}_new")
    if data.stores_cores.any():
        columns["returns"] = np.maximum(evaluated.returns[plan], 0)
    return columns
