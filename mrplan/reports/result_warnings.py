"""Collects the warnings about a result's plans, so that every output shows the same ones."""

from typing import TYPE_CHECKING

from mrplan.errors import listed
from mrplan.models.diagnostics.default_warnings import flattering_defaults
from mrplan.models.diagnostics.plan_warnings import free_stock, setups_for_traces
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans, join
from mrplan.reports.path_findings import doubtful_base
from mrplan.reports.wording import first_few
from mrplan.solvers.front import Front

if TYPE_CHECKING:
    from mrplan.decisions.evaluation import Evaluation
    from mrplan.decisions.sweep import Sweep

_MOST_CASES = 3


def front_warnings(front: Front) -> list[str]:
    plans = [front.decisions, *([front.at_cuts.plans] if front.at_cuts else [])]
    traces = setups_for_traces(front.baseline, ["The plan in use"]) if front.plan_in_use else []
    return traces + _relied_on(front.instance, plans) + doubtful_base(front)


def evaluation_warnings(result: "Evaluation") -> list[str]:
    plans = [result.decisions, *([result.better] if result.better else [])]
    traces = setups_for_traces(result.evaluated, [f"Plan {name}" for name in result.names])
    return traces + _relied_on(result.instance, plans)


def _relied_on(instance: Instance, plans: list[Plans]) -> list[str]:
    """The warnings about defaults on which some of these plans rest."""
    evaluated = evaluate_plans(instance.data, join(plans))
    return free_stock(evaluated) + flattering_defaults(instance, evaluated)


def sweep_warnings(sweep: "Sweep") -> list[str]:
    """Each of the fronts' warnings once, with the values that it is about."""
    cases: dict[str, list[str]] = {}
    for label, front in sweep.cases.items():
        for warning in front_warnings(front):
            cases.setdefault(warning, []).append(label)
    said = [f"{sweep.parameter} at {listed(labels, 4)}: {text}" for text, labels in cases.items()]
    return first_few(said, _MOST_CASES)
