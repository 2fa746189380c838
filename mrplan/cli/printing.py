"""Prints each kind of result, as text for the terminal or as one JSON document."""

from typing import Any

from mrplan.cli.terminal import print_rows, print_table, say
from mrplan.files.atomic import json_text
from mrplan.files.csv_text import plain_rows
from mrplan.models.instance import Instance
from mrplan.models.tables import BETWEEN_PROJECTS, Columns, columns_of, projects_taken, starts_taken
from mrplan.reports import shown, sweep_findings, wording
from mrplan.reports.answer import answer_lines
from mrplan.reports.differences import differences, side_by_side
from mrplan.reports.evaluation_view import evaluation_view
from mrplan.reports.result_warnings import evaluation_warnings, front_warnings, sweep_warnings
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.units import SHARE, unit_of
from mrplan.reports.views import View, front_view
from mrplan.solvers.front import Front

_MOST_BROKEN = 8
_MOST_PLAN_ROWS = 120
_SWEEP_TABLES = ("best", "points", "regret")


def show(kind: str, result: Any, as_json: bool) -> None:
    as_text, document = _KINDS[kind]
    if as_json:
        print(json_text(document(result)), end="")
    else:
        as_text(result)


def _records(columns: Columns) -> list[dict[str, Any]]:
    header, *rows = plain_rows(columns)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _print_with_units(columns: Columns, instance: Instance) -> None:
    """Print a table with units under its headings, except for those that would widen it."""
    units = {name: unit_of(name, instance) for name in columns}
    print_table(columns, {k: u for k, u in units.items() if u != SHARE and k != "marginal_cost"})


def _front_text(front: Front) -> None:
    instance, run, view = front.instance, front.run, front_view(front)
    print(f"{instance.name}: {instance.summary}\n")
    columns = shown.point_table(front.evaluated, front.point_columns())
    if not run["settings"].get("limits"):
        columns.pop("emission_limit", None)
    if len(columns["point"]):
        _print_with_units(columns, instance)
    if view.is_target:
        _print_plan(front, "The plan for the target")
        say([*view.findings, *view.remarks])
        if not run.get("already_met"):
            _print_answer(view)
            _print_differences("What changes:", view.answer[0])
    else:
        if run["settings"].get("points") == 1:
            _print_plan(front, view.question)
        say(view.findings)
        _print_answer(view)
        say(view.remarks)
    spent = "" if front.certificate else f" and {run['evaluations']:,} evaluations"
    say([*view.proof, f"It took {run['seconds']:.1f} s{spent}."])


def _print_answer(view: View) -> None:
    if not view.answer:
        return
    headings = [f"{view.question}:", *(plan.heading.partition(",")[0] for plan in view.answer)]
    rows = [[line.heading, *line.texts] for line in answer_lines(view.answer)]
    print_rows([headings], rows, [True, *[False] * len(view.answer)])


def _print_differences(caption: str, plan: ShownPlan) -> None:
    headings = [caption, "before", "after", "change"]
    print_rows([headings], side_by_side(plan), [True, False, False, False])
    say(differences(plan))


def _print_plan(front: Front, title: str) -> None:
    """Print a front's first plan, period by period unless it is too long."""
    instance, families = front.instance, len(front.instance.families)
    if families > 1:
        print(f"{title}, in totals by family:\n")
        _print_with_units(shown.family_table(front.evaluated, 0), instance)
    if families > 1 and families * instance.periods > _MOST_PLAN_ROWS:
        say(["With --out, plans.csv and the report have it period by period, as point 1."])
    else:
        print(f"{title}:\n")
        _print_with_units(shown.period_table(front.evaluated, 0, instance.period_labels), instance)
    _print_years(front.year_columns(), title, instance)


def _print_years(columns: Columns, title: str, instance: Instance) -> None:
    """Print the first plan of a table of years, if it has limits or several years."""
    count = max(columns.get("year", [0]))
    if count < 2 and "emission_limit" not in columns:
        return
    table = {"year": columns["year_label"][:count]}
    names = [name for name in ("emission_limit", "emissions", "profit") if name in columns]
    table |= {name: columns[name][:count] for name in names}
    print(f"{title}, by year{', not discounted' * bool(instance.data.discount_rate)}:\n")
    _print_with_units(table, instance)


