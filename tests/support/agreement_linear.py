"""An oracle for linear plants: compare a certified front with the textbook MILP."""

import copy
import math
import warnings
from contextlib import suppress
from unittest.mock import patch

import numpy as np

import mrplan
from mrplan.solvers.exact.milp.model import MilpModel
from tests.support.extremes import (
    OWN_UNITS,
    drawn_units,
    in_own_units,
    restated,
    scale_at,
    with_ruinous_costs,
)
from tests.support.random_plants import overproducing_plant, random_plant
from tests.support.random_rules import as_function, drawn_rules
from tests.support.textbook import TextbookSolver
from tests.support.textbook_plant import resolve

POINTS, GAP, SECONDS = 5, 1e-4, 60
TOLERANCE = 1e-6
FAR = 2e4
"""The textbook's limit on production, where a plant has none."""
NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False
    for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}
"""On tiny plants they only cost time."""
# Presolve has been seen to cut off an optimum.
HIGHS_OPTIONS = NO_HEURISTICS | {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}


def with_limits(plant, most):
    """The plant with `most` as max_production wherever it has none.

    If cores may be worth storing for their own sake, `most` limits their store too.
    """
    limited = copy.deepcopy(plant)
    for name, family in resolve(plant).families.items():
        keys = limited if name is None else limited["families"][name]
        for kind, product in family.products.items():
            if product.made:
                given = product.max_production
                keys[f"max_production_{kind}"] = [most if math.isinf(q) else q for q in given]
        if any(family.max_cores) and (family.core_closing_value or min(family.return_cost) < 0):
            keys["max_cores"] = [most if math.isinf(room) else room for room in family.max_cores]
    return limited


def faults_in(front, textbook):
    """All that is wrong with a front, in words."""
    if front.run["ending"] != "done" or set(front.points.status) != {"optimal"}:
        yield f"a gap of {front.gap:.1e} is left"
    if not ((np.diff(front.emissions) > 0).all() and (np.diff(front.profit) > 0).all()):
        yield "a point dominates or repeats another"

    carbon = max(front.emissions[-1], 1)
    least = textbook.least_emissions().emissions
    proven, found = front.least_emissions
    if not proven - TOLERANCE * carbon <= least <= found + TOLERANCE * carbon:
        yield f"the least emissions are {least}, not between {proven} and {found}"
    if front.emissions[0] > least + (GAP + TOLERANCE) * carbon:
        yield "the cleanest end is missing"

    own = front.points.emission_limit.to_numpy()
    solved_for = [*(own + 1e-9 * carbon), None]
    for limit in [*solved_for, *(own[:-1] + own[1:]) / 2]:
        ours = front.profit[front.emissions <= (math.inf if limit is None else limit)].max()
        theirs = textbook.best_profit(limit, gap=0.1 * TOLERANCE * scale_at(front, 0, floor=1))
        money = scale_at(front, theirs.profit if theirs else ours, floor=1)
        if theirs is None or ours > theirs.bound + TOLERANCE * money:
            yield f"our plan beats the textbook's bound at the limit {limit}"
        elif theirs.profit > front.envelope.at(theirs.emissions) + TOLERANCE * money:
            yield f"the textbook's plan beats our envelope at the limit {limit}"
        elif limit in solved_for and theirs.profit > ours + (GAP + TOLERANCE) * money:
            yield f"a better plan was missed at the limit {limit}"


def faults_in_verdict(instance, has_plan):
    """`check` must agree on whether there is a plan, and blame a rule if only rules prevent one."""
    try:
        mrplan.check(instance)
    except mrplan.InfeasibleError as error:
        if has_plan:
            yield "check finds no plan"
        elif "the rule" not in str(error):
            with suppress(mrplan.InfeasibleError, mrplan.InputError):
                mrplan.check(instance.replace(rules=None))
                yield "check names no rule"
    else:
        yield from ["check finds a plan"] * (not has_plan)


def check(plant, as_large=False, rules=(), units=OWN_UNITS, far=None):
    """Gives "agrees", "infeasible for both", "unbounded", "needs a limit for its rules…", or a line
    that starts with FAULT.

    `as_large` takes the way of a plant that is too large to be solved exactly. We solve it in the
    `units`, which must be its own if it has rules. `far` is the textbook's in place of `FAR`.
    """
    # Rules can force a large family to make many times what it sells.
    far = far or (max(FAR, 50 * mrplan.Instance(**plant).data.units.quantity) if rules else FAR)
    textbook, faults = TextbookSolver(with_limits(plant, far), HIGHS_OPTIONS, rules), []
    has_plan = textbook.best_profit(gap=math.inf) is not None
    try:
        with warnings.catch_warnings(), patch.object(MilpModel, "is_small", not as_large):
            warnings.simplefilter("ignore", mrplan.InputWarning)
            instance = mrplan.Instance(**plant)
            if rules:
                instance = instance.with_rules(as_function(rules))
                faults += faults_in_verdict(instance, has_plan)
            ours = instance if rules else mrplan.Instance(**restated(plant, units))
            front = mrplan.epsilon(ours, points=POINTS, gap=GAP, time_limit=SECONDS, jobs=2)
        front = in_own_units(front, instance, units)
        faults += faults_in(front, textbook) if has_plan else ["only we found a plan"]
    except mrplan.InputError as error:
        if "the rule" in str(error):
            return f"needs a limit for its rules, and has {'a' if has_plan else 'no'} plan"
        if "max_production" in str(error) or "max_returns" in str(error):
            return "unbounded"
        faults += [str(error)]
    except mrplan.InfeasibleError:
        if not (has_plan or faults):
            return "infeasible for both"
        faults += ["only the textbook found a plan"] * has_plan
    except mrplan.SolverError as error:
        faults += [str(error)]
    return f"FAULT in {plant['name']}: {'; '.join(faults)}" if faults else "agrees"


def check_seed(seed):
    """Every fifth plant has reasons to overproduce, and every second is treated as large.

    Two in four have rules.
    """
    plant = overproducing_plant(seed) if seed % 5 == 0 else random_plant(seed)
    rules = drawn_rules(mrplan.Instance(**plant), seed) if seed % 4 >= 2 else ()
    units = OWN_UNITS if rules else drawn_units(plant, seed)
    return check(with_ruinous_costs(plant, seed), seed % 2 == 1, rules, units)
