"""The architecture page's new cost, and one like it on every other flow, in a copy of the package.

A cost that is added must act as one that is there already and has been raised by as much.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from textwrap import dedent

import pandas as pd
import pytest
from pytest import approx

import mrplan
from mrplan.models.costs import LinearCost
from mrplan.models.implied.figures import implied
from mrplan.models.parameters import Parameter, Range
from mrplan.models.parts.part import cost_part
from tests.support.cases import ROOT

# By name: the flow, and whose rate it is.
OTHERS = {
    "commission": ("sold", "family"),
    "goodwill": ("lost", "family"),
    "insurance": ("stock", "plant"),
    "cleaning": ("setup", "family"),
    "levy": ("returns", "plant"),
    "rent": ("cores", "family"),
}
OTHER_PART = """
from mrplan.models.costs import LinearCost
from mrplan.models.parameters import Parameter
from mrplan.models.parts.part import cost_part

RATE = Parameter("series", "A rate", default=0.0, owner="{owner}")
PART = cost_part({{"{name}": RATE}}, LinearCost("{name}", "{name}", "{name}", "{flow}"))
"""
RUN_ALL = """
import json, sys
from mrplan.cli.main import main

for command in json.loads(sys.argv[1]):
    assert not main(command.split()), command
"""
COMMANDS = [
    "check plant.json --json",
    "new template.toml",
    "new sheets --from plant.json",
    "epsilon sheets --points 2 --jobs 1 --out linear",
    "epsilon market.json --points 2 --gap 0.001 --jobs 1 --out priced",
]

# The best plan has each flow. It makes all in the second period, from returns that it had to take
# in the first, whose demand it loses; and keeps stock for the third.
PLANT = {
    "demand_model": "pooled",
    "demand_new": [1, 6, 4],
    "price_new": 20,
    "min_service_new": 0,
    "unit_cost_new": 3,
    "unit_cost_reman": 1,
    "emission_new": 2,
    "emission_reman": 1,
    "max_production_new": [0, 20, 0],
    "max_production_reman": [0, 20, 0],
    "min_returns": [4, 0, 0],
    "max_returns": [4, 0, 0],
    "max_cores": 4,
    "carbon_price": 0,
}
ADDED = {"packaging_cost_new": 2, "commission": 1, "goodwill": 3, "insurance": 0.5}
ADDED |= {"cleaning": 1.5, "levy": 0.75, "rent": 0.25}
RAISED = {"unit_cost_new": 5, "price_new": 19, "shortage_cost_new": 3, "holding_cost_new": 0.5}
RAISED |= {"setup_cost_new": 1.5, "setup_cost_reman": 1.5}
RAISED |= {"collection_cost": 0.75, "core_holding_cost": 0.25}
# Demand at a price p is 10 − p. With costs of 2 + 1 + 1, it is best to sell 3 at 7, and earn 9.
MARKET = {
    "market_size": 10,
    "max_willingness_to_pay": 10,
    "reman_preference": 0.5,
    "unit_cost_new": 2,
    "emission_new": 1,
    "max_production_reman": 0,
    "carbon_price": 0,
    "packaging_cost_new": 1,
    "commission": 1,
    "goodwill": 0.5,
}


def install_parts(folder):
    """As the page says: a file each, and its entry in `PARTS`."""
    shutil.copytree(ROOT / "mrplan", folder / "mrplan")
    parts = folder / "mrplan" / "models" / "parts"
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    sources = {"packaging": dedent(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0])}
    for name, (flow, owner) in OTHERS.items():
        sources[name] = OTHER_PART.format(name=name, flow=flow, owner=owner)
    listing = (parts / "__init__.py").read_text(encoding="utf-8")
    for name, source in sources.items():
        (parts / f"{name}.py").write_text(source, encoding="utf-8")
        listing = listing.replace("    carbon,\n", f"    {name},\n    carbon,\n")
        listing = listing.replace("    carbon.PART,\n", f"    {name}.PART,\n    carbon.PART,\n")
    (parts / "__init__.py").write_text(listing, encoding="utf-8")


@pytest.mark.slow
def test_a_new_cost_reaches_the_template_the_evaluator_the_proof_and_the_report(tmp_path):
    install_parts(tmp_path)
    (tmp_path / "plant.json").write_text(json.dumps(PLANT | ADDED))
    (tmp_path / "market.json").write_text(json.dumps(MARKET))
    ran = subprocess.run(
        [sys.executable, "-c", RUN_ALL, json.dumps(COMMANDS)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert ran.returncode == 0, ran.stderr

    def written(name):
        return (tmp_path / name).read_text(encoding="utf-8")

    assert "packaging_cost_new" in written("template.toml")
    assert "Cost of packing a new unit" in written("sheets/README.txt")

    checked, _ = json.JSONDecoder().raw_decode(ran.stdout)
    margins = [row["margin"] for row in implied(mrplan.Instance(**PLANT | RAISED)).margins]
    assert [row["margin"] for row in checked["implied"]["margins"]] == approx(margins)

    # 6 new units, 10 sold, 1 lost, 4 in stock, 2 setups, and 4 returns that wait a period
    costs = dict(zip(["packaging", *OTHERS], [12, 10, 3, 2, 3, 3, 1], strict=True))
    best = pd.read_csv(tmp_path / "linear" / "breakdown.csv").iloc[-1]
    assert {name: best[f"{name}_cost"] for name in costs} == approx(costs)
    for folder, profit in (("linear", 200 - 22 - sum(costs.values())), ("priced", 9)):
        best = pd.read_csv(tmp_path / folder / "front.csv").iloc[-1]
        assert best.profit == approx(profit, rel=1e-3)
        assert profit * (1 - 1e-9) <= best.profit_bound <= profit * 1.002
    assert "Boxes and packing" in written("linear/report.html")


@pytest.mark.parametrize(
    ("changes", "rate", "flow", "words"),
    [
        ({}, "fee", "price", "per must be one of"),
        ({}, "fees", "sold", "no parameter is called fees"),
        ({"default": None}, "fee", "sold", "series, by default 0"),
        ({"allowed": Range("of either sign", low=-1)}, "fee", "sold", "not negative"),
        ({"product": "new"}, "fee", "returns", "cannot differ by product"),
    ],
)
def test_a_cost_that_would_give_wrong_results_is_refused(changes, rate, flow, words):
    parameters = {"fee": Parameter("series", "A fee", **{"default": 0.0} | changes)}
    with pytest.raises(ValueError, match=words):
        cost_part(parameters, LinearCost("fee", "Fees", rate, flow))
