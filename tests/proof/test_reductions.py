"""Each reduction, on or off, leaves the optimum of the plain model as it is."""

import warnings
from functools import cache

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.exact import exact_model
from mrplan.models.presolve import validity
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.validity import REDUCTIONS
from tests.support.agreement_priced import on_own_thread
from tests.support.on_paper import POOLED
from tests.support.plain_model import (
    OVER_TIME,
    Milp,
    limited_plant,
    plain_model,
    switched_off,
    with_far_limits,
)
from tests.support.random_rules import random_rules

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mrplan.InputWarning")]

SEEDS = [*range(120), *range(OVER_TIME, OVER_TIME + 80)]
SHARES = 0.1, 0.55
"""The emission limits, as shares of the way from the cleanest plan to the most profitable."""


@cache
def plant(seed, priced=False):
    """Every fourth has rules."""
    instance = limited_plant(seed, priced)
    if seed % 4 != 1:
        return instance
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mrplan.InputWarning)
        return instance.with_rules(on_own_thread(random_rules, instance, seed))


@cache
def plain_optima(seed):
    """The least emissions, some limits, and the most profit within each. None if infeasible."""
    model = plain_model(plant(seed))
    problem = Milp(model)
    if (most_profit := problem.maximise(model.profit.expr)) is None:
        return None
    top, least = model.emissions(), -problem.maximise(-model.emissions)
    limits = [least + share * (top - least) + 1e-3 for share in SHARES]
    profits = [problem.maximise(model.profit.expr, limit) for limit in limits]
    return least, [*limits, 2 * top + 1], [*profits, most_profit]


def about(profits, instance):
    return approx(profits, rel=1e-5, abs=1e-5 * instance.data.units.money)


def test_a_reduction_is_off_wherever_one_that_it_relies_on_is():
    data = POOLED.data
    with switched_off(validity.BOUND_PROPAGATION):
        still_on = {reduction for reduction in REDUCTIONS if reduction.applies_to(data)}
    assert still_on == {
        validity.COEFFICIENT_TIGHTENING,
        validity.NONNEGATIVE_EMISSIONS,
        validity.SHADOW_PRICES,
    }


@pytest.mark.parametrize("seeds", np.reshape(SEEDS, (10, -1)).tolist(), ids=min)
def test_the_presolved_model_has_the_optima_of_the_plain_one(seeds):
    for seed in seeds:
        model = exact_model(presolve(plant(seed).data))
        problem = Milp(model)
        if plain_optima(seed) is None:
            assert problem.maximise(model.profit.expr) is None, seed
            continue
        least, limits, profits = plain_optima(seed)
        found = [problem.maximise(model.profit.expr, limit) for limit in limits]
        assert found == about(profits, plant(seed)), seed
        assert -problem.maximise(-model.emissions) == approx(least, rel=1e-5, abs=1e-4), seed


def test_presolve_lets_a_period_that_makes_nothing_collect_for_later_ones():
    early = POOLED.replace(max_returns=[6, 0], max_cores=6, max_production_reman=[0, 6])
    plain, presolved = plain_model(with_far_limits(early)), exact_model(presolve(early.data))
    optima = [Milp(model).maximise(model.profit.expr) for model in (plain, presolved)]
    assert plain.returns[1].value == approx(6)
    assert optima[1] == approx(optima[0])


@pytest.mark.parametrize(
    "off",
    [(), *zip(REDUCTIONS), REDUCTIONS],
    ids=lambda off: off[0].name if len(off) == 1 else f"{len(off)} off",
)
def test_linear_fronts_have_the_plain_optima_whichever_reductions_are_off(off):
    over_time = range(OVER_TIME, OVER_TIME + 8) if len(off) != 1 else ()  # with all on, or all off
    for seed in [*range(24), *over_time]:
        instance, optima = plant(seed), plain_optima(seed)
        with switched_off(*off):
            if optima is None:
                with pytest.raises(mrplan.InfeasibleError):
                    mrplan.epsilon(instance, points=2, jobs=1)
                continue
            _, limits, profits = optima
            front = mrplan.epsilon(instance, limits=limits, gap=1e-6, jobs=1)
        assert front.profit == about(profits, instance), seed
        assert front.bounds == about(profits, instance), seed


def priced_front(seed):
    try:
        return mrplan.epsilon(plant(seed, priced=True), points=3, gap=1e-3, time_limit=20, jobs=1)
    except mrplan.InfeasibleError:
        return None


@pytest.mark.parametrize("seed", [*range(8), *range(OVER_TIME, OVER_TIME + 3)])
def test_priced_fronts_are_the_same_without_the_reductions_that_they_can_do_without(seed):
    optional = validity.DOMINANCE, validity.COEFFICIENT_TIGHTENING, validity.PROJECT_TOTALS
    optional += validity.LOT_SIZING_CUTS, validity.LAGRANGIAN_DECOMPOSITION
    with switched_off(*optional):
        without = priced_front(seed)
    with_all = priced_front(seed)
    assert (without is None) == (with_all is None)
    for one, other in ((without, with_all), (with_all, without)) if with_all else ():
        noise = 1e-6 * (np.abs(one.profit).max() + one.instance.data.units.money)
        assert (one.profit <= other.envelope.at(one.emissions * (1 + 1e-8) + 1e-8) + noise).all()
        assert one.profit[-1] == approx(other.profit[-1], rel=2e-3, abs=noise)


@pytest.mark.parametrize("off", [validity.SPATIAL_RELAXATION, validity.BOUND_PROPAGATION])
def test_a_priced_plant_is_refused_without_its_relaxation(off):
    with switched_off(off), pytest.raises(mrplan.InputError, match="not known to be valid"):
        mrplan.epsilon("paper", points=2)


def test_the_searches_refuse_a_plant_whose_box_is_not_valid():
    for name in ("paper", "plant"):
        with switched_off(validity.SEARCH_BOX), pytest.raises(mrplan.InputError, match="searched"):
            mrplan.search(name, algorithm="random", evaluations=10)


def test_every_reduction_applies_to_every_plant_that_can_be_written_today():
    features = set().union(*(plant(seed).data.features for seed in SEEDS))
    features = features.union(*(limited_plant(seed, True).data.features for seed in range(60)))
    for reduction in REDUCTIONS:
        assert features <= reduction.valid_for
        # So the random plants draw all that the reductions claim to cover.
        assert reduction.valid_for - features == {validity.LINEAR_COST, "negative quality_spread"}
