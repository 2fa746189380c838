"""What `with_rules` reads off a Pyomo model, and what it refuses."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct
from pytest import approx

import mrplan
from tests.support.cases import TINY
from tests.support.on_paper import NEW_ONLY, POOLED, TWINS, best

PLANT = POOLED.replace(
    max_production_new=20,
    min_service_new=0,
    setup_cost_new=1,
    carbon_cap=3,
    resources={"line": {"capacity": 30, "per_unit_new": 2}},
    projects={"kiln": {"cost": 8, "emission_saving_new": 1}},
)


def running(code):
    """A rules function from a line of Python."""
    names = {"pyo": pyo, "C": pyo.Constraint, "Disjunct": Disjunct, "math": math}
    return lambda m: exec(code, names | {"m": m})


def test_constraints_are_found_wherever_they_stand():
    def rules(m):
        pumps = m.family["pumps"]
        m.most = pyo.Param(m.periods, initialize={1: 7, 2: math.inf}, mutable=True)
        m.cap = pyo.Constraint(m.periods, rule=lambda m, t: m.emitted[t] <= m.most[t])
        m.own = pyo.Block()
        m.own.made = pyo.Expression(expr=sum(pumps.production["new", :]) / 2)
        m.own.listed = pyo.ConstraintList()
        m.own.listed.add((1, m.own.made + 1, 9))
        pumps.equal = pyo.Constraint(expr=pumps.sold["new", 1] == 3)
        m.off = pyo.Constraint(expr=pumps.lost["new", 1] <= 0)
        m.off.deactivate()

    made = 'family["pumps"].production["new"'
    assert set(TWINS.with_rules(rules).rules) == {
        "cap[1]: emitted[1] <= 7",
        f"own.listed[1]: 0 <= 0.5 * {made}, 1] + 0.5 * {made}, 2] <= 8",
        'family[pumps].equal: family["pumps"].sold["new", 1] == 3',
    }


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("m.c = C(expr=m.returns[1] <= 2)", "c: returns[1] <= 2"),
        ("m.c = C(expr=m.investment['new'] <= 0.5)", 'c: investment["new"] <= 0.5'),
        ("m.c = C(expr=m.emissions <= 9)", "c: emitted[1] + emitted[2] <= 9"),
        ("m.c = C(expr=m.permits[1] <= 0)", "c: emitted[1] <= 3"),
        ("m.c = C(expr=m.project_cost['kiln'] <= 5)", 'c: 8 * taken["kiln"] <= 5'),
        ("m.taken['kiln'].fix(1)", 'fix.taken[kiln]: taken["kiln"] == 1'),
        ("m.investment['new'].fix(0)", 'fix.investment[new]: investment["new"] == 0'),
        ("m.stock['new', 1].setlb(2)", 'setlb.stock[new,1]: stock["new", 1] >= 2'),
        ("m.sold['new', 1].setub(4.0)", 'setub.sold[new,1]: sold["new", 1] <= 4'),
    ],
)
def test_terms_are_recorded_as_themselves(code, rule):
    assert PLANT.with_rules(running(code)).rules == (rule,)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("m.c = C(expr=m.price['new', 1] <= 20)", "c uses price[new,1]"),
        ("m.c = C(expr=m.price['new', 1] * m.sold['new', 1] >= 1)", "c uses price[new,1]"),
        ("m.c = C(m.periods, rule=lambda m, t: m.lost['new', t] <= 1)", "c[1] uses lost[new,1]"),
        ("m.c = C(expr=m.setup['new', 1] <= 0)", "uses setup[new,1]"),
        ("m.c = C(expr=m.overtime['line', 1] <= 0)", "uses overtime[line,1]"),
        ("m.c = C(expr=m.emitted[1] <= m.emission_limit / 2)", "uses emission_limit"),
        ("m.c = C(expr=m.emitted[1] * m.production['new', 1] <= 1)", "not linear in"),
        ("m.c = C(expr=m.investment['new'] * m.sold['new', 1] <= 1)", "not linear in"),
        ("m.c = C(expr=abs(m.stock['new', 1] - 2) <= 1)", "not linear in stock"),
        ("m.c = C(expr=math.nan * m.emitted[1] <= 1)", "NaN"),
        ("m.c = C(expr=m.emitted[1] <= math.nan)", "is no number"),
        ("m.c = C(expr=(m.emitted[1], m.emitted[2], 9))", "two constraints"),
        ("m.c = C(expr=m.demand['new', 1] <= 9)", "has no variable"),
        ("m.c = C(rule=lambda m: C.Infeasible)", "has no variable"),
        ("m.extra = pyo.Var()", "adds the variable extra"),
        ("m.aim = pyo.Objective(expr=m.emissions)", "adds the Objective aim"),
        ("m.b = pyo.BooleanVar()", "adds the BooleanVar b"),
        ("m.s = pyo.SOSConstraint(var=m.production, sos=1)", "adds the SOSConstraint s"),
        ("m.d = Disjunct()", "adds the Disjunct d"),
        ("m.stock_balance['new', 1].deactivate()", "deactivates the model's own stock_balance"),
        ("m.within_limit.set_value(m.emissions <= 3)", "the model's own within_limit"),
        ("del m.stock_balance['new', 1]", "removes or replaces the model's own stock_balance"),
        ("m.del_component(m.within_limit)", "removes or replaces the model's own within_limit"),
        ("m.profit.expr += 1", "the model's own profit"),
        ("m.profit.sense = pyo.minimize", "the model's own profit"),
        ("m.emitted[1] += 1", "the model's own emitted"),
        ("m.emission_limit = 5", "the model's own emission_limit"),
        ("m.production['new', 1].domain = pyo.Integers", "another domain"),
        ("m.production['new', 1].setub(21)", "beyond the instance's own 20"),
        ("m.price['new', 1].fix(11)", "price[new,1] is fixed"),
        ("m.investment['new'].unfix()", "investment[new] is freed"),
        ("m.stock['new', 1].fix()", "at no number"),
    ],
)
def test_all_else_is_refused_by_name(code, words):
    with pytest.raises(mrplan.InputError, match="build_model") as raised:
        PLANT.with_rules(running(code))
    assert words in str(raised.value)


@pytest.mark.parametrize(
    "code",
    [
        "x.setub(limit)",
        "x.setlb(limit / 100)",
        "x.setub(3 + 1 / limit)",
        "x.bounds = (0, limit)",
        "x.ub = limit",
        "x.fix(limit / 100)",
        "x.setub(pyo.value(limit))",
        "x.setub(m.within_limit.ub)",
        "m.share = pyo.Param(initialize=limit.value / 2, mutable=True); x.setub(m.share)",
        "m.share = pyo.Expression(expr=limit / 2); m.c = C(expr=x <= m.share)",
        "m.c = C(expr=x <= limit.value / 12)",
        "m.c = C(expr=x <= limit.value * m.taken['kiln'])",
    ],
)
def test_the_emission_limit_is_refused_however_it_is_used(code):
    with pytest.raises(mrplan.InputError, match="uses emission_limit"):
        PLANT.with_rules(running(f"x, limit = m.sold['new', 1], m.emission_limit; {code}"))


def test_a_parameter_of_the_users_own_is_taken_at_its_value():
    code = "m.most = pyo.Param(initialize=3, mutable=True); m.sold['new', 1].setub(m.most)"
    assert PLANT.with_rules(running(code)).rules == ('setub.sold[new,1]: sold["new", 1] <= 3',)


@pytest.mark.parametrize(
    "function", [running("m.c = m.emitted[1] <= 5"), lambda m: m.emissions <= 5]
)
def test_a_comparison_without_its_constraint_is_refused(function):
    with pytest.raises(mrplan.InputError, match="is a comparison, and no constraint"):
        NEW_ONLY.with_rules(function)


@pytest.mark.slow
def test_a_function_that_adds_nothing_draws_a_warning():
    long = NEW_ONLY.replace(demand_new=[t + 0.5 for t in range(150)])
    with pytest.warns(mrplan.InputWarning, match="added no constraint"):
        assert long.with_rules(running("m.c = C(rule=lambda m: C.Feasible)")) == long


def test_calls_chain_and_leave_the_instance_as_it_was():
    once = TINY.with_rules(running("m.c = C(expr=m.emitted[1] <= 9)"))
    twice = once.with_rules(running("m.c = C(expr=m.emitted[1] >= 1)"))
    assert (TINY.rules, twice.rules) == ((), (*once.rules, "c: emitted[1] >= 1"))


def test_a_rule_follows_changed_figures():
    instance = POOLED.with_rules(running("m.c = C(expr=m.returns[1] + m.returns[2] <= 8)"))
    assert best(instance).plans.production[0, 1].sum() == approx(8)
    assert best(instance.replace(reman_yield=0.5)).plans.production[0, 1].sum() == approx(4)


def test_a_rule_may_be_all_that_bounds_a_plant():
    granted = NEW_ONLY.replace(free_permits_new=7, carbon_price=1)  # any unit earns 2
    capped = granted.with_rules(running("m.c = C(expr=m.emissions <= 100)"))
    assert best(capped).profit == approx(100 + 50 * 2)
