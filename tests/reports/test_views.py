"""What a result says in words, where it could mislead."""

from dataclasses import replace

import pytest
from plants import WORKS, changed, works_front, works_plan

import mrplan
from mrplan.reports.page.project_order import project_order
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.sweep_findings import sweep_findings
from mrplan.reports.views import front_view

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")


def test_a_project_enters_where_it_is_needed_and_not_at_the_cut_that_it_makes():
    # The filter cuts 25%. Up to 5%, selling fewer valves is cheaper.
    view = front_view(mrplan.epsilon(changed(WORKS, "projects.filter", cost=31), points=2))
    assert [entry.enters for entry in project_order(view.points + view.answer)] == ["5.0% to 10.0%"]


def test_the_advice_names_the_service_level_that_binds():
    plant = mrplan.Instance(
        **{"carbon_price": 0, "demand_reman": 5, "price_reman": 9},
        families={"gears": {"unit_cost_reman": 1, "emission_reman": 1}},
    )
    assert front_view(mrplan.epsilon(plant)).remarks[-1].endswith("min_service_reman for gears.")


def test_limits_that_share_a_plan_give_one_cut():
    view = front_view(mrplan.epsilon(WORKS, limits=[60, 60, 80]))
    assert [plan.heading for plan in view.answer] == ["25% less"]
    assert view.question.endswith("from the best plan here")


def test_a_part_that_adds_to_emissions_is_named_for_what_it_is():
    before = ShownPlan("before", WORKS, works_plan([10, 10], [15, 15]))
    after = ShownPlan("after", WORKS, works_plan([10, 10], [20, 20]), before)
    assert after.worded_parts[2] == ("Selling more", -10)


def test_a_cut_that_gains_is_put_down_to_the_gap():
    front = works_front()
    proof = replace(front.certificate, gap=front.certificate.gap + 0.2)
    poor_top = replace(front, decisions=front.decisions[[0, 0, 0]], certificate=proof)
    assert any("hides a more profitable plan" in said for said in front_view(poor_top).proof)


def test_an_interrupted_sweep_says_so():
    def press(stage, share):
        if "base" in stage:
            raise KeyboardInterrupt

    with pytest.raises(mrplan.Interrupted) as raised:
        mrplan.sweep(WORKS, parameter="carbon_price", values=[2], points=2, progress=press)
    sweep = raised.value.partial
    assert "interrupted" in sweep_findings(sweep, {"2": front_view(sweep.fronts["2"])})[-1]
