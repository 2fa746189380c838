"""A rolling cap: over any three months, the plant emits at most 0.31 t for each unit sold.

    python models/rules/emissions_per_unit.py

A ratio is linear once it is multiplied out. A cap for each unit *made* could also be met by making
clean units that nobody buys.
"""

from pathlib import Path

import pyomo.environ as pyo

import mrplan


def emissions_per_unit(m):
    def up_to(m, last):
        months = range(last - 2, last + 1)
        sold = sum(f.sold[j, t] for f in m.family.values() for j in m.products for t in months)
        return sum(m.emitted[t] for t in months) <= 0.31 * sold

    m.emissions_per_unit = pyo.Constraint([t for t in m.periods if t >= 3], rule=up_to)


if __name__ == "__main__":
    plant = mrplan.read_instance(Path(__file__).parents[1] / "plants" / "example.toml")
    for label, instance in (("Without", plant), ("With", plant.with_rules(emissions_per_unit))):
        front = mrplan.epsilon(instance, points=2)
        best = front.plans.query("point == 2").groupby("period")
        totals = best[["emitted", "sales_new", "sales_reman"]].sum().rolling(3).sum()
        worst = (totals.emitted / (totals.sales_new + totals.sales_reman)).max()
        print(f"{label} the rule: most per unit {worst:.3f}, profit {front.profit[-1]:,.0f}")
