"""Money by period and by year, on paper and against a spreadsheet's NPV."""

import warnings

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.cash_flow import CashFlow
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import plans_from
from mrplan.models.tables import year_columns
from mrplan.models.years import Years
from tests.support.on_paper import HALVED, NEW_ONLY, judged
from tests.support.random_horizons import horizon_plant


def npv(rate, flows):
    """As in a spreadsheet: the first flow is one period away."""
    return sum(flow / (1 + rate) ** t for t, flow in enumerate(flows, 1))


def test_a_project_is_paid_at_its_start_and_the_rest_of_its_life_comes_back():
    kiln = {"cost": 12, "life": 2, "first_period": 2, "cost_saving_new": 1}
    instance = NEW_ONLY.replace(
        projects={"kiln": kiln}, initial_stock_new=1, closing_value_new=2, **HALVED
    )
    cash = CashFlow.of(judged(instance, [4, 6], projects=["kiln"]))
    assert cash.operating[0] == approx([28, 48])
    assert cash.invested[0] == approx([2, 12])
    # The annuity is 16, since 16/2 + 16/4 = 12. The one that is left is worth 8 at the end.
    assert cash.residual_value == approx([8 + 2])
    assert cash.profit[0] == approx([28 - 2, 48 - 16 - 2])


@pytest.mark.parametrize("priced", [False, True])
def test_both_the_cash_and_the_profit_by_period_discount_to_the_profit(priced):
    for seed in range(40):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mrplan.InputWarning)
            data = mrplan.Instance(**horizon_plant(seed, priced)).data
        random = np.random.default_rng(seed)
        plan = plans_from(
            data,
            production=random.uniform(-2, 9, data.shape("product", "period")).clip(0),
            investment=random.random() * data.max_investment,
            projects=random.random(data.shape("project")) < 0.7,
            project_starts=random.integers(
                data.project_first_period, data.project_latest_start + 1
            ),
        )
        evaluated = evaluate_plans(data, plan)
        operating, invested, left, profit = (money[0] for money in CashFlow.of(evaluated))
        rate = (1 + data.discount_rate) ** (1 / data.periods_per_year) - 1
        net = operating - np.append(invested[1:], -left)
        assert npv(rate, net) - invested[0] == approx(evaluated.profit[0]), seed
        assert npv(rate, profit) == approx(evaluated.profit[0]), seed


@pytest.mark.parametrize(
    ("per_year", "totals", "shares"),
    [
        (2, [3, 12, 16], [1, 1, 0.5]),
        (12, [31], [5 / 12]),
        (2.5, [5, 26], [1, 1]),
        (0.5, [0.5, 0.5, 1, 1, 2, 2, 4, 4, 8, 8], [1] * 10),
    ],
)
def test_a_year_is_a_run_of_periods(per_year, totals, shares):
    years = Years.of(NEW_ONLY.replace(demand_new=[1] * 5, periods_per_year=per_year).data)
    assert years.total(np.array([1, 2, 4, 8, 16])) == approx(totals)
    assert years.share == approx(shares)


def test_years_are_named_by_their_periods_labels_and_unknown_without_any():
    assert year_columns(judged(NEW_ONLY, [4, 6]), [1]) is None
    columns = year_columns(judged(NEW_ONLY.replace(period_labels=["2027", "2028"]), [4, 6]), [1])
    assert columns["year_label"] == ["2027", "2028"]
    assert (columns["emissions"], columns["profit"]) == (approx([8, 12]), approx([28, 42]))
    assert Years.of(NEW_ONLY.replace(periods_per_year=1).data).labels == ("Year 1", "Year 2")
