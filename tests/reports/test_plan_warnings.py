"""Plans whose figures are right, but rest on free stock or on a trace of production."""

import json
import warnings
from pathlib import Path

import openpyxl
import pytest

import mrplan
from mrplan.models.diagnostics.plan_warnings import free_stock, setups_for_traces
from tests.support.cases import DATA
from tests.support.on_paper import NEW_ONLY, TWINS, judged

STOCKPILE, TRACE, TRACE_PLAN = (
    DATA / "faults" / name for name in ("stockpile.csv", "trace.json", "trace_plan.csv")
)
FREE = "Stock is free to hold"
A_TRACE = "production_new is 3.3e-12 in period 2. So small a trace still counts as a setup"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["epsilon", STOCKPILE], f"{FREE}, and the plan relies on that: it has 200 units"),
        (["target", STOCKPILE, "--cut", 0], FREE),
        (["sweep", STOCKPILE, "--vary", "holding_cost_new=0,1", "--points", 2], FREE),
        (["search", STOCKPILE, "--algorithm", "nsga2", "--evaluations", 200], FREE),
        (["evaluate", TRACE, "--plan", TRACE_PLAN], f"{A_TRACE}, which costs 500."),
        (["target", TRACE, "--from-plan", TRACE_PLAN, "--cut", 0], A_TRACE),
    ],
)
@pytest.mark.slow
def test_a_warning_is_wherever_the_result_is(command, words, cli):
    code, out, error = cli(*command, "--json", "--out", "out", "--xlsx")
    (warning,) = (said for said in json.loads(out)["warnings"] if "discount_rate" not in said)
    assert code == 0 and words in warning
    assert error.count(f"Warning: {warning}\n") == 1
    assert words in Path("out/report.html").read_text(encoding="utf-8")
    summary = openpyxl.load_workbook("out/results.xlsx")["summary"]
    assert warning in [cell.value for cell in summary["A"]]


def test_a_trace_still_pays_its_setup():
    with pytest.warns(mrplan.InputWarning, match=A_TRACE):
        assert mrplan.evaluate(TRACE, plans=TRACE_PLAN).points.profit[0] == pytest.approx(-820)


def test_scoring_names_a_trace_too():
    with pytest.warns(mrplan.InputWarning, match=A_TRACE):
        mrplan.score(TRACE_PLAN, instance=TRACE, reference=mrplan.epsilon(TRACE, points=2))


def test_a_trace_with_no_setup_needs_no_word():
    assert setups_for_traces(judged(NEW_ONLY, [10, 1e-12]), ["Plan"]) == []


@pytest.mark.parametrize(
    ("changes", "made"),
    [
        ({}, [4, 6]),
        ({}, [4, 9]),  # nothing is carried beyond the horizon
        ({"holding_cost_new": [1, 0]}, [10, 0]),
        ({"initial_stock_new": 9}, [0, 1]),
        ({"min_stock_new": 3}, [7, 6]),
        ({"min_production_new": [8, 0]}, [8, 2]),
    ],
)
def test_stock_that_is_paid_for_or_forced_needs_no_word(changes, made):
    assert free_stock(judged(NEW_ONLY.replace(**changes), made)) == []


def test_free_stock_is_named_by_its_family():
    (said,) = free_stock(judged(TWINS, [5, 5], [0, 0], [10, 0]))
    assert "6 units at the end of period 1. Give families.valves.holding_cost_new" in said
    assert said.endswith("(1 more alike.)")


def test_a_cost_of_holding_ends_the_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", mrplan.InputWarning)
        front = mrplan.epsilon(
            mrplan.read_instance(STOCKPILE).replace(holding_cost_new=0.01, discount_rate=0)
        )
    assert front.evaluated.stock.max() == pytest.approx(200)
