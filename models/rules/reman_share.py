"""A least share: in each quarter, 30% of the valves made are remanufactured ones.

python models/rules/reman_share.py
"""

from pathlib import Path

import pyomo.environ as pyo

import mrplan


def reman_share(m):
    made = m.family["valves"].production

    def in_quarter(m, quarter):
        months = range(3 * quarter - 2, 3 * quarter + 1)
        new, reman = (sum(made[product, t] for t in months) for product in ("new", "reman"))
        return reman >= 0.3 * (new + reman)

    m.reman_share = pyo.Constraint([1, 2, 3, 4], rule=in_quarter)


if __name__ == "__main__":
    plant = mrplan.read_instance(Path(__file__).parents[1] / "plants" / "example.toml")
    for label, instance in (("Without", plant), ("With", plant.with_rules(reman_share))):
        front = mrplan.epsilon(instance, points=2)
        best = front.plans.query("point == 2 and family == 'valves'")
        made = best.groupby((best.period - 1) // 3)[["production_new", "production_reman"]].sum()
        share = (made.production_reman / made.sum(axis=1)).min()
        print(f"{label} the rule: least share {share:.2f}, profit {front.profit[-1]:,.0f}")
