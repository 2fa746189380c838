"""Synthetic plants for the tests of commands and reports."""

from functools import cache

import numpy as np

import mrplan
from tests.support.cases import ROOT

EXAMPLE_FILE = ROOT / "models" / "plants" / "example.toml"
EXAMPLE = mrplan.read_instance(EXAMPLE_FILE)

# Small enough to work out on paper. A pump earns 10 - 4 - 2 = 4 and a valve 5 - 1 - 1 = 3, after
# carbon. Serving all, with 3 hours of overtime in each period, earns 2 * (40 + 60 - 3) = 194 and
# emits 80. The filter saves 20 of that for 30 - 20. Half of the valves may go unserved.
WORKS = mrplan.Instance(
    name="works",
    periods=2,
    carbon_price=1,
    holding_cost_new=1,
    families={
        "pumps": {"demand_new": 10, "price_new": 10, "unit_cost_new": 4, "emission_new": 2},
        "valves": {
            **{"demand_new": 20, "price_new": 5, "unit_cost_new": 1, "emission_new": 1},
            **{"min_service_new": 0.5, "holding_cost_new": 2},
        },
    },
    resources={
        "line": {
            **{"capacity": 17, "max_overtime": 5, "overtime_cost": 1, "per_unit_new": 1},
            "families": {"valves": {"per_unit_new": 0.5}},
        }
    },
    projects={"filter": {"cost": 30, "families": {"pumps": {"emission_saving_new": 1}}}},
)


@cache
def works_front():
    return mrplan.epsilon(WORKS, points=3)


@cache
def example_front():
    return mrplan.epsilon(EXAMPLE, points=8)


def works_plan(pumps, valves):
    """What each family makes in the two periods, without the filter."""
    production = np.array([[pumps, [0, 0], valves, [0, 0]]], float)
    return mrplan.Plans(production, WORKS.data.max_price[None], np.zeros((1, 4)))


def renamed(instance, **names):
    """The same plant, with some of its members under other names."""

    def with_names(keys):
        if not isinstance(keys, dict):
            return keys
        return {names.get(key, key): with_names(value) for key, value in keys.items()}

    return mrplan.Instance(**with_names(instance.to_dict()))


def changed(instance, path, **keys):
    """The same plant, with other keys at a place such as "families.pumps". None removes one."""
    values = level = instance.to_dict()
    for name in path.split("."):
        level = level.setdefault(name, {})
    level.update(keys)
    return mrplan.Instance(**values)
