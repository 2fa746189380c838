"""An oracle for the paper's model: compare a certified front with SCIP's plans and bounds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import mrplan
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.presolve.propagation import least_emissions
from mrplan.models.repair.one_family import repair
from mrplan.solvers.exact.backends.scip_process import solve_with_scip
from tests.support.awkward import awkward_instance
from tests.support.extremes import (
    OWN_UNITS,
    drawn_units,
    in_own_units,
    restated,
    scale_at,
    with_ruinous_costs,
)

GAP = 1e-4
OUR_SECONDS = 8
SCIP_SECONDS = 1
SCIP_ERRS = "SCIP's bound is below a plan of ours, which its own model confirms"


class Case(NamedTuple):
    """`verdict` is a few words, or a line that starts with FAULT."""

    verdict: str
    seconds: float = 0.0
    scip_endings: tuple[str, ...] = ()


def bound_with(instance, plan):
    """SCIP's bound on the profit of one plan. It shows whether model and evaluator agree there."""
    model = mrplan.build_model(instance)
    for name in ("production", "price", "investment"):
        values = getattr(plan, name).ravel()
        for variable, value in zip(model.component(name).values(), values, strict=True):
            variable.fix(value, skip_validation=True)
    return solve_with_scip(model, 0, SCIP_SECONDS).bound


def within_limit(data, plan, limit):
    """SCIP's plan, repaired, and moved towards the cleanest plan just far enough to meet a limit.

    It uses no solver of ours. Decisions at a bound move only if the others cannot do it alone.
    """
    plan = repair(data, plan)
    cut, rise = plan.production - data.min_production, 1 - plan.investment
    inside = cut * (plan.production < data.capacity), rise * (plan.investment > 0)
    shares = np.append(0, np.geomspace(1e-13, 1, 400))
    for less, more, steps in (*inside, shares[shares <= 0.01]), (cut, rise, shares):
        production = plan.production - steps[:, None, None] * less
        investment = plan.investment + steps[:, None] * more
        fits = (abated_rate(data, investment)[..., 0] * production.sum(axis=2)).sum(axis=1) <= limit
        if fits.any():
            break
    first = [fits.argmax() if fits.any() else -1]
    moved = replace(plan, production=production[first], investment=investment[first])
    if limit <= least_emissions(data):  # investing where nothing is made would only cost
        needed = np.where(data.min_production.any(axis=1) & (data.max_abatement > 0), 1.0, 0.0)
        moved = replace(moved, investment=np.maximum(plan.investment, needed))
    return repair(data, moved)


def check(instance, our_seconds=OUR_SECONDS, scip_seconds=SCIP_SECONDS, units=OWN_UNITS):
    """We solve the instance in the `units`, and SCIP in its own."""
    model = mrplan.build_model(instance)
    ours = mrplan.Instance(**restated(instance.to_dict(), units))
    try:
        front = mrplan.epsilon(ours, points=5, gap=GAP, time_limit=our_seconds, jobs=1)
    except mrplan.InfeasibleError:
        ending = solve_with_scip(model, 1e3, 10 * scip_seconds).ending
        if ending == "provenInfeasible":
            return Case("infeasible for both")
        return Case(f"FAULT in {instance.name}: infeasible for us, but for SCIP {ending}")
    except mrplan.SolverError as error:
        return Case(f"FAULT in {instance.name}: {error}")

    front, verdict, faults, endings = in_own_units(front, instance, units), "agrees", [], []
    if front.run["ending"] != "done" or set(front.points.status) != {"optimal"}:
        faults.append(f"a gap of {front.gap:.1e} is left")
    own = front.points.emission_limit.to_numpy()
    # The cleanest end, a point, a limit between two points, and no limit.
    for limit in own[0], own[len(own) // 2], own[-2:].mean(), model.emission_limit.value:
        # At exactly zero, SCIP can call the model infeasible, though making nothing satisfies it.
        model.emission_limit.value = limit * (1 + 1e-9) or 1e-9
        bound, plan, ending = solve_with_scip(model, 1e-5 * scale_at(front, 0, 1), scip_seconds)
        endings.append(ending)
        ours = np.flatnonzero(front.emissions <= limit * (1 + 1e-9))[-1]
        best = front.profit[ours]
        if (least := best - 1e-5 * scale_at(front, best, 1)) > bound:
            if bound_with(instance, front.decisions[ours]) < least:
                faults.append(f"our plan beats SCIP's bound at the limit {limit}")
            verdict = SCIP_ERRS
        if plan is not None:
            theirs = evaluate_plans(
                OneFamily.of(instance.data), within_limit(OneFamily.of(instance.data), plan, limit)
            )
            lead = theirs.profit - front.envelope.at(theirs.emissions)
            if theirs.feasible[0] and lead[0] > 1e-6 * scale_at(front, theirs.profit[0], 1):
                faults.append(f"SCIP's plan beats our bound at the limit {limit}")
            is_missed = theirs.profit[0] > best + 1.01 * GAP * scale_at(front, best, 1)
            if theirs.feasible[0] and is_missed and (limit in own or limit > own[-1]):
                faults.append(f"a better plan was missed at the limit {limit}")
    verdict = f"FAULT in {instance.name}: {'; '.join(faults)}" if faults else verdict
    return Case(verdict, front.run["seconds"], tuple(endings))


def check_seed(seed):
    values = with_ruinous_costs(awkward_instance(seed).to_dict(), seed)
    return check(mrplan.Instance(**values), units=drawn_units(values, seed))
