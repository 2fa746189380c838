from pytest import approx

from tests.support.on_paper import HALVED, NEW_ONLY, POOLED, judged

STOCKED = NEW_ONLY.replace(initial_stock_new=5, closing_value_new=2)


def test_opening_stock_is_not_free_to_use_up():
    assert judged(STOCKED, [0, 5]).profit == approx(100 - 15 - 10)
    assert judged(STOCKED, [4, 6]).profit == approx(100 - 30)


def test_closing_stock_is_discounted_and_opening_stock_is_not():
    evaluated = judged(STOCKED.replace(**HALVED), [4, 6])
    assert evaluated.costs["stock_value"] == approx(10 - 10 / 4)


def test_cores_are_valued_alike():
    store = POOLED.replace(initial_cores=3, max_cores=9, core_closing_value=0.5, **HALVED)
    evaluated = judged(store, [0, 0], [4, 6], returns=[[1, 14]])
    assert evaluated.costs["stock_value"] == approx(1.5 - 4 / 4)


def test_opening_cores_have_their_value_even_where_none_can_be_stored():
    instance = POOLED.replace(initial_cores=3, core_closing_value=0.5)
    assert judged(instance, [0, 0], [4, 6]).profit == approx(90 - 1.5)


def test_a_value_that_can_have_no_effect_draws_a_warning():
    idle = POOLED.replace(closing_value_reman=1, core_closing_value=1)
    assert [warning.split()[0] for warning in idle.warnings] == [
        "closing_value_reman",
        "core_closing_value",
    ]
    assert "stock_value" not in judged(idle, [4, 6]).costs
