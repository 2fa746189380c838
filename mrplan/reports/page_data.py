"""What the script of `report.html` draws from."""

from typing import Any

import numpy as np

from mrplan.models.data import Array, Data, by_family
from mrplan.models.instance import Instance
from mrplan.models.outcome import Outcome
from mrplan.models.tables import Columns, projects_taken
from mrplan.reports.shown import costs_shown, unserved, without_noise
from mrplan.reports.wording import first_few, per_carbon
from mrplan.solvers.front import Front

_DIGITS = 6
"""These keep the page small; the CSV files hold the rest."""
_MOST_BROKEN = 20


def page_data(
    instance: Instance, outcome: Outcome, table: Columns, front: Front | None
) -> dict[str, Any]:
    """Lists have an item a plan, unless they describe the instance or the `front`."""
    data, count = instance.data, len(outcome.plans)
    skipped = len(table["point"]) - count
    is_own = front is not None and front.outcome is outcome
    knee = front.knee if front and is_own else None
    envelope = np.empty((0, 2))
    if front and front.envelope:
        envelope = np.column_stack([*vars(front.envelope).values()])
    return {
        "money": instance.currency or "",
        "carbon": instance.carbon_unit or "",
        "perCarbon": per_carbon(instance),
        "periods": instance.period_labels or [str(t + 1) for t in range(instance.periods)],
        "families": _families(data),
        "resources": data.members.resources,
        "settlesEachPeriod": "compliance_periods" not in data.used,
        "names": [str(name) for name in table["point"][skipped:]],
        "skipped": skipped,
        "knee": None if knee is None else knee - 1 - skipped,
        "emissions": outcome.emissions,
        "profit": outcome.profit,
        "marginal": table.get("marginal_cost", [np.nan] * (count + skipped))[skipped:],
        "unserved": unserved(outcome),
        "projects": projects_taken(outcome) if data.members.projects else None,
        **_investments(outcome),
        "revenue": outcome.revenue,
        "costs": [[name.replace("_", " "), cost] for name, cost in costs_shown(outcome).items()],
        "broken": [first_few(outcome.broken(k), _MOST_BROKEN) for k in range(count)],
        **_series(outcome),
        "front": front.objectives if front else [],
        "showFront": not is_own,
        "envelope": envelope[np.isfinite(envelope).all(axis=1)],
    }


def _families(data: Data) -> list[dict[str, Any]]:
    """`makes` and `sells` tell it for each of the two products."""
    makes = data.max_production.any(axis=1).reshape(-1, 2) | data.sets_prices[:, None]
    sells = (data.has_product & (data.stock_of == np.arange(len(data.stock_of)))).reshape(-1, 2)
    return [
        {
            "name": name,
            "makes": makes[f],
            "sells": sells[f],
            "setsPrices": data.sets_prices[f],
            "invests": data.max_investment.reshape(-1, 2)[f].any(),
        }
        for f, name in enumerate(data.members.families or ("",))
    ]


def _investments(outcome: Outcome) -> dict[str, Array]:
    """Each is (plan, family, product)."""
    data, investment = outcome.data, outcome.plans.investment
    if not data.max_investment.any():
        return {}
    shape = len(investment), data.family_count, 2
    abatement = 1 - (1 - data.max_abatement) ** investment
    return {"investment": investment.reshape(shape), "abatement": abatement.reshape(shape)}


def _series(outcome: Outcome) -> dict[str, Any]:
    """Plans share most of their series, so each distinct one is kept once, in `rows`.

    `series` holds their positions there: (plan, family, product), with those axes that apply.
    """
    data, plans = outcome.data, outcome.plans
    in_units = {
        "production": plans.production,
        "demand": outcome.demand,
        "sales": outcome.sold,
        "unserved": outcome.lost,
        "stock": outcome.stock,
    }
    series = {name: by_family(without_noise(outcome, units)) for name, units in in_units.items()}
    series |= {"price": by_family(plans.price), "returns": outcome.returns}
    series |= {"emitted": outcome.family_emitted, "permits": outcome.permits}
    if data.members.resources:
        series["load"] = outcome.load
        series["capacity"] = np.broadcast_to(data.resource_capacity, outcome.load.shape)

    rows: dict[tuple[float, ...], int] = {}
    positions = {}
    for name, values in series.items():
        each = _rounded(values.reshape(-1, data.periods)).tolist()
        found = [rows.setdefault(tuple(row), len(rows)) for row in each]
        positions[name] = np.reshape(found, values.shape[:-1])
    short = [[int(value) if value.is_integer() else value for value in row] for row in rows]
    return {"rows": short, "series": positions}


def _rounded(rows: Array) -> Array:
    """Each row to so many digits of its largest value."""
    largest = np.abs(np.where(np.isfinite(rows), rows, 0)).max(axis=1, keepdims=True)
    magnitude = np.floor(np.log10(np.where(largest > 0, largest, 1)))
    scale = 10 ** np.clip(_DIGITS - 1 - magnitude, 0, 300)
    return np.round(rows * scale) / scale
