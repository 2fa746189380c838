"""Firms that plan over years, against known optima, the textbook model and the plain evaluator."""

import json
from collections import Counter
from contextlib import suppress

import pandas as pd
import pytest
from pytest import approx

import mrplan
from tests.support import agreement_horizon
from tests.support.agreement_horizon import check_seed, instance_of
from tests.support.agreement_linear import with_limits
from tests.support.cases import DATA
from tests.support.on_paper import NEW_ONLY
from tests.support.properties import check_against_plain_evaluator, sample_plans
from tests.support.random_horizons import horizon_plant
from tests.support.textbook import PricedTextbookSolver, TextbookSolver
from tests.support.textbook_plant import yearly_limits

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("points_only"),
    pytest.mark.filterwarnings("ignore::mrplan.InputWarning"),
]

# Synthetic firms, solved by an implementation that shares nothing with this project.
KNOWN = pd.read_csv(DATA / "firms" / "known.csv", na_values="infeasible")


@pytest.mark.parametrize("name", KNOWN.instance.unique())
def test_the_textbook_model_meets_a_known_optimum(name):
    plant = json.loads((DATA / "firms" / f"{name}.json").read_text(encoding="utf-8"))
    solver = (PricedTextbookSolver if "priced" in name else TextbookSolver)(plant)
    known = KNOWN[KNOWN.instance == name].iloc[0]
    if pd.isna(known.emission_limit):
        assert solver.best_profit() is None
    else:
        found = solver.best_profit(known.emission_limit, gap=1e-4)
        assert found.profit == approx(known.profit_of_a_known_plan, abs=2e-4)


def test_the_textbooks_path_gives_a_part_year_its_share():
    plant = horizon_plant(0)
    plant["periods_per_year"] = plant["periods"] / 2.5
    assert yearly_limits(plant, 0.4, 100, by=2) == approx([80, 60, 30])
    assert yearly_limits(plant, 0.4, 100, by=2, path="end") == approx([float("inf"), 60, 30])


def test_the_evaluator_agrees_with_the_plain_evaluator():
    met = Counter()
    for seed in range(16):
        plant = horizon_plant(seed, priced=seed % 2)
        with suppress(mrplan.InputError):  # plans are drawn from a model, which needs a bound
            instance = instance_of(plant)
            met += check_against_plain_evaluator(plant, instance, sample_plans(instance, seed))
    assert min(met["feasible"], met["infeasible"]) >= 15


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [("linear", [0, 1, 2, 5, 6, 9, 10, 13, 22]), ("priced", [15]), ("paper", [10])],
)
def test_fronts_and_targets_agree_with_the_textbook(kind, seeds):
    verdicts = [check_seed(seed, kind) for seed in seeds]
    assert [verdict for verdict in verdicts if verdict.startswith("FAULT")] == []
    assert sum(verdict.startswith("agrees") for verdict in verdicts) >= len(seeds) / 2


def test_the_check_notices_a_textbook_with_another_rate(monkeypatch):
    def at_another_rate(plant, far):
        return with_limits(plant, far) | {"discount_rate": 0.99}

    monkeypatch.setattr(agreement_horizon, "with_limits", at_another_rate)
    assert "beats the textbook's bound" in check_seed(0)


@pytest.mark.parametrize(
    ("factor", "fault"), [(0.9, "cannot emit as little"), (1.1, "can emit less")]
)
def test_the_check_notices_a_wrong_figure_for_a_year_that_fails(factor, fault, monkeypatch):
    target = mrplan.target

    def with_other_site(instance, **arguments):
        return target(instance.replace(site_emission=factor * 100), **arguments)

    plant = NEW_ONLY.to_dict() | {"name": "site", "periods_per_year": 1, "site_emission": 100}
    monkeypatch.setattr(agreement_horizon, "drawn_firm", lambda *_: (plant, ()))
    monkeypatch.setattr(agreement_horizon, "drawn_target", lambda *_: {"cut": 0.5, "base": 10})
    monkeypatch.setattr(mrplan, "target", with_other_site)
    assert fault in check_seed(0)
