"""A ramp limit: the output of new pumps changes by at most 60 units from one month to the next.

python models/rules/ramp.py
"""

from pathlib import Path

import pyomo.environ as pyo

import mrplan


def ramp(m):
    made = m.family["pumps"].production
    later_months = [t for t in m.periods if t > 1]
    m.ramp = pyo.Constraint(
        later_months, rule=lambda m, t: (-60, made["new", t] - made["new", t - 1], 60)
    )


if __name__ == "__main__":
    plant = mrplan.read_instance(Path(__file__).parents[1] / "plants" / "example.toml")
    for label, instance in (("Without", plant), ("With", plant.with_rules(ramp))):
        front = mrplan.epsilon(instance, points=2)
        best = front.plans.query("point == 2 and family == 'pumps'")
        step = best.production_new.diff().abs().max()
        print(f"{label} the rule: largest step {step:.0f}, profit {front.profit[-1]:,.0f}")
