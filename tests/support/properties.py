"""What must hold for every plant, against references that share no code with mrplan.

A plant is the nested dict of a JSON file. Each check returns what it met, so that a test can tell
that its seeds reach the cases that matter.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pytest import approx

import mrplan
from mrplan.models.axes import NEW, REMAN
from mrplan.models.builder import family_blocks
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans, join
from mrplan.models.presolve.dominance import presolve, with_finite_production
from mrplan.models.presolve.propagation import PropagatedBounds
from tests.support import plain_evaluator
from tests.support.agreement_linear import with_limits
from tests.support.random_plants import in_other_units, reordered
from tests.support.solving import HIGHS_OPTIONS, hold, minimise, model_holding, solve
from tests.support.textbook import TextbookSolver
from tests.support.textbook_plant import KINDS


def close(value):
    return approx(value, rel=1e-6, abs=1e-5)


def sample_plans(instance, seed, count=2):
    """Plans at random corners of the model, each also with one decision moved; and a wild one."""
    random, data = np.random.default_rng(seed), instance.data
    wild = [_wild_plan(data, random) for _ in range(count)]
    corners = [_corner(instance, plan, random) for plan in wild]
    corners = [plan for plan in corners if plan is not None]
    moved = [_moved(data, plan, random) for plan in corners for _ in range(2)]
    return join([*corners, *moved, wild[0]])


def _wild_plan(data, random):
    """Prices near those that leave demand for both products, and all else anywhere."""
    most = PropagatedBounds(with_finite_production(data)).most_production
    price = data.max_price.copy()
    price[NEW] *= random.uniform(0.55, 0.75, price[NEW].shape)
    on_new, on_reman = data.demand_slope[REMAN].swapaxes(0, 1)
    preference = np.divide(on_new, -on_reman, out=np.zeros_like(on_new), where=on_reman != 0)
    price[REMAN] = preference * price[NEW] * random.uniform(0.92, 1, preference.shape)
    return Plans(
        production=(most * random.uniform(-0.3, 1, most.shape).clip(0))[None],
        price=price.clip(data.min_price, data.max_price)[None],
        investment=(data.max_investment * random.random(len(most)))[None],
        projects=random.random((1, len(data.members.projects))) < 0.5,
    )


def _at_prices_and_investments(model, plan):
    """With these held, any plant's model is linear."""
    for f, block in enumerate(family_blocks(model)):
        own = slice(2 * f, 2 * f + 2)
        variables = [*block.price.values(), *block.investment.values()]
        values = [*plan.price[0, own].ravel(), *plan.investment[0, own]]
        for variable, value in zip(variables, values, strict=True):
            hold(variable, value)
    return model


def _corner(instance, plan, random):
    """The best plan for a random aim, at this plan's prices and investments."""
    model, aim = _at_prices_and_investments(mrplan.build_model(instance), plan), 0
    for block in family_blocks(model):
        for amount in (*block.production.values(), *block.returns.values()):
            aim += random.normal() * amount
    aim += sum(10 * random.normal() * model.taken[name] for name in instance.projects)
    return None if minimise(model, aim) is None else mrplan.plan_of(model)


def _moved(data, plan, random):
    choices = ["production"] * 4 + ["price", "investment"] * (not data.is_linear)
    choices += ["returns"] * (plan.returns is not None) + ["projects"] * (plan.projects is not None)
    name = random.choice(choices)
    values = getattr(plan, name).copy()
    if name == "returns" and random.random() < 0.5:
        return replace(plan, returns=None)
    is_decision = {
        "price": data.sets_prices.repeat(2),
        "investment": data.max_investment > 0,
        "production": data.has_product,
        "returns": data.stores_cores,
    }.get(name, np.ones(values.shape[1], bool))
    if not is_decision.any():
        return plan
    at = (0, random.choice(np.flatnonzero(is_decision)), *map(random.integers, values.shape[2:]))
    if name == "projects":
        values[at] ^= True
    else:
        values[at] = max(0, values[at] * random.choice([0, 0.8, 1.2]) + random.normal(0, 0.3))
    return replace(plan, **{name: values})


def plain_plan(instance, plans, k):
    """Plan `k`, in the layout that the plain judge reads."""
    families = {}
    for f, name in enumerate(instance.members.families or [None]):
        families[name] = {
            f"{decision}_{kind}": getattr(plans, decision)[k, i].tolist()
            for decision in ("production", "price", "investment")
            for i, kind in enumerate(KINDS, 2 * f)
        }
        if plans.returns is not None and not np.isnan(plans.returns[k, f]).all():
            families[name]["returns"] = plans.returns[k, f].tolist()
    taken = [name for p, name in enumerate(instance.projects) if plans.projects[k, p]]
    starts = {
        name: int(plans.project_starts[k, p])
        for p, name in enumerate(instance.projects)
        if plans.project_starts is not None and not np.isnan(plans.project_starts[k, p])
    }
    return {"families": families, "projects": taken, "project_starts": starts}


def check_against_plain_evaluator(plant, instance, plans):
    evaluated, met = evaluate_plans(instance.data, plans), Counter()
    for k in range(len(plans)):
        verdict = plain_evaluator.evaluate(plant, plain_plan(instance, plans, k))
        assert evaluated.feasible[k] == (verdict.violation < 1e-6), evaluated.broken(k)
        assert bool(evaluated.broken(k)) != evaluated.feasible[k]
        # The figures of a plan whose cores do not add up have no agreed meaning.
        if not any(
            "returns" in note or "cores" in note or "yield" in note for note in evaluated.broken(k)
        ):
            assert evaluated.profit[k] == close(verdict.profit)
            assert evaluated.emissions[k] == close(verdict.emissions)
        met["feasible" if evaluated.feasible[k] else "infeasible"] += 1
    return met


