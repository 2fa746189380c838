"""An oracle for money and carbon over time: compare a front and a target with the textbook model.

Plans are also judged by the plain evaluator. Neither shares code with mrplan.
"""

import math
import random
import re
import warnings
from contextlib import suppress
from functools import partial

import numpy as np

import mrplan
from tests.support import agreement_linear, plain_evaluator
from tests.support.agreement_linear import GAP, HIGHS_OPTIONS, with_limits
from tests.support.agreement_priced import on_own_thread
from tests.support.awkward import awkward_instance
from tests.support.extremes import OWN_UNITS, drawn_units, scale_at
from tests.support.properties import plain_plan
from tests.support.random_horizons import horizon_plant, with_horizon
from tests.support.random_rules import as_function, drawn_rules
from tests.support.textbook import PricedTextbookSolver, TextbookSolver, path_rules
from tests.support.textbook_plant import resolve, yearly_limits, years

FIRM_KINDS = ("linear", "priced", "paper")
OUR_SECONDS, SCIP_SECONDS = 10, 1
FAR = 100
"""In typical quantities: the textbook's limit on production and cores, where a firm has none."""
TOLERANCE = 1e-5
"""On the scale of a gap. SCIP's plans break their rows by a little."""


def drawn_firm(seed, kind):
    """A plant's nested dict and its rules. Two plants in four have rules.

    A firm of the kind "paper" has one family, and no projects or rules.
    """
    if kind == "paper":
        return with_horizon(awkward_instance(seed).to_dict(), seed, adds_projects=False), ()
    plant = horizon_plant(seed, priced=kind == "priced")
    instance, rules = instance_of(plant), ()
    if seed % 4 >= 2:
        with suppress(mrplan.InputError):  # rules are drawn from a model, which needs a bound
            rules = on_own_thread(drawn_rules, instance, seed)
    return plant, rules


def instance_of(plant, rules=()):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mrplan.InputWarning)
        instance = mrplan.Instance(**plant)
        return instance.with_rules(as_function(rules)) if rules else instance


def drawn_target(plant, emissions, seed):
    """The arguments of a target, from a base year near the mean of a plan with these emissions."""
    draw, length = random.Random(f"{seed} target"), resolve(plant).periods
    return {
        "cut": round(draw.uniform(0.05, 0.7), 2),
        "base": max(emissions, 1) * plant["periods_per_year"] / length * draw.uniform(0.8, 1.6),
        "by": draw.choice([None, draw.randint(1, len(years(plant)))]),
        "path": draw.choice(["linear", "linear", "end"]),
    }


def _textbook(plant, kind, far, rules=()):
    """Its `best_profit`."""
    if kind == "linear":
        return TextbookSolver(with_limits(plant, far), HIGHS_OPTIONS, rules).best_profit
    solver = PricedTextbookSolver(with_limits(plant, far), rules)
    return partial(solver.best_profit, seconds=SCIP_SECONDS)


def _faults_in_plans(plant, front):
    for k in range(len(front)):
        verdict = plain_evaluator.evaluate(plant, plain_plan(front.instance, front.decisions, k))
        if verdict.violation > TOLERANCE * max(front.decisions.production.max(), 1):
            yield f"plan {k + 1} is infeasible for the plain evaluator"
        if not np.allclose(front.objectives[k], (verdict.emissions, verdict.profit), atol=1e-6):
            yield f"the plain evaluator gives other figures for plan {k + 1}"


def _faults_in_point(front, k, theirs, where):
    """Point `k` against the textbook's solution of the same problem."""
    ours = front.profit[k]
    money = scale_at(front, ours, floor=1)
    if theirs is None or ours > theirs.bound + TOLERANCE * money:
        yield f"our plan beats the textbook's bound {where}"
    elif theirs.profit is not None and theirs.profit > front.bounds[k] + TOLERANCE * money:
        yield f"the textbook's plan beats our bound {where}"
    if front.run["ending"] == "done" and front.bounds[k] > ours + 1.01 * GAP * money:
        yield f"a gap is left {where}"


def _faults_in_priced_front(front, best_profit):
    carbon, gap = max(front.emissions[-1], 1), TOLERANCE * scale_at(front, 0, floor=1) / 10
    limits = [*front.points.emission_limit[:-1], None]
    # At the cleanest end a trace of emissions can earn much, so the envelope judges that one.
    for k, limit in list(enumerate(limits))[1:]:
        yield from _faults_in_point(front, k, best_profit(limit, gap), f"at the limit {limit}")
    for limit in front.emissions[0] + 1e-6 * carbon, front.emissions[-2:].mean() + 1e-6 * carbon:
        theirs = best_profit(limit, gap)
        if theirs is None:
            yield f"the textbook has no plan at the limit {limit}"
        elif theirs.profit is not None:
            ceiling = front.envelope.at(theirs.emissions + 1e-6 * carbon)
            if theirs.profit > ceiling + TOLERANCE * scale_at(front, theirs.profit, floor=1):
                yield f"the textbook's plan beats our envelope at the limit {limit}"
    if _has_plan(best_profit, front.least_emissions[0] - TOLERANCE * carbon):
        yield "a plan of the textbook's emits less than we prove possible"


