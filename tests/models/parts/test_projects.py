import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.plans import plans_from
from tests.support.on_paper import HALVED, NEW_ONLY, POOLED, TWINS, best, broken, judged, refusal

FILTER = {"cost": 12, "emission_saving_new": 0.5}
BOILER = {"cost": 20, "emission_saving_new": 1}


def test_a_project_acts_from_its_first_period():
    project = FILTER | {"first_period": 2, "cost_saving_new": 1}
    instance = NEW_ONLY.replace(projects={"filter": project})
    taken, left = judged(instance, [4, 6], projects=["filter"]), judged(instance, [4, 6])
    assert taken.emitted[0] == approx([8, 9])
    assert taken.profit == approx(70 + 6 - 12)
    assert (left.profit, left.emissions) == (approx(70), approx(20))


@pytest.mark.parametrize(
    ("life", "first", "charge"), [(None, 2, 12), (8, 1, 3), (8, 2, 1.5), (1, 1, 12)]
)
def test_the_charge_is_the_share_of_its_life_within_the_horizon(life, first, charge):
    instance = NEW_ONLY.replace(projects={"filter": FILTER | {"life": life, "first_period": first}})
    assert judged(instance, [4, 6], projects=["filter"]).costs["project"] == approx(charge)


def test_a_familys_own_saving_replaces_the_common_one():
    project = FILTER | {"families": {"valves": {"emission_saving_new": 2}}}
    instance = TWINS.replace(projects={"filter": project})
    evaluated = judged(instance, [4, 6], [0, 0], [4, 6], projects=["filter"])
    assert evaluated.family_emitted[0].sum(axis=1) == approx([15, 0])


@pytest.mark.parametrize(("limit", "cost"), [(20, 0), (19, 12), (14, 20), (9, 32)])
def test_projects_are_taken_whole_as_the_limit_falls(limit, cost):
    instance = NEW_ONLY.replace(projects={"filter": FILTER, "boiler": BOILER})
    assert best(instance, limit).profit == approx(70 - cost)


def test_at_most_one_of_a_group_is_taken():
    group = {"group": "heat"}
    instance = NEW_ONLY.replace(projects={"filter": FILTER | group, "boiler": BOILER | group})
    assert best(instance, limit=9) is None
    assert broken(instance, [4, 6], projects=["filter", "boiler"]) == [
        "the projects taken of the group heat exceed one by 1"
    ]


def test_a_project_may_make_units_dearer():
    instance = POOLED.replace(
        max_returns=1, projects={"filter": FILTER | {"cost_saving_new": [-1, -2]}}
    )
    assert best(instance).profit == approx(74)
    # Making the 8 new units early halves their extra cost.
    assert best(instance, limit=14).profit == approx(74 - 12 - 8)


def test_savings_that_could_make_a_rate_negative_are_refused():
    large = {"cost": 1, "emission_saving_new": 1.5}
    assert "a and b could save 3 a unit in period 1, but it emits only 2" in refusal(
        NEW_ONLY, projects={"a": large, "b": large}
    )
    assert "emits only 1 at full investment" in refusal(
        NEW_ONLY, projects={"a": large}, investment_base=2, max_abatement_new=0.5
    )
    rivals = dict.fromkeys("ab", large | {"group": "heat"})
    assert best(NEW_ONLY.replace(projects=rivals), limit=5).profit == approx(69)


def test_other_refusals():
    assert "projects.a.cost: is required" in refusal(NEW_ONLY, projects={"a": {}})
    late = FILTER | {"first_period": 3}
    assert "is 3, after the last period" in refusal(NEW_ONLY, projects={"a": late})
    assert "projects.a.life: got 0" in refusal(NEW_ONLY, projects={"a": FILTER | {"life": 0}})
    assert "semicolon" in refusal(NEW_ONLY, projects={"a;b": FILTER})


@pytest.mark.parametrize(
    ("life", "start", "charge"),
    [(None, 1, 12), (None, 2, 6), (2, 1, 12), (2, 2, 4), (3, 1, 12 * 6 / 7), (0.5, 2, 6)],
)
def test_the_charge_is_the_annuity_that_falls_in_the_horizon(life, start, charge):
    project = FILTER | {"life": life, "latest_start": 2}
    instance = NEW_ONLY.replace(projects={"filter": project}, **HALVED)
    evaluated = judged(instance, [4, 6], projects=["filter"], starts=[start])
    assert evaluated.costs["project"] == approx(charge)


def test_a_project_acts_from_the_start_that_the_plan_gives_or_else_its_first_period():
    project = FILTER | {"latest_start": 2, "cost_saving_new": 1}
    instance = NEW_ONLY.replace(projects={"filter": project})
    late = judged(instance, [4, 6], projects=["filter"], starts=[2])
    assert (late.emissions, late.profit) == (approx(17), approx(70 + 6 - 12))
    for starts in None, [np.nan]:
        assert judged(instance, [4, 6], projects=["filter"], starts=starts).emissions == approx(15)
    assert judged(instance, [4, 6], starts=[2]).profit == approx(70)


def test_a_start_outside_the_projects_periods_makes_a_plan_infeasible():
    projects = {"filter": FILTER, "boiler": BOILER | {"first_period": 2}}
    instance = NEW_ONLY.replace(projects=projects)
    plan = vars(plans_from(instance.data, production=[[4, 6], [0, 0]], projects=True))
    swapped = mrplan.Plans(**plan | {"project_starts": np.array([[2, 1]])})
    assert mrplan.evaluate(instance, plans=swapped).evaluated.broken(0) == [
        "the start of boiler is before its first_period by 1",
        "the start of filter is after its latest_start by 1",
    ]
    for start in 0, 1.5, 3:
        with pytest.raises(mrplan.InputError, match="project_starts must be periods from 1 to 2"):
            mrplan.evaluate(instance, plans=mrplan.Plans(**plan | {"project_starts": [[1, start]]}))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"latest_start": 3}, "is 3, after the last period; give its position, 1 to 2."),
        ({"first_period": 2, "latest_start": 1}, "is period 1, before first_period (period 2)"),
    ],
)
def test_a_latest_start_out_of_range_is_refused(keys, words):
    said = refusal(NEW_ONLY, projects={"filter": FILTER | keys})
    assert said.startswith(f"projects.filter.latest_start: {words}")


def test_a_project_may_be_cheaper_and_dirtier():
    coal = {"cost": 1, "emission_saving_new": -1, "cost_saving_new": 2}
    instance = NEW_ONLY.replace(projects={"coal": coal})
    assert (best(instance).profit, best(instance).emissions) == (approx(89), approx(30))
    assert best(instance, limit=29).profit == approx(70)
