"""The cells hold every plan's best prices, and state its revenue exactly."""

import numpy as np
import pytest

from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.model import relaxed_families
from tests.support.cases import TINY
from tests.support.witnesses import ROUNDING, all_cases, priced_regions

pytestmark = pytest.mark.slow


def test_some_cell_holds_each_periods_best_prices():
    for witness, _ in priced_regions():
        cells = witness.space.cells
        assert (witness.home(True, cells.low, cells.high) >= 0).all(), witness


def test_a_cells_forms_give_the_true_demand_and_revenue():
    random = np.random.default_rng(0)
    for family in (f for case in all_cases() for f in case.families if f.planes):
        data, cells, terms = family.data, family.space.cells, family.space.cells.terms
        point = random.uniform(0, 2, (len(cells), 4))
        sold, investment = point[:, :2], point[:, 2:]
        price = value_of(cells.price, point)
        demand = np.einsum("jic,ci->cj", data.demand_slope[..., cells.period], price)
        demand += data.demand_base.T[cells.period] + data.green_demand.T[cells.period] * investment
        assert value_of(cells.lost, point) == pytest.approx(demand - sold, abs=ROUNDING)

        shortage = data.shortage_cost.T[cells.period] * (demand - sold)
        nonlinear = (price * sold - shortage).sum(axis=1) - value_of(cells.linear, point)
        stated = value_of(terms.volume, point) * value_of(terms.rate, point) * terms.used
        twice = terms.used[:, 2]
        assert stated[:, :2].sum(axis=1) == pytest.approx(nonlinear, abs=ROUNDING)
        assert stated[twice, 2:].sum(axis=1) == pytest.approx(nonlinear[twice], abs=ROUNDING)


def test_a_period_with_no_market_sells_its_green_demand_at_the_highest_prices():
    instance = TINY.replace(market_size=0, green_demand_new=3, max_production_reman=1)
    space = relaxed_families(presolve(instance.data))[0].space
    point = np.tile([0.5, 0, 1, 0], (len(space.cells), 1))
    prices = value_of(space.cells.price, point) * space.data.units.price
    assert prices == pytest.approx(np.full_like(prices, 10))
    lost = value_of(space.cells.lost, point)[:, 0] * space.data.units.quantity
    assert lost == pytest.approx(3 - 0.5 * space.data.units.quantity)
