"""Rules whose numbers are too far apart for a solver."""

import pytest
from pytest import approx

import mrplan
from tests.support.cases import TINY
from tests.support.on_cue import fail_highs_after
from tests.support.on_paper import NEW_ONLY

PROJECTS = {name: {"cost": cost, "emission_saving_new": 0.5} for name, cost in [("a", 1), ("b", 2)]}
Q, A, B = 'production["new", 2]', 'taken["a"]', 'taken["b"]'
PLANTS = {
    "linear": NEW_ONLY.replace(projects=PROJECTS, max_production_new=8, holding_cost_new=1),
    "priced": TINY.replace(projects=PROJECTS, periods=2),
}


@pytest.mark.usefixtures("points_only")
@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    "rule",
    [
        "{Q} + {M} * {A} + {M} * {B} <= {M} + 2",
        "{M} + 1 <= {Q} + {M} * {A} + {M} * {B} <= {M} + 2",
        "7 - {M} <= {Q} - {M} * {A} <= 2",
    ],
)
@pytest.mark.slow
def test_a_huge_weight_gives_the_front_that_a_small_one_does(plant, rule):
    def front(weight):
        text = rule.format(Q=Q, A=A, B=B, M=weight)
        return mrplan.epsilon(PLANTS[plant].replace(rules=[f"r: {text}"]), points=2)

    huge, small = front(1e9), front(30)
    assert set(huge.points.status) == {"optimal"}
    assert huge.objectives == approx(small.objectives, abs=1e-2)


def test_each_rule_keeps_its_position_in_the_model():
    rules = [f"both: 7 - 1e9 <= {Q} - 1e9 * {A} <= 2", f"plain: {Q} <= 5"]
    rows = mrplan.build_model(PLANTS["linear"].replace(rules=rules)).rules_of_the_instance
    assert [row.has_ub() for row in rows.values()] == [True, True, False]
    assert rows[2].ub == 5


@pytest.mark.parametrize("job", [mrplan.check, mrplan.epsilon])
@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    "rule", [f"1e-9 * {Q} >= 1e15", "1e-9 * emitted[1] <= -1e15", f"1e-9 * {A} == 1e15"]
)
@pytest.mark.slow
def test_a_limit_far_out_of_reach_is_infeasible_by_name(job, plant, rule):
    with pytest.raises(mrplan.InfeasibleError, match=r"the rule far is missed by 1e\+15\n"):
        job(PLANTS[plant].replace(rules=[f"far: {rule}"]))


def test_a_failure_names_the_rules_with_huge_weights(monkeypatch):
    rules = [f"huge: {Q} <= 1e9 * {A}", f"budget: 1e9 * {A} + 2e9 * {B} <= 2e9"]
    fail_highs_after(0, monkeypatch, "kUnknown")
    with pytest.raises(mrplan.SolverError, match="In the rule huge, a project's weight"):
        mrplan.epsilon(PLANTS["linear"].replace(rules=rules))
