"""The docs' examples run, and their tables match the code."""

import importlib
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from dataclasses import fields
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mrplan
from experiments.figures.draw_cells import best_cells
from experiments.studies import study_tables
from experiments.validation.bound_edits import EDITS
from mrplan import limits
from mrplan.experiments.reference import usual_gap
from mrplan.experiments.spec import read_spec
from mrplan.models.instance import same_figures
from mrplan.models.schema import ALL_PARAMETERS
from mrplan.solvers.search.registry import BUILT_IN
from tests.support.cases import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("[demst]*/*.md")]
SCRIPTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted(ROOT.glob("experiments/*/*.py"))
    if '__name__ == "__main__"' in path.read_text(encoding="utf-8")
]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def parameter_row(name, with_symbol):
    p = ALL_PARAMETERS[name]
    cells = [f"`{name}`", p.meaning, *[p.symbol] * with_symbol, p.kind, p.unit_in(), p.fallback]
    return f"| {' | '.join(cells)} |"


def rows_under(heading, text):
    """The rows of every table whose first line starts with this heading."""
    tables = re.findall(rf"^{re.escape(heading)}.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return "".join(tables).splitlines()


def setting_rows(algorithm):
    return [
        f"| `{f.name}` | {f.metadata['meaning']} | {default} |"
        for f in fields(BUILT_IN[algorithm])
        for default in ["unset" if f.default is None else str(f.default).lower()]
    ]


@pytest.mark.parametrize("name", ["planner", "researcher", "api", "plants", "horizon", "rules"])
@pytest.mark.slow
def test_the_examples_run(name, cli):
    shutil.copytree(ROOT / "models", "models", ignore=shutil.ignore_patterns("*-[12]?", "*-52"))
    blocks = re.findall(r"```(\w*)\n(.*?)```", page(name), re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, {})
        elif language == "toml":
            Path(code.split()[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            for line in code.splitlines():
                exit_code, _, error = cli(*shlex.split(line)[1:])
                assert exit_code == 0, (line, error)


def front_table(text):
    """The first table of `mrplan epsilon`: the words of its heading, and its rows of cells."""
    heading, rows = re.search(r"((?:.+\n){3})-----  -.*\n((?: +\d.*\n)+)", text).groups()
    return heading.split(), [row.split() for row in rows.splitlines()]


@pytest.mark.slow
def test_the_readme_shows_what_its_command_prints(cli):
    """Profits and bounds are stable to within the gap. Plans that earn almost the same can differ,
    so the other figures may vary with the path that the solvers take.
    """
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"^mrplan (epsilon.*)", readme, re.MULTILINE)[1]
    exit_code, printed, _ = cli(*shlex.split(command, comments=True))
    assert exit_code == 0
    heading, rows = front_table(printed)
    shown_heading, shown_rows = front_table(readme.split("```text\n")[1])
    assert shown_heading == heading
    for shown, row in zip(shown_rows, rows, strict=True):
        assert (len(shown), shown[0], shown[7]) == (len(row), row[0], row[7])
        emissions, profit, _, _, bound, gap = map(float, row[1:7])
        assert float(shown[1]) == pytest.approx(emissions, abs=0.05)
        assert [float(shown[2]), float(shown[5])] == pytest.approx([profit, bound], abs=0.01)
        assert max(float(shown[6]), gap) <= 1e-4


def test_the_example_plant_has_the_figures_of_the_built_in_plant():
    """Both are released, and their fingerprints differ, so neither can replace the other."""
    from_file = mrplan.read_instance(ROOT / "models" / "plants" / "example.toml")
    keys = mrplan.read_instance("plant").to_dict()
    # The file's top-level inspection cost also reaches the motors, which have no returns.
    keys["families"]["motors"]["inspection_cost"] = from_file.inspection_cost
    built_in = mrplan.Instance(**keys)
    assert same_figures(from_file, built_in)
    for name in ("name", "period_labels", "currency", "carbon_unit", "members"):
        assert getattr(from_file, name) == getattr(built_in, name)


@pytest.mark.parametrize("script", SCRIPTS)
def test_each_script_can_be_imported(script):
    assert f"python -m {script}" in importlib.import_module(script).__doc__


def test_each_parameter_is_described_once_and_as_in_the_code():
    described = []
    for name in ("model", "plants", "horizon"):
        for row in rows_under("| Name | Meaning |", page(name)):
            described.append(row.split("`")[1])
            assert row == parameter_row(described[-1], with_symbol=name == "model")
    assert [parameter_row(name, False) for name in ALL_PARAMETERS if name not in described] == []
    assert len(described) == len(ALL_PARAMETERS)


def test_the_limits_of_a_plant_match_the_code():
    stated = [row.split("|")[2].strip() for row in rows_under("| What | At most |", page("plants"))]
    names = (
        "PERIODS",
        "YEARS",
        "FAMILIES",
        "RESOURCES",
        "PROJECTS",
        "FAMILY_PERIODS",
        "SHARED_PERIODS",
    )
    assert stated == [f"{getattr(limits, f'MAX_{name}'):,}" for name in names]


@pytest.fixture
def example_plant():
    return mrplan.Instance(**tomllib.loads(page("plants").split("```toml")[1].split("```")[0]))


def test_the_worked_plant_has_the_figures_stated(example_plant):
    rows = [row.split("|") for row in rows_under("| Point |", page("plants"))][::-1]
    emissions, profit = ([float(row[k].replace(",", "")) for row in rows] for k in (2, 3))
    front = mrplan.epsilon(example_plant, points=3)
    assert front.emissions == pytest.approx(emissions, abs=0.01)
    assert front.profit == pytest.approx(profit, abs=0.5)


def test_the_worked_horizon_has_the_figures_stated(cli):
    text = page("horizon")
    Path("kiln.toml").write_text(text.split("```toml")[1].split("```")[0], encoding="utf-8")
    assert cli("epsilon", "kiln.toml", "--points", "1", "--out", "best")[0] == 0
    names = re.findall(r"`(\w+)`", re.search(r"^\| `year` \|.*", text, re.MULTILINE)[0])
    rows = [row.replace(",", "").split("|")[1:-1] for row in rows_under("| `year` |", text)]
    saved = pd.read_csv("best/years.csv")[names].to_numpy()
    assert saved == pytest.approx(np.array(rows, float), abs=0.5)
    assert f"profit is {mrplan.load('best').profit[0]:,.0f}," in text


@pytest.mark.slow
def test_the_planners_five_years_have_the_figures_stated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page("planner")
    mrplan.save(mrplan.epsilon("five-year", points=1), "best")
    solved = pd.read_csv("best/appraisal.csv", index_col="project")
    rows = [row.split(" | ")[:3] for row in rows_under("| Project | Start |", text)]
    assert {name.strip("| "): (start, npv) for name, start, npv in rows} == {
        name: (str(2026 + row.start) if row.taken else "Not taken", f"{row.npv:,.0f}")
        for name, row in solved.iterrows()
    }
    mrplan.save(path := mrplan.target("five-year", cut=0.42, base=12900, by=2031), "path")
    furnace = pd.read_csv("path/appraisal.csv", index_col="project").npv["electric-furnace"]
    assert f"costs {np.ptp(path.profit):,.0f} EUR" in text
    assert f"worth {furnace:,.0f} EUR" in text


def test_a_plants_model_has_the_components_promised(example_plant):
    kiln = {**example_plant.to_dict()["projects"]["kiln"], "latest_start": 4}
    model = mrplan.build_model(example_plant.replace(max_cores=1, projects={"kiln": kiln}))
    blocks = {"plant": model, "family": model.family["motors"]}
    members = {"product": "new", "period": 3, "project": "kiln", "resource": "line"}
    rows = rows_under("| Component |", page("plants"))
    assert rows
    for row in rows:
        name, owner, axes = (cell.strip(" `") for cell in row.split("|")[1:4])
        index = tuple(members[axis] for axis in axes.split(", ") if axis)
        component = blocks[owner].component(name)
        assert component[index or None].parent_component() is component, row


def test_the_settings_match_the_code():
    assert [row for a in BUILT_IN for row in setting_rows(a) if row not in page("algorithms")] == []


def test_the_public_api_is_listed():
    assert [name for name in mrplan.__all__ if not re.search(rf"`{name}\b", page("api"))] == []
    assert all(getattr(mrplan, name).__doc__ for name in mrplan.__all__)


def test_links_lead_somewhere():
    for file in PAGES:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", file.read_text(encoding="utf-8")):
            assert (file.parent / link).exists(), (file.name, link)


def test_links_to_sections_lead_to_a_heading():
    for file in PAGES:
        for link, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", file.read_text("utf-8")):
            text = (file.parent / link if link else file).read_text(encoding="utf-8")
            headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
            assert anchor in anchors, (file.name, link, anchor)


@pytest.mark.slow
def test_the_specs_and_the_suites_fronts_are_sound():
    specs = {path.stem: read_spec(path, []) for path in ROOT.glob("experiments/studies/*.toml")}
    suite = runpy.run_path(str(ROOT / "models" / "remake_fronts.py"))["SUITE"]
    instances = [instance for instance, _ in specs["suite"].instances.values()]
    assert set(instances) == set(map(mrplan.read_instance, suite))
    for instance, front in specs["suite"].instances.values():
        assert front.instance == instance
        assert (len(front), front.evaluated.feasible.all()) == (100, True)
        assert front.proven_gap <= min(usual_gap(instance), 1e-3)
    for name, spec in specs.items():
        runs = study_tables.read(name, "runs")[["instance", "algorithm", "seed"]]
        assert runs.to_numpy().tolist() == [
            list(run) for run in product(spec.instances, spec.algorithms, spec.seeds)
        ]


def test_the_tables_are_those_of_the_studies():
    for file, tables in study_tables.tables().items():
        text = (ROOT / file).read_text(encoding="utf-8")
        assert [table for table in tables if table not in text] == []


@pytest.mark.parametrize("algorithm", ["mphcs", "spcs", "nsga2", "gde3"])
def test_the_published_runs_are_those_of_todays_code(algorithm):
    """Another processor may round otherwise, and so go another way, but not far outside them."""
    published = study_tables.read("suite", "runs").query("instance == 'paper-5'")
    igd = published.igd[published.algorithm == algorithm]
    reference = mrplan.load(ROOT / "models" / "fronts" / "paper-5")
    found = mrplan.search(reference.instance, algorithm=algorithm)
    score = mrplan.score(found, reference=reference)
    assert igd.min() / 2 < score.indicators["igd"] < 2 * igd.max()


@pytest.mark.slow
def test_the_extended_model():
    judged = runpy.run_path(str(ROOT / "models" / "extend_model.py"))["judged"]
    assert judged.plans.price_new.diff().abs().max() == pytest.approx(0.1, abs=1e-4)
    assert judged.points.emissions[0] <= 60 + 1e-4


@pytest.mark.parametrize(
    ("name", "limit"),
    [("ramp", 60), ("reman_share", 0.3), ("emissions_per_unit", 0.31), ("project_budget", 9.2e5)],
)
@pytest.mark.slow
def test_each_worked_rule_binds(name, limit, capsys):
    runpy.run_path(str(ROOT / "models" / "rules" / f"{name}.py"), run_name="__main__")
    without, kept = map(float, re.findall(r"([\d.]+), ", capsys.readouterr().out))
    assert kept == pytest.approx(limit)
    assert without != pytest.approx(limit, rel=0.02)


def test_the_outside_program(cli, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["outside_program.py", "plans.csv"])
    runpy.run_path(str(ROOT / "solvers" / "outside_program.py"))
    assert mrplan.evaluate(plans="plans.csv").points.feasible.tolist() == [True] * 5


@pytest.mark.parametrize("keeps_new", [False, True])
def test_the_worked_cells_are_those_of_the_code(keeps_new):
    rows = [row.split("|") for row in rows_under("| Cell |", page("exact-method"))]
    formulas = {row[1].strip(): [cell.strip(" `") for cell in row[3:5]] for row in rows}
    sold = np.random.default_rng(0).uniform(0, 4, (400, 2))
    names, prices = best_cells(sold, keeps_new)
    assert set(names) == ({"A", "B", "E", "E′"} if keeps_new else set(formulas))
    for name, price, (n, r) in zip(names, prices, sold, strict=True):
        assert [eval(f, {"n": n, "r": r}) for f in formulas[name[0]]] == pytest.approx(price)


def test_the_count_of_bound_breaking_edits_is_stated():
    assert f"each of {len(EDITS)} edits" in page("exact-method")
