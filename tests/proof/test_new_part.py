"""Parts that no reduction has been argued for, added in a copy of the package.

Each would make some derived bound false. The result must be the right front or a refusal.
"""

import json
import os
import shutil
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from pytest import approx

from tests.support.cases import ROOT

pytestmark = pytest.mark.slow

LEAD_TIME = '''
"""A lead time: arrivals[t] = production[t - lead_time]."""

import numpy as np

from mrplan.models.parameters import Parameter
from mrplan.models.parts.part import Part


def evaluate(evaluated):
    lag, made = int(evaluated.data.lead_time), evaluated.arrivals
    evaluated.arrivals = np.pad(made, ((0, 0), (0, 0), (lag, 0)))[..., : made.shape[2]]


def build_family(family):
    lag, made = int(family.plant.data.lead_time), family.arrivals
    family.arrivals = {(j, t): made[j, t - lag] if t > lag else 0 for j, t in made}


PART = Part(
    "lead times",
    {"lead_time": Parameter("integer", "Periods until a unit is ready", default=0, owner="plant")},
    lambda data: "lead_time" in data.used,
    evaluate=evaluate,
    build_family=build_family,
)
'''
PURCHASES = '''
"""A new decision: up to 20 units a period can be bought in, and emit nothing here."""

from mrplan.models.parameters import Parameter
from mrplan.models.parts.part import Part


def evaluate(evaluated):
    data, bought = evaluated.data, evaluated.plans.purchases
    evaluated.arrivals = evaluated.arrivals + bought
    evaluated.costs["purchases"] = (data.weighted(data.purchase_price) * bought).sum(axis=(1, 2))


def build_family(family):
    bounds = dict.fromkeys(family.arrivals, (0, 20))
    bought = family.variable("purchases", bounds, *family.products_and_periods)
    family.arrivals = {index: family.arrivals[index] + bought[index] for index in bounds}
    price = family.plant.by_period(family.plant.data.purchase_price)
    family.pay({(j, t): price[t] for j, t in bounds}, bought)


PART = Part(
    "purchases",
    {"purchase_price": Parameter("series", "Price of a unit", default=0.0, owner="plant")},
    lambda data: "purchase_price" in data.used,
    evaluate=evaluate,
    build_family=build_family,
)
'''
DECISION = """    Decision(
        "purchases",
        "purchases",
        ("product", "period"),
        is_made_in=lambda data: "purchase_price" in data.used,
        left_open=0.0,
    ),
"""
SOLVE_ALL = """
import json, sys, warnings
import mrplan

def solved(keys, job):
    try:
        instance = mrplan.Instance(**keys)
        if job == "check":
            return {"warnings": list(mrplan.check(instance))}
        if job == "search":
            return {"points": len(mrplan.search(instance, algorithm="random", evaluations=10))}
        front = mrplan.epsilon(instance, limits=job, gap=1e-7, jobs=1)
        if "purchase_price" in keys:
            mrplan.save(front, "saved")
            front = mrplan.load("saved")
            assert front.plans.purchases_new.sum() > 0
        return front.points[["profit", "profit_bound", "status"]].to_dict("list")
    except (mrplan.InputError, mrplan.InfeasibleError) as error:
        return {type(error).__name__: str(error)}

warnings.simplefilter("ignore")
print(json.dumps({name: solved(*case) for name, case in json.load(sys.stdin).items()}))
"""

DEMAND, STEP = np.array([0, 10, 50, 10, 50]), 10
PLANT = {
    "demand_new": DEMAND.tolist(),
    "price_new": 10,
    "min_service_new": 0,
    "unit_cost_new": 2,
    "holding_cost_new": 1,
    "emission_new": 1,
    "max_production_new": 70,
    "carbon_price": 0,
    "periods_per_year": 1,
}
LIMITS = [20, 60, 100, 1000]
VARIANTS = {
    f"lead_time {lead}, rate {rate}, setups {setup}, max_stock {stock}": {
        "lead_time": lead,
        "discount_rate": rate,
        "setup_cost_new": setup,
        "max_stock_new": stock,
    }
    for (lead, rate), setup, stock in product(
        [(0, 0), (1, 0), (2, 0), (0, 0.3), (1, 0.3)], [0, 45], [0, 10, "inf"]
    )
}
LATE = PLANT | {"lead_time": 1}
MARKET = {"market_size": 10, "max_willingness_to_pay": 10, "reman_preference": 0.5, "periods": 3}
PRICED = LATE | MARKET | {"demand_new": None, "price_new": None, "max_production_reman": 0}
CASES = {name: (PLANT | keys, LIMITS) for name, keys in VARIANTS.items()} | {
    "no max_production": (LATE | {"max_production_new": None}, LIMITS),
    "no max_returns": (
        LATE
        | {
            "max_cores": "inf",
            "unit_cost_reman": 1,
            "emission_reman": 1,
            "max_production_reman": 5,
        },
        LIMITS,
    ),
    "priced": (PRICED, LIMITS),
    "searched": (LATE, "search"),
    "too late": (LATE | {"lead_time": 2, "min_service_new": 1}, LIMITS),
    "in time": (LATE | {"min_service_new": 1, "max_stock_new": 0}, "check"),
    "bought in": (PLANT | {"purchase_price": 6, "max_stock_new": 0}, [20, 1000]),
}


