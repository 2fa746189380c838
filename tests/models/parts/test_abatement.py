from pytest import approx

from tests.support.on_paper import NEW_ONLY, TWINS, best, broken, judged, refusal

INVESTMENT = {"investment_base": 9, "investment_scale": 5, "max_abatement_new": 0.75}


def test_investment_lowers_each_periods_rate():
    instance = NEW_ONLY.replace(emission_new=[2, 4], **INVESTMENT)
    evaluated = judged(instance, [4, 6], investment=[0.5, 0])
    assert evaluated.emitted[0] == approx([4 * 1, 6 * 2])
    assert evaluated.costs["investment"] == approx(5 * (3 - 1))


def test_each_family_invests_on_its_own():
    instance = TWINS.replace(families={"pumps": {}, "valves": INVESTMENT})
    made = [4, 6], [0, 0], [4, 6]
    evaluated = judged(instance, *made, investment=[0, 0, 1, 0])
    assert evaluated.family_emitted[0].sum(axis=1) == approx([20, 5])
    assert evaluated.profit == approx(140 - 40)
    assert broken(instance, *made, investment=[0.5, 0, 1.25, 0]) == [
        "valves: investment_new is outside 0 to 1 by 0.25",
        "pumps: investment_new needs an investment_base, but is above 0 by 0.5",
    ]


def test_a_plant_may_emit_nothing():
    evaluated = best(NEW_ONLY.replace(emission_new=0, carbon_price=5), limit=0)
    assert (evaluated.profit, evaluated.emissions) == (approx(70), 0)


def test_the_default_abatement_halves_the_exponent():
    instance = NEW_ONLY.replace(emission_new=16, investment_base=2)
    assert judged(instance, [4, 6], investment=[1, 0]).emissions == approx(10 * 4)
    assert "75%" in instance.warnings[0]


def test_refusals_and_warnings():
    assert "emission_new: is required" in refusal(NEW_ONLY, emission_new=None)
    assert "since emission_new varies" in refusal(NEW_ONLY, emission_new=[2, 3], investment_base=2)
    assert "is 1 or less" in refusal(NEW_ONLY, emission_new=1, investment_base=2)
    assert NEW_ONLY.replace(max_abatement_new=0.5).warnings == [
        "max_abatement_new has no effect without investment_base."
    ]
