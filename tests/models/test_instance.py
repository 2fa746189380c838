import inspect
import math
import pickle
import re

import numpy as np
import pytest

import mrplan
from mrplan import InputError, Instance
from mrplan.files.results.fronts import front_for
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.schema import ALL_PARAMETERS
from tests.support.cases import MONTHLY, PAPER, ROOT, TINY


def test_is_frozen_hashable_and_picklable():
    with pytest.raises(AttributeError, match="replace"):
        PAPER.carbon_price = 1
    with pytest.raises(ValueError, match="read-only"):
        OneFamily.of(PAPER.data).carbon_price[0] = 1
    assert {pickle.loads(pickle.dumps(PAPER)), Instance(**PAPER.to_dict())} == {PAPER}


def test_help_describes_every_argument():
    def described(subject):
        return set(re.findall(r"^    \**(\w+): ", inspect.getdoc(subject), re.MULTILINE))

    assert described(Instance) == {*ALL_PARAMETERS, "families", "resources", "projects", "rules"}
    assert "new unit. A series (money per unit). It is required." in " ".join(
        Instance.__doc__.split()
    )
    methods = PAPER.replace, PAPER.with_rules, PAPER.unit_of
    for function in (*methods, mrplan.generate, mrplan.build_model, mrplan.plan_of):
        assert described(function) == set(inspect.signature(function).parameters)


def test_the_models_worked_example_has_the_figures_stated():
    page, names = (ROOT / "docs" / "model.md").read_text(encoding="utf-8"), {}
    exec(page.split("```python")[1].split("```")[0], names)
    judged = names["evaluated"].iloc[0]
    assert (judged.emissions, judged.profit, judged.feasible) == pytest.approx((40, 94, True))


def test_defaults():
    assert PAPER.periods == 5
    assert abated_rate(PAPER.data, np.array([0.5, 1]))[:, 0] == pytest.approx([25**0.75, 12**0.5])
    assert OneFamily.of(TINY.data).max_price.tolist() == [[10], [10]]
    assert TINY.max_stock_new == math.inf


def test_replacing_the_only_series_keeps_the_horizon():
    assert TINY.replace(carbon_price=[1, 2, 3]).replace(carbon_price=1).periods == 3


def test_remanufacturing_cost_from_quality():
    instance = TINY.replace(unit_cost_reman=None, reman_cost_factor=0.8, quality_spread=0.75)
    assert OneFamily.of(instance.data).unit_cost[1, 0] == pytest.approx(0.8 * math.exp(0.75))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"carbon_prise": 1}, "Did you mean carbon_price"),
        ({"unit_cost_new": -1}, "unit_cost_new: got -1"),
        ({"unit_cost_new": math.nan}, "unit_cost_new: got nan"),
        ({"max_price_new": math.inf}, "max_price_new: is too large"),
        ({"carbon_cap": True}, "carbon_cap: got True"),
        ({"carbon_cap": 10**400}, "carbon_cap: is too large"),
        ({"reman_preference": [0.5, 0.5, 1, 0.5, 0.5]}, "reman_preference, period 3"),
        ({"carbon_price": [1, 2]}, "carbon_price: has 2 values for 5 periods"),
        ({"periods": 10**9}, "periods: got 1000000000"),
        ({"min_price_new": 7}, "min_price_new: 7 is above max_price_new"),
        ({"emission_new": 0.5}, "max_abatement_new: is required since"),
        ({"initial_stock_new": [1, 2]}, "give one number"),
        ({"demand_model": "market"}, "market_size: is required"),
        ({"demand_model": "papre"}, "Did you mean paper"),
        ({"max_price_new": None}, "max_price_new: is required"),
        ({"reman_cost_factor": 1}, "not both"),
        ({"unit_cost_reman": None, "reman_cost_factor": 1}, "quality_spread: is required"),
        ({"name": "a\nb"}, "control character"),
    ],
)
def test_faults_name_the_field(changes, words):
    with pytest.raises(InputError, match=words):
        PAPER.replace(**changes)


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as raised:
        PAPER.replace(colour=1, carbon_price=None, unit_cost_new=-1, min_production_new=9)
    fields = {fault.field for fault in raised.value.faults}
    assert fields == {"colour", "carbon_price", "unit_cost_new", "min_production_new"}


def test_fingerprint_follows_figures_and_not_names():
    assert PAPER.replace(name="x", currency="$").fingerprint == PAPER.fingerprint
    assert PAPER.replace(carbon_cap=51).fingerprint != PAPER.fingerprint


def test_default_abatement_is_flagged_for_a_market():
    assert "80%" in TINY.replace(emission_new=25, max_abatement_new=None).warnings[0]
    assert not PAPER.warnings


def test_check_finds_slips():
    assert mrplan.check(MONTHLY) == mrplan.check(PAPER) == []
    slips = MONTHLY.replace(
        investment_scale=None, unit_cost_reman=[140] * 11 + [14000], emission_new=620
    )
    found = " ".join(mrplan.check(slips))
    assert all(words in found for words in ("investment_scale", "in Dec", "emission_new"))


@pytest.mark.parametrize("model", ["market", "paper"])
def test_synthetic_instances_depend_on_the_seed(model):
    one, same, other = (mrplan.generate(7, seed, model) for seed in (1, 1, 2))
    assert one == same
    assert one.fingerprint != other.fingerprint
    assert (one.periods, one.demand_model) == (7, model)


@pytest.mark.parametrize(
    "spelt",
    [
        {"carbon_cap": 50},
        {"max_production_new": [5] * 5, "min_production_new": [0] * 5},
        {"max_abatement_new": 0.8, "max_abatement_reman": 0.711324865405187},
    ],
)
def test_a_front_fits_the_same_figures_however_they_are_written(spelt):
    front = mrplan.search(PAPER, algorithm="nsga2", evaluations=200)
    assert front_for(PAPER.replace(**spelt), front) is front
    with pytest.raises(InputError, match="other figures"):
        front_for(PAPER.replace(**spelt).replace(carbon_cap=[50] * 4 + [50.001]), front)
