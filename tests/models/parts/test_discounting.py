import pytest
from pytest import approx

from mrplan.models.instance import same_figures
from tests.support.on_paper import HALVED, NEW_ONLY, best, judged, refusal


def test_money_flows_at_a_periods_end_and_emissions_are_not_discounted():
    evaluated = judged(NEW_ONLY.replace(**HALVED), [4, 6])
    assert evaluated.profit == approx(28 / 2 + 42 / 4)
    assert evaluated.costs["production"] == approx(12 / 2 + 18 / 4)
    assert evaluated.emissions == approx(20)


def test_all_money_passes_through_its_periods_weight():
    every_cost = NEW_ONLY.replace(
        demand_new=[0, 10],
        unit_cost_new=2,
        emission_new=1,
        max_production_new=[0, 10],
        carbon_price=3,
        carbon_sale_price=1,
        carbon_cap=[2, 4],
        resources={
            "line": {"capacity": 6, "per_unit_new": 1, "max_overtime": "inf", "overtime_cost": 2}
        },
        projects={"jig": {"cost": 1, "cost_saving_new": 1}},
        **HALVED,
    )
    # The first period sells 2 permits. The second pays for making 10 units less the jig's saving,
    # for 6 permits and for 4 hours of overtime. The jig itself is paid for at the start.
    right = 2 / 2 + (100 - 20 + 10 - 18 - 8) / 4 - 1
    assert judged(every_cost, [0, 10], projects=["jig"]).profit == approx(right)
    assert best(every_cost).profit == approx(right)


def test_permits_are_paid_in_the_period_of_settlement():
    instance = NEW_ONLY.replace(carbon_price=1, compliance_periods=2, **HALVED)
    assert judged(instance, [4, 6]).costs["carbon"] == approx(20 / 4)


@pytest.mark.parametrize(
    ("keys", "per_year"),
    [
        ({"period_labels": ["2027", "2028"]}, 1),
        ({"period_labels": ["Jan", "Feb"]}, 12),
        ({"period_labels": ["Jan", "Feb"], "periods_per_year": 13}, 13),
        ({"periods_per_year": 0.5}, 0.5),
    ],
)
def test_the_rate_is_per_year(keys, per_year):
    v = 1.08 ** (-1 / per_year)
    assert judged(NEW_ONLY.replace(discount_rate=0.08, **keys), [4, 6]).profit == approx(
        28 * v + 42 * v**2
    )


def test_labels_that_set_the_length_of_a_period_count_as_figures_only_with_a_rate():
    years, months = (NEW_ONLY.replace(period_labels=p) for p in (["2027", "2028"], ["Jan", "Feb"]))
    assert years.fingerprint == months.fingerprint
    assert same_figures(years, months.replace(periods_per_year=12))
    years, months = years.replace(discount_rate=0.08), months.replace(discount_rate=0.08)
    assert years.fingerprint != months.fingerprint
    assert not same_figures(years, months)
    assert same_figures(years, months.replace(periods_per_year=1))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"discount_rate": 8}, "discount_rate: got 8; give a number that is from 0 to 1, such as"),
        ({"discount_rate": -0.1}, "discount_rate: got -0.1"),
        ({"discount_rate": 0.08}, "periods_per_year: is required with a discount_rate"),
        ({"periods_per_year": 0}, "periods_per_year: got 0"),
        ({"periods_per_year": 1e-9}, "periods_per_year: makes the horizon 2e+09 years long"),
        (HALVED | {"periods_per_year": 0.01}, "discount_rate: leaves the last period's money"),
    ],
)
def test_bad_input_is_refused(keys, words):
    assert words in refusal(NEW_ONLY, **keys)
