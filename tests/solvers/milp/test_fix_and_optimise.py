"""Fix-and-optimise alone, on synthetic lot sizing whose optimum a recursion gives."""

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.fix_and_optimise import FixAndOptimise, RestartedFixAndOptimise
from mrplan.solvers.exact.milp.goals import new_archive
from mrplan.solvers.exact.milp.solver import MilpSubproblemSolver
from mrplan.solvers.exact.solver_thread import run_in_thread

pytestmark = pytest.mark.slow

DEMAND, SETUP_COST = np.random.default_rng(0).integers(20, 100, 40), 300


def least_cost():
    """Wagner and Whitin: the last setup serves all later demand, at 1 a unit and period held."""
    cost = [0]
    for end in range(1, len(DEMAND) + 1):
        holding = [DEMAND[start:end] @ np.arange(end - start) for start in range(end)]
        cost.append(min(np.add(cost, holding)) + SETUP_COST)
    return cost[-1]


@pytest.mark.parametrize("kind", [FixAndOptimise, RestartedFixAndOptimise])
def test_it_leads_from_a_rounded_plan_to_the_best(kind):
    data = mrplan.Instance(
        **{"demand_new": DEMAND.tolist(), "price_new": 0, "unit_cost_new": 0, "emission_new": 0},
        **{"carbon_price": 0, "holding_cost_new": 1, "setup_cost_new": SETUP_COST},
    ).data
    solver = MilpSubproblemSolver(data, archive := new_archive(data), Clock(), jobs=1)
    tree = solver.profit
    local_search = kind(tree.heuristics, solver.model.with_projects(0), tree.goal.loosest)

    def cost():
        return -archive.profit[-1] * data.units.money

    def run():
        local_search.start()
        assert cost() > 1.02 * least_cost()
        while not local_search.is_over:
            local_search.step(tolerance=1e-6)

    run_in_thread(lambda _: run(), Clock())
    assert cost() == approx(least_cost(), rel=2e-3)
