"""Messages call a period by its label."""

import pytest

import mrplan
from mrplan.models.instance import same_figures
from tests.support.cases import TINY
from tests.support.on_paper import NEW_ONLY, broken, refusal

LABELLED = NEW_ONLY.replace(period_labels=["Feb", "Mar"])


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        (None, "period 2"),
        (["Feb", "Mar"], "Mar"),
        (["2026", "2027"], "2027"),
        (["14", "15"], "period 15"),
    ],
)
def test_a_broken_requirement(labels, name):
    instance = NEW_ONLY.replace(period_labels=labels, max_production_new=6)
    assert broken(instance, [4, 7]) == [f"{name}: production_new is above max_production_new by 1"]
    assert same_figures(instance, instance.replace(period_labels=["a", "b"]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"demand_new": [4, -1]}, "demand_new, Mar: got -1"),
        ({"demand_new": [4, 6, -1], "periods": 2}, "demand_new, period 3: got -1"),
        ({"min_stock_new": [0, 2], "max_stock_new": 1}, "min_stock_new, Mar: 2 is above"),
        ({"carbon_sale_price": [0, 1]}, "carbon_sale_price, Mar: "),
        ({"projects": {"kiln": {"cost": 1, "emission_saving_new": [1, 3]}}}, "3 a unit in Mar,"),
    ],
)
def test_a_fault_in_the_figures(changes, words):
    assert words in refusal(LABELLED, **changes)


def test_profit_without_a_bound():
    with pytest.raises(mrplan.InputError, match="in Mar, free permits"):
        mrplan.check(LABELLED.replace(free_permits_new=[0, 9], carbon_price=1))


def test_an_outlier():
    odd = LABELLED.replace(demand_new=[4, 600, 5], period_labels=["Feb", "Mar", "Apr"])
    assert "demand_new is 600 in Mar, but usually about 5." in mrplan.check(odd)


@pytest.mark.slow
def test_too_few_returns_in_the_papers_model():
    lacking = {"min_production_reman": [0, 2], "max_production_reman": 2, "max_returns": 1}
    with pytest.raises(mrplan.InfeasibleError, match="max_returns is 1 return too low in Mar"):
        mrplan.check(TINY.replace(period_labels=["Feb", "Mar"], **lacking))