def most_profit_by_trying_all(lead_time, discount_rate, setup_cost_new, max_stock_new):
    """Within each limit. Every figure is a multiple of `STEP`, and so are an optimal plan's."""
    levels = range(0, PLANT["max_production_new"] + 1, STEP)
    made = np.array(list(product(levels, repeat=len(DEMAND))))  # (plan, period)
    profit, stock, fits = np.zeros(len(made)), np.zeros(len(made)), np.ones(len(made), bool)
    for t, demand in enumerate(DEMAND):
        at_hand = stock + (made[:, t - lead_time] if t >= lead_time else 0)
        sold = np.minimum(demand, at_hand)
        stock = at_hand - sold
        fits &= stock <= float(max_stock_new)
        money = 10 * sold - 2 * made[:, t] - setup_cost_new * (made[:, t] > 0) - stock
        profit += money / (1 + discount_rate) ** (t + 1)
    return [profit[fits & (made.sum(axis=1) <= limit)].max() for limit in LIMITS]


def solved_with(cases, folder, edit):
    """Each case's result, from a copy of the package whose `parts` folder has been edited."""
    shutil.copytree(ROOT / "mrplan", folder / "mrplan")
    edit(folder / "mrplan" / "models" / "parts")
    ran = subprocess.run(
        [sys.executable, "-c", SOLVE_ALL],
        input=json.dumps(cases),
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    def add_parts(parts):
        plans, last_field = (
            parts.parent / "plans.py",
            "    project_starts: Array | None = None\n",
        )
        replace_in(plans, last_field, f"{last_field}    purchases: Array | None = None\n")
        replace_in(plans, "DECISIONS = (\n", f"DECISIONS = (\n{DECISION}")
        sources = {"lead_time": LEAD_TIME, "purchases": PURCHASES}
        for name, source in sources.items():
            (parts / f"{name}.py").write_text(source, encoding="utf-8")
            replace_in(parts / "__init__.py", "    stock,\n", f"    stock,\n    {name},\n")
            replace_in(
                parts / "__init__.py", "    stock.PART,", f"    {name}.PART,\n    stock.PART,"
            )

    return solved_with(CASES, tmp_path_factory.mktemp("new parts"), add_parts)


def assert_is_the_right_front(front, keys):
    right = most_profit_by_trying_all(**keys)
    assert front["profit"] == approx(right, abs=1e-4), keys
    assert front["profit_bound"] == approx(right, abs=1e-3), keys
    assert set(front["status"]) == {"optimal"}


def test_new_parts_get_the_right_front_with_and_without_setups_and_max_stock(results):
    for name, keys in VARIANTS.items():
        assert_is_the_right_front(results[name], keys)
    assert results["lead_time 1, rate 0, setups 0, max_stock 0"]["profit"][-1] == approx(960)


def test_what_cannot_be_proven_with_a_new_part_is_refused_by_name(results):
    refusals = {
        "no max_production": "max_production_new: is missing",
        "no max_returns": "max_returns: is needed",
        "priced": "No proof is possible",
        "searched": "cannot be searched",
    }
    for name, words in refusals.items():
        assert words in results[name]["InputError"]
        assert "lead_time" in results[name]["InputError"]


def test_only_the_plain_model_says_that_there_is_no_plan(results):
    assert "InfeasibleError" in results["too late"]
    assert "warnings" in results["in time"]


def test_a_new_decision_is_solved_saved_and_loaded(results):
    # A unit earns 8 if it is made, and 4 if it is bought. Within the limit of 20, the 120 units of
    # demand get 20 that are made, and 60 that are bought.
    assert results["bought in"]["profit"] == approx([20 * 8 + 60 * 4, 120 * 8])
    assert results["bought in"]["status"] == ["optimal"] * 2


def test_a_new_parameter_of_an_old_part_switches_the_reductions_off_too(tmp_path):
    def add_to_stock(parts):
        (parts / "lead_time.py").write_text(LEAD_TIME, encoding="utf-8")
        with (parts / "stock.py").open("a", encoding="utf-8") as stock:
            stock.write(
                "from dataclasses import replace\n"
                "from mrplan.models.parts import lead_time\n"
                "PART = replace(\n"
                "    PART,\n"
                "    parameters=PARAMETERS | lead_time.PART.parameters,\n"
                "    evaluate=lambda it: (lead_time.evaluate(it), evaluate(it)),\n"
                "    build_family=lambda it: (lead_time.build_family(it), build_family(it)),\n"
                ")\n"
            )

    keys = {"lead_time": 1, "setup_cost_new": 45, "max_stock_new": 0}
    front = solved_with({"late": (PLANT | keys, LIMITS)}, tmp_path, add_to_stock)["late"]
    assert_is_the_right_front(front, keys | {"discount_rate": 0})
