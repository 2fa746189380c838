"""What looks wrong in an instance that is valid: the slips that planners' sheets tend to hold."""

import numpy as np

from mrplan.models.instance import Instance
from mrplan.models.one_family import beyond_one_family
from mrplan.models.parameters import PRODUCTS
from mrplan.models.schema import PARAMETERS

_OUTLIER = 20


@np.errstate(all="ignore")  # extreme figures overflow, and then only raise no doubt
def doubts(instance: Instance) -> list[str]:
    notes: list[str] = []
    if beyond_one_family(instance.data):
        return notes
    data = instance.one_family
    cheapest = data.variable_cost + data.emission_rate(np.ones(2))[:, None] * data.carbon_price
    for j, product in enumerate(PRODUCTS):
        if not data.capacity[j].any():
            notes.append(
                f"No {product} units can be made: see max_production_{product} and max_returns."
            )
        elif not data.max_demand[j].any():
            notes.append(
                f"No allowed price finds a buyer for {product} units: see min_price_{product}."
            )
        elif (cheapest[j] > data.max_price[j]).all():
            notes.append(
                f"A {product} unit always costs more, carbon included, than its highest price. "
                f"Check the units of unit_cost_{product}, emission_{product} and carbon_price."
            )
    if data.emission[1, 0] > data.emission[0, 0]:
        notes.append("emission_reman is above emission_new. Are they the right way round?")
    full_cost = data.investment_cost(np.ones(1))[0]
    if full_cost < 1e-4 * data.units.money * data.periods:
        notes.append(
            f"Full abatement investment costs only {full_cost:g}, next to nothing at this scale. "
            "Check investment_scale, which is in the instance's money."
        )
    if data.carbon_cap.sum() > 3 * data.most_emissions > 0:
        notes.append(
            "carbon_cap is far above all that could be emitted. It is a cap for each period."
        )
    if instance.periods == 1 and "periods" not in instance.to_dict():
        notes.append(
            "No series has more than one value, so there is one period. Set periods for more."
        )
    for name, parameter in PARAMETERS.items():
        values = getattr(instance, name)
        if parameter.kind == "series" and isinstance(values, tuple) and len(values) > 2:
            sizes, usual = np.abs(values), np.median(np.abs(values))
            odd = (sizes > _OUTLIER * usual) | ((sizes > 0) & (sizes < usual / _OUTLIER))
            for t in np.flatnonzero(odd & np.isfinite(sizes) & (0 < usual < np.inf))[:1]:
                notes.append(
                    f"{name} is {values[t]:g} in period {t + 1}, but usually about {usual:g}."
                )
    return notes
