"""How `check` shows what the figures of a synthetic plant imply."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

import mrplan
from mrplan.errors import InfeasibleError

PLANT = mrplan.Instance(
    currency="EUR",
    carbon_unit="t",
    period_labels=["May", "June"],
    carbon_price=1,
    carbon_cap=5,
    families={
        "[red]pumps": {"demand_new": [4, 6], "price_new": 10, "unit_cost_new": 3, "emission_new": 2}
    },
    resources={"line": {"capacity": 5, "per_unit_new": 1}},
    projects={"idle": {"cost": 4}, "filter": {"cost": 1, "emission_saving_new": 0.3}},
)


@pytest.fixture
def check(cli, monkeypatch):
    """`check` with its solver's verdict given: the reason why no plan is feasible, or none."""

    def run(instance, *options, reason=None):
        def require_feasible(_):
            if reason:
                raise InfeasibleError(reason)
            return []

        monkeypatch.setattr(
            "mrplan.solvers.exact.infeasibility.check.require_feasible", require_feasible
        )
        Path("plant.json").write_text(json.dumps(instance.to_dict()), encoding="utf-8")
        return cli("check", "plant.json", *options)

    return run


def section(printed):
    return printed[printed.index("What the figures imply") :]


def rows(printed):
    return [" ".join(line.split()) for line in section(printed).splitlines()]


def test_the_tables_stand_before_what_looks_wrong(check):
    code, out, _ = check(PLANT)
    expected = [
        "Suppose that each period's demand is made in that period, with no stock or project.",
        "(EUR per (units) (units) (EUR)",
        "[red]pumps new 10 10 10 100",
        "[red]pumps new 10 3 7 2 5",
        "line 10 10 100 June 6 5 1 1",
        "filter 1 3 0.333 1.000",
        "idle 4 0",
        "filter May 1 2 yes 0.1 years",
        "idle May 4 -4 no not within the horizon",
        "Emissions over the horizon are 200% of the cap:",
        "20 10 10 0 10",
    ]
    assert code == 0
    assert [row for row in rows(out.partition("Looks wrong")[0]) if row in expected] == expected


def test_an_infeasible_plant_has_its_tables_too(check):
    code, out, err = check(PLANT, reason="line is short")
    assert (code, err) == (1, "Error: line is short\n")
    assert "line 10 10 100 June 6 5 1 1" in rows(out)


def test_notes_tell_where_the_plan_departs_from_demand(check):
    limited = rows(check(PLANT.replace(max_production_new=5))[1])
    assert "[red]pumps new 10 10 10 100 1" in limited
    assert (
        "At given prices, units above max_production are counted as made all the same." in limited
    )
    priced_out = mrplan.read_instance("monthly").replace(min_price_reman=590)
    assert "it counts as none: reman." in check(priced_out)[1]


def test_json_has_full_precision_and_null(check):
    document = json.loads(check(PLANT, "--json")[1])
    assert list(document) == ["instance", "defaults", "warnings", "implied"]
    costs = [row["net_cost_per_carbon"] for row in document["implied"]["projects"]]
    assert costs == [pytest.approx(1 / 3, rel=1e-12), None]


def test_json_says_why_no_plan_is_feasible(check):
    code, out, _ = check(PLANT, "--json", reason="line is short")
    document = json.loads(out)
    assert (code, document["infeasible"]) == (1, "line is short")
    assert document["implied"]["resources"][0]["peak_label"] == "June"
    assert "saves nothing" in document["warnings"][0]


def test_json_says_why_profit_has_no_bound(cli):
    mrplan.write_instance(PLANT.replace(free_permits_new=9, resources={}), "plant.json")
    code, out, err = cli("check", "plant.json", "--json")
    reason = json.loads(out)["unbounded"]
    assert code == 2
    assert "max_production_new: is needed" in reason
    assert reason in err


def test_long_tables_are_cut_unless_all_is_asked_for(check):
    (pumps,) = PLANT.to_dict()["families"].values()
    plant = PLANT.replace(families={f"F{k}": pumps | {"price_new": 10 + k} for k in range(30)})
    short, whole = (rows(check(plant, *options)[1]) for options in ([], ["--all"]))
    families = [row.split()[0] for row in short if row.startswith("F")]
    assert families == [f"F{k}" for k in (*range(29, 23, -1), *range(6))]
    assert "24 more families have less revenue; --all shows them." in short
    assert sum(row.startswith("F") for row in whole) == 60


def test_long_names_give_way_to_numbers(check):
    names = [f"{'離心ポンプ pumps ' * 7}{size}" for size in ("small", "large")]
    projects = {name: {"cost": 123456, "emission_saving_new": 0.1} for name in names}
    out = section(check(PLANT.replace(projects=projects))[1])
    assert max(map(cell_len, out.splitlines())) <= 100
    shortened = [row for row in rows(out) if "…" in row]
    assert [row.split()[-4:-2] for row in shortened[:2]] == [["123,456", "1"]] * 2
    assert [" 123,456 -123,455 no not within the horizon " in row for row in shortened[2:]] == [
        True
    ] * 2
    assert "small" in out and "large" in out


def test_a_small_figure_is_not_shown_as_zero(check):
    (pumps,) = PLANT.to_dict()["families"].values()
    families = {"ships": pumps | {"price_new": 1e6}, "nails": pumps | {"price_new": 0.02}}
    assert "nails new 0.02 10 10 0.2" in rows(check(PLANT.replace(families=families))[1])


@pytest.mark.slow
def test_no_solver_is_loaded():
    script = (
        "import sys, mrplan; from mrplan.cli.commands.check import _print_what_is_implied as show;"
        "show(mrplan.read_instance('monthly'), False);"
        "print({'pyomo', 'highspy', 'casadi', 'scipy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")