def _has_plan(best_profit, limit=None):
    """False if the textbook has no plan, and None if its time ran out first."""
    found = best_profit(limit, math.inf)
    return found is not None and (found.profit is not None or None)


def _faults_in_failure(message, limits, on_path):
    """The year that the message names must fail, and its least emissions must be as stated.

    `on_path(limits)` is the textbook's `best_profit` with limits on the first years.
    """
    if not (said := re.search(r"fails is year (\d+)\..* emit[^.]* is ([\d,.e+-]+)\. ", message)):
        return  # time ran out
    year, least = int(said[1]), float(said[2].replace(",", ""))
    earlier, margin = limits[: year - 1], 10 * GAP * least
    if _has_plan(on_path([*earlier, max(least - margin, limits[year - 1])])):
        yield f"year {year} can emit less than {least}"
    if _has_plan(on_path([*earlier, least + margin])) is False:
        yield f"year {year} cannot emit as little as {least}, or an earlier year fails"


def _check_priced(plant, rules, textbook):
    try:
        front = mrplan.epsilon(instance_of(plant, rules), points=4, time_limit=OUR_SECONDS, jobs=1)
    except mrplan.InputError as error:
        return "needs a limit for its rules" if "the rule" in str(error) else "unbounded"
    except mrplan.InfeasibleError:
        faults = ["only the textbook found a plan"] if _has_plan(textbook(rules)) else []
        return _verdict(plant, faults, "infeasible for both")
    except mrplan.SolverError as error:
        return _verdict(plant, [str(error)], "")
    faults = [*_faults_in_plans(plant, front), *_faults_in_priced_front(front, textbook(rules))]
    return _verdict(plant, faults, "agrees" + ", with a gap left" * (front.gap > GAP))


def _check_target(plant, rules, textbook, seed):
    best = textbook(rules)()
    if best.profit is None:
        return "no target is tried"
    target = drawn_target(plant, best.emissions, seed)
    limits = yearly_limits(plant, **target)

    def on_path(limits):
        return textbook([*rules, *path_rules(plant, limits)])

    try:
        front = mrplan.target(instance_of(plant, rules), **target, time_limit=OUR_SECONDS, jobs=1)
    except mrplan.InfeasibleError as error:
        faults = list(_faults_in_failure(str(error), limits, on_path))
        if _has_plan(on_path(limits)):
            faults.append(f"only the textbook meets the target {target}")
        return _verdict(plant, faults, "no plan meets the target")
    except (mrplan.InputError, mrplan.SolverError) as error:
        # Under some rules, only a feasible plan bounds production. With none, a limit is asked for.
        if "may be no feasible plan" in str(error) and _has_plan(on_path(limits)) is False:
            return "the target has no plan, and needs a limit for its rules"
        return _verdict(plant, [f"for the target {target}: {error}"], "")

    faults = [
        *_faults_in_plans(plant, front),
        *_faults_in_point(front, 0, on_path(limits)(), f"for the target {target}"),
        *_faults_in_point(front, 1, best, "beside a target"),
    ]
    emitted = plain_evaluator.emitted(plant, plain_plan(front.instance, front.decisions, 0))
    if (np.dot(years(plant), emitted) > np.add(limits, TOLERANCE * target["base"])).any():
        faults.append(f"our plan leaves the path of the target {target}")
    is_free = front.profit[0] >= front.profit[1] - GAP * scale_at(front, 0, floor=1)
    return _verdict(plant, faults, f"the target {'is free' if is_free else 'costs profit'}")


def _check_unbounded(plant, kind, far):
    """The textbook's profit must grow with its stand-in for the limits that are missing."""
    near, further = (_textbook(plant, kind, most)(gap=1e-3) for most in (far, 10 * far))
    is_known = near is not None and None not in (near.profit, further)
    is_bounded = is_known and further.bound < near.profit + 1e-2
    return _verdict(plant, ["refused, though profit has a bound"] * is_bounded, "unbounded")


def _verdict(plant, faults, otherwise):
    return f"FAULT in {plant['name']}: {'; '.join(faults)}" if faults else otherwise


def check_seed(seed, kind="linear", solve="both"):
    """A few words on the front and on a target, or a line that starts with FAULT.

    With `solve="front"`, no target is tried.
    """
    plant, rules = drawn_firm(seed, kind)
    far = FAR * instance_of(plant).data.typical_quantity.max()
    textbook = partial(_textbook, plant, kind, far)
    if kind == "linear":
        units = OWN_UNITS if rules else drawn_units(plant, seed)
        verdict = agreement_linear.check(plant, seed % 2 == 1, rules, units, far)
    else:
        verdict = _check_priced(plant, rules, textbook)
    if verdict == "unbounded" and not rules:
        return _check_unbounded(plant, kind, far)
    if solve == "front" or not verdict.startswith("agrees"):
        return verdict
    on_target = _check_target(plant, rules, textbook, seed)
    return on_target if on_target.startswith("FAULT") else f"{verdict}; {on_target}"
