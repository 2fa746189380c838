"""A budget: the projects taken cost at most 920,000 in all, whatever their lives.

python models/rules/project_budget.py
"""

from pathlib import Path

import pyomo.environ as pyo

import mrplan

plant = mrplan.read_instance(Path(__file__).parents[1] / "plants" / "example.toml")
cost = {name: project["cost"] for name, project in plant.projects.items()}


def project_budget(m):
    m.budget = pyo.Constraint(expr=sum(cost[name] * m.taken[name] for name in cost) <= 920_000)


if __name__ == "__main__":
    for label, instance in (("Without", plant), ("With", plant.with_rules(project_budget))):
        front = mrplan.epsilon(instance, points=2)
        spent = sum(cost[name] for name in front.points.projects[0].split("; "))
        print(f"{label} the rule: spent {spent:.0f}, least emissions {front.emissions[0]:,.0f}")
