"""What a result says in words, where it could mislead."""

from dataclasses import replace

import numpy as np
import pytest

import mrplan
from mrplan.reports.answer import answer_lines
from mrplan.reports.differences import service
from mrplan.reports.page.project_order import project_order
from mrplan.reports.shown import period_table
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.sweep_findings import sweep_findings
from mrplan.reports.views import front_view
from tests.support.cases import DATA
from tests.support.on_paper import BOTH
from tests.support.plants import WORKS, changed, works_front, works_plan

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


def answer_of(*plans):
    return {line.label.strip(): line.values.tolist() for line in answer_lines(list(plans))}


def test_each_part_of_a_cut_is_named_for_what_is_done():
    before = ShownPlan("before", WORKS, works_plan([10, 10], [15, 15]))
    more = ShownPlan("more valves", WORKS, works_plan([10, 10], [20, 20]), before)
    both = ShownPlan("and fewer pumps", WORKS, works_plan([10, 2], [20, 20]), before)
    assert answer_of(more)["by selling more"] == [-10]
    assert "by selling less" not in answer_of(more)
    assert answer_of(more, both)["by selling less"] == [0, 16]
    assert answer_of(more, both)["by selling more"] == [-10, -10]


def test_remanufacturing_less_can_be_what_cuts():
    front = mrplan.target(DATA / "faults" / "reman_less.csv", cut=0.2)
    target, top = front_view(front).points
    assert answer_of(target)["by remanufacturing less"] == [70]
    assert "by remanufacturing more" not in answer_of(target)
    assert answer_of(replace(top, baseline=target))["by remanufacturing more"] == [-70]
    assert "stock" in period_table(front.evaluated, 0, None)  # a pool's is not all new


@pytest.mark.parametrize(
    ("families", "share", "name"),
    [
        (None, "7.1%", "remanufactured units"),
        ({"pumps": {}, "valves": {}}, "3.6%", "remanufactured units of pumps"),
    ],
)
def test_unserved_demand_is_told_by_product(families, share, name):
    instance = BOTH.replace(min_service_reman=0, families=families)
    made = instance.data.max_demand.copy()
    made[1, 0] -= 1
    plans = mrplan.Plans(made[None], instance.data.max_price[None], np.zeros((1, len(made))))
    plan = ShownPlan("plan", instance, plans)
    assert service(plan) == f"leaves 1 units unserved ({share} of demand; for {name}, 25.0%)"
    assert answer_of(plan)[f"for {name}"] == [0.25]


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