def check_against_model(instance, plans):
    """The model allows a plan exactly if it is feasible, and then gives it the same figures."""
    evaluated, met = evaluate_plans(instance.data, plans), Counter()
    is_unlimited = np.isinf(PropagatedBounds(instance.data).most_production)
    worth_making = np.where(
        is_unlimited, with_finite_production(instance.data).max_production, np.inf
    )
    for k in np.flatnonzero((plans.production <= worth_making + 1e-9).all(axis=(1, 2))):
        model = model_holding(instance, evaluated, k)
        assert evaluated.feasible[k] == (model is not None), evaluated.broken(k)
        if model is not None:
            assert pyo.value(model.profit) == close(evaluated.profit[k])
            assert pyo.value(model.emissions) == close(evaluated.emissions[k])
        met["feasible" if evaluated.feasible[k] else "infeasible"] += 1
    return met


def check_against_textbook(plant, shares=(0, 0.5), far=2e4):
    """Both models have the textbook's least emissions, and its best profit at several limits.

    The textbook gets `far` as its limit on production. The profit of a plant that is refused as
    unbounded must go on growing with that.
    """
    instance = mrplan.Instance(**plant)
    textbook = TextbookSolver(with_limits(plant, far), HIGHS_OPTIONS)
    best = textbook.best_profit()
    try:
        models = [mrplan.build_model(instance), exact_model(presolve(instance.data))]
    except mrplan.InputError as error:
        assert "max_production" in str(error) or "max_returns" in str(error)
        if best is not None:
            further = TextbookSolver(with_limits(plant, 10 * far), HIGHS_OPTIONS).best_profit()
            assert further.profit > best.profit + 1e-3, error
        return "unbounded"
    if best is None:
        assert [solve(model) for model in models] == [None, None]
        return "infeasible"

    least = textbook.least_emissions().emissions
    limits = [least + 1e-6 * (1 + least) + share * (best.emissions - least) for share in shares]
    profits = {None: best.profit} | {limit: textbook.best_profit(limit).profit for limit in limits}
    for model in models:
        assert minimise(model, model.emissions) == close(least)
        for limit, profit in profits.items():
            if limit is not None:
                model.emission_limit = limit
            assert solve(model) == close(profit)
            plan = mrplan.plan_of(model)
            evaluated = evaluate_plans(instance.data, plan)
            assert evaluated.broken(0) == []
            assert evaluated.profit[0] == close(profit)
            assert evaluated.emissions[0] <= pyo.value(model.emissions) + 1e-5
            check_against_plain_evaluator(plant, instance, plan)
        model.emission_limit = 0.999 * least - 0.01
        assert solve(model) is None
    return "solved"


def check_trimming(plant, instance, plans):
    """At a feasible plan's prices, investments and emissions, no bound on what is worth making
    costs any profit.
    """
    evaluated = evaluate_plans(instance.data, plans)
    for k in np.flatnonzero(evaluated.feasible)[:1]:
        generous = mrplan.Instance(**with_limits(plant, 2e4))
        profits = []
        for data in (generous.data, instance.data, presolve(instance.data)):
            model = _at_prices_and_investments(exact_model(data), plans[k])
            model.emission_limit = evaluated.emissions[k] + 1e-4
            profits.append(solve(model))
        assert profits == close([profits[0]] * 3)
        assert profits[0] >= evaluated.profit[k] - 1e-5
    return evaluated.feasible.any()


def check_other_units(plant, instance, plans, money=1e3, quantity=1e-2, carbon=1e4):
    if any(values["demand_model"] == "paper" for values in instance.resolved.values()):
        money = quantity = 1
    restated = mrplan.Instance(**in_other_units(plant, money, quantity, carbon))
    same_plans = replace(
        plans,
        production=plans.production * quantity,
        price=plans.price * (money / quantity),
        returns=None if plans.returns is None else plans.returns * quantity,
    )
    one, other = evaluate_plans(instance.data, plans), evaluate_plans(restated.data, same_plans)
    assert other.profit / money == close(one.profit)
    assert other.emissions / carbon == close(one.emissions)
    assert other.feasible.tolist() == one.feasible.tolist()
    if instance.data.max_demand.reshape(instance.data.family_count, -1).any(axis=1).all():
        assert other.violation == close(one.violation)


def check_other_order(plant, instance, plans, seed):
    shuffled = mrplan.Instance(**reordered(plant, seed))
    families = [instance.members.families.index(name) for name in shuffled.families] or [0]
    products = [2 * f + j for f in families for j in (0, 1)]
    projects = [instance.members.projects.index(name) for name in shuffled.projects]
    same_plans = Plans(
        plans.production[:, products],
        plans.price[:, products],
        plans.investment[:, products],
        None if plans.returns is None else plans.returns[:, families],
        plans.projects[:, projects],
    )
    one, other = evaluate_plans(instance.data, plans), evaluate_plans(shuffled.data, same_plans)
    for figure in ("profit", "emissions", "violation"):
        assert getattr(other, figure) == close(getattr(one, figure))
