"""The cells hold every plan's best prices, and state its revenue exactly."""

import numpy as np
import pytest
from witnesses import ROUNDING, all_cases, all_regions

from mrplan.models.relaxation.cells import value_of


def test_some_cell_holds_each_periods_best_prices():
    for witness, _ in all_regions():
        cells = witness.case.space.cells
        assert (witness.home(True, cells.low, cells.high) >= 0).all(), witness


def test_a_cells_forms_give_the_true_demand_and_revenue():
    random = np.random.default_rng(0)
    for case in all_cases():
        data, cells, terms = case.data, case.space.cells, case.space.cells.terms
        point = random.uniform(0, 2, (len(cells), 4))
        sold, investment = point[:, :2], point[:, 2:]
        price = value_of(cells.price, point)
        by_period = np.repeat(price[..., None], data.periods, axis=2)
        demand = data.demand(by_period, investment)[np.arange(len(cells)), :, cells.period]
        assert value_of(cells.lost, point) == pytest.approx(demand - sold, abs=ROUNDING)

        shortage = data.shortage_cost.T[cells.period] * (demand - sold)
        nonlinear = (price * sold - shortage).sum(axis=1) - value_of(cells.linear, point)
        stated = value_of(terms.volume, point) * value_of(terms.rate, point) * terms.used
        twice = terms.used[:, 2]
        assert stated[:, :2].sum(axis=1) == pytest.approx(nonlinear, abs=ROUNDING)
        assert stated[twice, 2:].sum(axis=1) == pytest.approx(nonlinear[twice], abs=ROUNDING)
