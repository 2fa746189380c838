import pytest
from pytest import approx

from tests.support.on_paper import NEW_ONLY, POOLED, TWINS, best, broken, judged, refusal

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
