"""Ipopt comes from casadi with the `ipopt` extra, and from POUNCE without. Either does it all."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate
from pytest import approx

import mrplan
from mrplan.models.exact import exact_model
from mrplan.solvers.exact.backends.installed import new_ipopt
from mrplan.solvers.exact.backends.ipopt import NlpObjective
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp
from mrplan.solvers.exact.clock import Clock
from tests.support import agreement_priced
from tests.support.cases import PAPER, ROOT, TINY

pytestmark = pytest.mark.slow

without_casadi = pytest.mark.parametrize("either_ipopt", ["pounce-solver"], indirect=True)


def test_run_json_says_which_was_used(either_ipopt, cli, tmp_path):
    mrplan.write_instance(TINY, "tiny.toml")
    assert cli("epsilon", "tiny.toml", "--points", 2, "--out", "front")[0] == 0
    run = json.loads((tmp_path / "front/run.json").read_bytes())
    assert run["ipopt"] == either_ipopt
    assert either_ipopt in run["versions"]
    assert ("casadi" in run["versions"]) == (either_ipopt == "casadi")


@without_casadi
def test_the_port_agrees_with_scip(either_ipopt):
    case = agreement_priced.check(agreement_priced.plant_for(11), our_seconds=60, scip_seconds=0.2)
    assert case.verdict == "agrees"


@without_casadi
@pytest.mark.usefixtures("points_only")
def test_piqps_own_wheel_proves_a_long_horizon_on_two_threads(either_ipopt):
    reference = mrplan.load(ROOT / "models/fronts/market-12")
    front = mrplan.epsilon(reference.instance, limits=reference.emissions[[50]], gap=1e-2, jobs=2)
    assert front.points.status.tolist() == ["optimal"]
    assert front.points.profit_bound[0] >= reference.profit[50] * (1 - 1e-9)


@without_casadi
def test_the_port_serves_several_threads_at_once(either_ipopt):
    def top_profit(cost):
        return mrplan.epsilon(TINY.replace(unit_cost_new=cost), points=3).profit[-1]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(top_profit, [0, 2, 4])) == approx([16, 9, 4], abs=1e-3)


# With these options, POUNCE has something to say in most solves.
TALKATIVE = """
import os, sys
sys.modules["casadi"] = None
import mrplan
from mrplan.solvers.exact.backends import ipopt

ipopt.OPTIONS.update(tol=1e-30, acceptable_iter=2)
mrplan.epsilon("paper", limits=[100], gap=0.1)
print(os.environ.get("RUST_LOG"))
"""


@pytest.mark.parametrize("level", [None, "info"])
def test_the_port_logs_only_if_it_is_asked_to(level):
    environment = {name: value for name, value in os.environ.items() if name != "RUST_LOG"}
    environment |= {"RUST_LOG": level} if level else {}
    run = subprocess.run(
        [sys.executable, "-c", TALKATIVE], env=environment, capture_output=True, text=True
    )
    assert (run.stdout.strip(), bool(run.stderr)) == (str(level), bool(level))


def solved_paper(clock):
    """The smooth program, its solver, and where that ends within a limit that binds."""
    model = exact_model(PAPER.data)
    nlp = FixedIntegerNlp(model, PAPER.data.units, lambda: None)
    ipopt = new_ipopt(nlp, [nlp.column[id(x)] for x in model.investment.values()], clock)
    start = np.where(nlp.is_binary, 1, (nlp.lower + nlp.upper) / 2)
    return nlp, ipopt, ipopt.solve(start, nlp.given(start), NlpObjective(1.0, 0.0, 1.0))


def test_the_multipliers_add_up_to_the_gradient_of_profit(either_ipopt):
    """Also for the columns that are fixed, since their multipliers say which choice to flip."""
    nlp, ipopt, local = solved_paper(Clock())
    for variable, amount in zip(nlp.variables, local.values * nlp.size, strict=True):
        variable.set_value(amount, skip_validation=True)
    gradient = differentiate(nlp.profit, wrt_list=nlp.variables) * nlp.size

    def priced(entries, multipliers):
        return np.bincount(entries.column, entries.value * multipliers[entries.row], len(gradient))

    assert (len(nlp.nonlinear), local.converged) == (0, True)
    assert local.limit_multiplier > 0.1
    from_limit = priced(ipopt.linearised(local.values)[1], np.array([local.limit_multiplier]))
    from_rows = priced(nlp.matrix, local.linear_multipliers)
    assert local.bound_multipliers + from_rows + from_limit == approx(gradient, abs=1e-6)


def test_a_solve_ends_when_time_is_up(either_ipopt):
    class RunsOutInTheSolver(Clock):
        left = 0.0

        def check(self):
            pass

    assert not solved_paper(RunsOutInTheSolver())[-1].converged
