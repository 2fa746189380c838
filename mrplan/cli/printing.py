"""Each kind of result for the terminal, and as one JSON document."""

from typing import Any

from mrplan.cli.terminal import print_table, say
from mrplan.files.atomic import json_text
from mrplan.files.csv_text import plain_rows
from mrplan.models.instance import Instance
from mrplan.models.tables import Columns, columns_of, projects_taken
from mrplan.reports import shown, wording
from mrplan.solvers.front import Front

_MOST_BROKEN = 8
_MOST_PLAN_ROWS = 120


def show(kind: str, result: Any, as_json: bool) -> None:
    as_text, document = _KINDS[kind]
    if as_json:
        print(json_text(document(result)), end="")
    else:
        as_text(result)


def _records(columns: Columns) -> list[dict[str, Any]]:
    header, *rows = plain_rows(columns)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _units(instance: Instance) -> dict[str, str | None]:
    money = ("profit", "profit_bound", "revenue", "price_new", "price_reman")
    carbon = ("emissions", "emission_limit", "permits")
    return {
        name: instance.currency if name in money else instance.carbon_unit
        for name in money + carbon
    }


def _front_text(front: Front) -> None:
    instance, run = front.instance, front.run
    print(f"{instance.name}: {instance.summary}\n")
    columns = shown.point_table(front.outcome, front.point_columns())
    if not run["settings"].get("limits"):
        columns.pop("emission_limit", None)
    print_table(columns, _units(instance))
    if "cut" in run and len(front) and front.numbers[0] == 1:
        _target_text(front)
    say(wording.front_findings(front))
    spent = "" if front.certificate else f" and {run['evaluations']:,} evaluations"
    say([*wording.front_proof(front), f"It took {run['seconds']:.1f} s{spent}."])


def _target_text(front: Front) -> None:
    instance, units = front.instance, _units(front.instance)
    if len(instance.families) > 1:
        print("The plan for the target, in totals by family:\n")
        print_table(shown.family_table(front.outcome, 0), units)
        if len(instance.families) * instance.periods > _MOST_PLAN_ROWS:
            say(["With --out, plans.csv and the report have it period by period, as point 1."])
            return
    print("The plan for the target:\n")
    print_table(shown.period_table(front.outcome, 0, instance.period_labels), units)


def _front_json(front: Front) -> dict[str, Any]:
    proof = {"gap": front.gap, "envelope_distance": front.envelope_distance, "knee": front.knee}
    tables = {"points": _records(front.point_columns()), "plans": _records(front.plan_columns())}
    return {"instance": front.instance.name, **front.run, **proof, **tables}


def _evaluation_text(result: Any) -> None:
    points = result.point_columns()
    figures = {
        name: values
        for name, values in shown.point_table(result.outcome, points).items()
        if not name.startswith(("broken", "extra", "avoid"))
    }
    print_table(figures, _units(result.instance))
    for k, name in enumerate(result.names):
        if broken := result.outcome.broken(k):
            lines = wording.first_few(broken, _MOST_BROKEN)
            say([f"Plan {name} is infeasible:", *(f"  {line}" for line in lines)])
    say(wording.gain_findings(result.instance, points))


def _evaluation_json(result: Any) -> dict[str, Any]:
    columns = result.point_columns()
    if result.instance.projects:
        columns["projects"] = projects_taken(result.outcome)
    plans = _records(columns)
    return {"plans": [plan | {"broken": result.outcome.broken(k)} for k, plan in enumerate(plans)]}


def _comparison_text(result: Any) -> None:
    summary = columns_of(result.summary)
    print("Medians over the runs, with interquartile ranges (iqr):\n")
    print_table({name: values for name, values in summary.items() if name != "epsilon_iqr"})
    if len(tests := result.tests[result.tests["indicator"] == "igd"]):
        print("Mann-Whitney tests on IGD; a12 is the chance that first beats second:\n")
        print_table(columns_of(tests.drop(columns=["indicator", "p"])))
    say(
        f"Failed: {r.algorithm} on {r.instance}, seed {r.seed}: {r.error}"
        for r in result.failures.head(10).itertuples()
    )
    say(result.verdict)


def _comparison_json(result: Any) -> dict[str, Any]:
    names = ("summary", "tests", "ranks", "runs", "failures")
    tables = {name: _records(columns_of(getattr(result, name))) for name in names}
    references = {
        name: {"points": len(front), "gap": front.gap, "envelope_distance": front.envelope_distance}
        for name, front in result.references.items()
    }
    return {**result.run, "verdict": result.verdict, "references": references, **tables}


def _sweep_text(result: Any) -> None:
    caption = wording.sweep_caption(result.instance)
    print(f"The most profitable plan as {result.parameter} varies ({caption}):\n")
    print_table(columns_of(result.best), _units(result.instance))
    say(wording.sweep_findings(result.parameter, result.fronts, result.infeasible))


def _sweep_json(result: Any) -> dict[str, Any]:
    tables = {name: _records(columns_of(getattr(result, name))) for name in ("best", "points")}
    return {**result.run, "parameter": result.parameter, "infeasible": result.infeasible, **tables}


def _score_text(result: Any) -> None:
    from mrplan.experiments.indicators import SCALING

    if (count := len(result.by_run())) > 1:
        print_table(result.run_columns())
        print(f"Medians over the {count} runs:\n")
    print_table({name: [value] for name, value in result.indicators.items()})
    points = "1 point" if len(result.points) == 1 else f"{len(result.points)} points"
    say([f"{points} against {len(result.reference)} of the reference.", SCALING])


def _score_json(result: Any) -> dict[str, Any]:
    runs = {"runs": _records(result.run_columns())} if len(result.by_run()) > 1 else {}
    return {**result.indicators, "points": len(result.points), **result.run, **runs}


_KINDS = {
    "front": (_front_text, _front_json),
    "evaluation": (_evaluation_text, _evaluation_json),
    "comparison": (_comparison_text, _comparison_json),
    "sweep": (_sweep_text, _sweep_json),
    "score": (_score_text, _score_json),
}