def _front_json(front: Front) -> dict[str, Any]:
    proof = {"gap": front.gap, "envelope_distance": front.envelope_distance, "knee": front.knee}
    tables = {"points": _records(front.point_columns()), "plans": _records(front.plan_columns())}
    tables["cuts"] = _records(front.cut_columns()) if len(front) else []
    if years := front.year_columns():
        tables["years"] = _records(years)
    warnings = front_warnings(front)
    return {"instance": front.instance.name, **front.run, **proof, **tables, "warnings": warnings}


def _evaluation_text(result: Any) -> None:
    points = result.point_columns()
    figures = {
        name: values
        for name, values in shown.point_table(result.evaluated, points).items()
        if not name.startswith(("broken", "extra", "avoid"))
    }
    _print_with_units(figures, result.instance)
    say([wording.discounting_note(result.instance)])
    for k, name in enumerate(result.names):
        if broken := result.evaluated.broken(k):
            lines = wording.first_few(broken, _MOST_BROKEN)
            say([f"Plan {name} is infeasible:", *(f"  {line}" for line in lines)])
    view = evaluation_view(result)
    if len(view.own) == 1:
        _print_years(result.year_columns(), view.own[0].title, result.instance)
    say(view.remarks)
    for plan in view.better if len(view.own) == 1 else ():
        if plan.cost < 0 or plan.cut > 0:  # or else it is the given plan again
            _print_differences(f"{plan.heading}:", plan)


def _evaluation_json(result: Any) -> dict[str, Any]:
    columns = result.point_columns()
    if result.instance.projects:
        columns["projects"] = projects_taken(result.evaluated)
    if result.instance.data.has_starts:
        columns["project_starts"] = starts_taken(result.evaluated)
    plans = [
        row | {"broken": result.evaluated.broken(k)} for k, row in enumerate(_records(columns))
    ]
    years = {"years": _records(by_year)} if (by_year := result.year_columns()) else {}
    return {"plans": plans, **years, "warnings": evaluation_warnings(result)}


def _comparison_text(result: Any) -> None:
    from mrplan.cli.comparison_text import print_comparison  # late: pandas is slow to import

    print_comparison(result)


def _comparison_json(result: Any) -> dict[str, Any]:
    names = ("summary", "tests", "ranks", "runs", "failures")
    tables = {name: _records(columns_of(getattr(result, name))) for name in names}
    references = {
        name: {"points": len(front), "gap": front.gap, "envelope_distance": front.envelope_distance}
        for name, front in result.references.items()
    }
    return {**result.run, "verdict": result.verdict, "references": references, **tables}


def _sweep_text(result: Any) -> None:
    caption = sweep_findings.sweep_caption(result)
    views = {label: front_view(front) for label, front in result.cases.items()}
    print(f"The most profitable plan as {result.parameter} varies ({caption}):\n")
    hidden = ("investment_new", "investment_reman", "project_starts")  # shown otherwise
    best = {name: values for name, values in result.best_columns().items() if name not in hidden}
    if "projects" in best:
        tops = {label: view.points[-1].projects_in_words for label, view in views.items()}
        best["projects"] = [BETWEEN_PROJECTS.join(tops.get(label, ())) for label in best["value"]]
    best["value"] = [sweep_findings.case_name(result, label) for label in best["value"]]
    _print_with_units(best, result.instance)
    say(sweep_findings.sweep_findings(result, views))
    if result.losses:
        say([sweep_findings.REGRET_QUESTION, sweep_findings.REGRET_CAPTION])
        table = sweep_findings.regret_table(result, views)
        del table["choice"]  # the table above has it
        left = [True, *[False] * (len(table) - 1)]
        print_rows([list(table)], sweep_findings.regret_texts(table), left)
    say(sweep_findings.regret_findings(result, views))


def _sweep_json(result: Any) -> dict[str, Any]:
    tables = {name: _records(columns_of(getattr(result, name))) for name in _SWEEP_TABLES}
    best = _records(result.best_columns())
    tables["base"] = [row for row in best if row["value"] == result.base_label]
    about = {"parameter": result.parameter, "infeasible": result.infeasible}
    return {**result.run, **about, **tables, "warnings": sweep_warnings(result)}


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
