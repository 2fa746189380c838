"""The pieces of a linear plant's proof, each against solutions that HiGHS finds without them."""

import json
from functools import cache

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.presolve import lot_sizing_cuts
from mrplan.models.presolve.lot_sizing_cuts import LotSizingCuts
from mrplan.solvers.exact.backends.highs import BRANCHING_ONLY
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.compiled import AffineFunction
from mrplan.solvers.exact.milp.cutting_planes import cut_rows
from mrplan.solvers.exact.milp.goals import new_archive
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.node import ProjectNode
from mrplan.solvers.exact.milp.parametric import AffineBound, ParametricMilp
from mrplan.solvers.exact.milp.solver import MilpSubproblemSolver
from mrplan.solvers.exact.worker_pool import WorkerPool
from tests.support.cases import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

# Synthetic, with all that enters an inequality: two suppliers of one stock, a floor on it that
# comes and goes, sales that may be lost, and a store of cores.
LOTS = mrplan.Instance(
    **{"demand_model": "pooled", "demand_new": [4, 6, 3, 5, 4], "price_new": 10, "carbon_price": 0},
    **{"unit_cost_new": 3, "emission_new": 2, "setup_cost_new": 9, "max_production_new": 14},
    **{"unit_cost_reman": 1, "emission_reman": 1, "setup_cost_reman": 6, "reman_yield": 0.8},
    **{"min_service_new": [0.5, 0, 1, 0.5, 0.5], "min_stock_new": [0, 0, 2, 0, 0]},
    **{"initial_stock_new": 1, "max_returns": [1, 3, 2, 4, 1], "max_cores": 8, "initial_cores": 2},
)


def solution(plant, aim, fixings=None, limit=np.inf):
    """The best solution for any aim, with every binary whole."""
    milp = ParametricMilp(plant.program, plant.is_binary, aim, plant.emissions)
    fixings = plant.no_fixings() if fixings is None else fixings
    given = fixings, limit, plant.binaries, WorkerPool(Clock())
    return milp.solve(*given, tolerance=1e-9, options=BRANCHING_ONLY | {"presolve": "off"}).x


@cache
def mixed(number):
    path = ROOT / "tests" / "data" / "plants" / f"linear-{number}.json"
    return mrplan.Instance(**json.loads(path.read_text(encoding="utf-8"))).data


@pytest.mark.slow
def test_no_solution_breaks_an_inequality(monkeypatch):
    monkeypatch.setattr(lot_sizing_cuts, "LEAST_CUT_VIOLATION", -np.inf)
    plant, random = MilpModel(LOTS.data), np.random.default_rng(0)
    separator, program = LotSizingCuts(plant.presolved, plant.columns), plant.program
    found = list(separator.setups_after_shortages())
    for _ in range(5):
        x = random.uniform(program.lower, program.upper)
        x[plant.binaries] *= random.random(len(plant.binaries)) < 0.5
        found += separator.violated_by(x * plant.size)
    entries, rhs = cut_rows(plant, found)
    matrix = np.zeros((len(rhs), len(plant.size)))
    matrix[entries.row, entries.column] = entries.value
    rows = np.unique(np.column_stack([matrix, -rhs]), axis=0)
    aims = [AffineFunction(row[:-1], row[-1]) for row in rows]
    excess = np.array([aim.at(solution(plant, aim)) for aim in aims])
    assert len(excess) >= 40
    assert excess.max() <= 1e-6
    assert (excess > -1e-6).mean() > 0.5  # most are as tight as can be


@pytest.mark.parametrize("number", [7, 11])
def test_the_program_gives_the_evaluators_figures(number):
    data = mixed(number)
    plant = MilpModel(data)
    for aim in plant.profit, plant.emissions.times(-1), plant.emissions:
        x = solution(plant, aim)
        evaluated = evaluate_plans(data, plant.plan_in(x))
        assert evaluated.broken(0) == []
        if aim is plant.profit:  # elsewhere, nothing keeps a solution from paying for nothing
            assert plant.profit.at(x) * data.units.money == approx(evaluated.profit[0])
            assert plant.emissions.at(x) * data.units.carbon == approx(evaluated.emissions[0])


@pytest.mark.parametrize("number", [7, 11])
@pytest.mark.slow
def test_what_is_solved_at_one_limit_bounds_every_choice_of_projects_at_all(number):
    data = mixed(number)
    solver = MilpSubproblemSolver(data, archive := new_archive(data), Clock(), jobs=1)
    plant, tree = solver.model, solver.profit
    assert solver.find_ends()
    least, top = archive.emissions[[0, -1]]
    tree.solve_root(0.5 * least)
    tree.close_gap(least + 0.4 * (top - least), 1e-9, Effort(nodes=1000))
    assert tree._root.children

    checked = 0
    for taken in map(np.array, np.ndindex(*[2] * len(plant.projects))):
        for limit in least + np.array([0.05, 0.4, 2]) * (top - least):
            if (x := solution(plant, plant.profit, plant.with_projects(taken), limit)) is not None:
                assert tree._root.bound_with(taken, limit) >= plant.profit.at(x) - 1e-7
                assert tree.bound(np.array([limit]))[0] >= plant.profit.at(x) - 1e-7
                checked += 1
    assert checked >= 6


def test_a_node_worked_out_on_paper():
    node = ProjectNode(np.array([1, np.nan, np.nan]))
    # At best: 10 - 1 + 2 + 0 + 3 × limit.
    node.add_dual_bound(AffineBound(10, 3, np.array([-1, 2, -4]), is_farkas=False))
    # A plan needs -4 + 2 + 1 × limit >= 0.
    node.add_dual_bound(AffineBound(-4, 1, np.array([0, 0, 2]), is_farkas=True))
    node.add_step(4, 21)
    limits = np.array([1.9, 2, 4, 5])
    assert node.bound(limits).tolist() == [-np.inf, 17, 21, 26]

    node.branch(2, lambda fixed: fixed)
    with_it, without = (child.bound(limits).tolist() for child in node.children)
    assert (with_it, without) == ([-np.inf, 13, 19, 22], [-np.inf, -np.inf, 23, 26])
    assert node.bound(limits).tolist() == [-np.inf, 13, 21, 26]
