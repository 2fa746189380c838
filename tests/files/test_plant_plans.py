"""Plan files of plants."""

import numpy as np
import pandas as pd
import pytest

import mrplan
from mrplan import InputError
from tests.support.tables import ODD_NAMES, PLANT, assert_same_plans, plant_plans, renamed, warned

INSTANCE = mrplan.Instance(**PLANT)
SAVED = mrplan.evaluate(INSTANCE, plans=plant_plans()).plans
LEAST = SAVED[
    ["point", "family", "period", "production_new", "production_reman", "returns"]
].assign(projects=SAVED.projects)
IS_PUMPS = LEAST.family == "pumps"


def judged(table, tmp_path, instance=INSTANCE):
    table.to_csv(tmp_path / "plan.csv", index=False)
    return warned(mrplan.evaluate, instance, plans=tmp_path / "plan.csv")


def with_cell(name, row, value):
    table = LEAST.astype({name: object})
    table.loc[row, name] = value
    return table


LAYOUTS = {
    "as saved": SAVED,
    "decisions alone": LEAST,
    "by period": LEAST.sort_values(["point", "period", "family"], ascending=[True, False, False]),
    "projects once": LEAST.assign(projects=[None, "solar;heat-pump", *[None] * 9, "none"]),
    "names once": LEAST.assign(family=LEAST.family.where(LEAST.period == 1)),
    "blank where nothing is decided": LEAST.assign(
        production_reman=LEAST.production_reman.mask(IS_PUMPS), returns=LEAST.returns.mask(IS_PUMPS)
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    result, notes = judged(LAYOUTS[layout], tmp_path)
    assert_same_plans(result.decisions, plant_plans())
    assert (result.evaluated.feasible.tolist(), notes) == ([True, True], [])


@pytest.mark.parametrize("names", [ODD_NAMES, {"pumps": "Total", "valves": "note", "solar": "0"}])
def test_saved_plans_are_read_whatever_the_names(names, tmp_path):
    instance = mrplan.Instance(**renamed(PLANT, names))
    mrplan.save(mrplan.evaluate(instance, plans=plant_plans()), tmp_path)
    read = mrplan.evaluate(instance, plans=tmp_path / "plans.csv")
    assert_same_plans(read.decisions, plant_plans())


def test_accents_may_be_stored_either_way(tmp_path):
    instance = mrplan.Instance(**renamed(PLANT, {"pumps": "é", "solar": "ü"}))
    table = LEAST.replace({"pumps": "e\u0301", "solar": "u\u0308"}, regex=True)
    assert_same_plans(judged(table, tmp_path, instance)[0].decisions, plant_plans())


def test_without_returns_they_are_collected_late_and_without_projects_none_is_taken(tmp_path):
    result, (note,) = judged(LEAST.drop(columns=["returns", "projects"]), tmp_path)
    assert result.evaluated.returns[0, 1].tolist() == [2, 4, 4]
    assert not result.decisions.projects.any()
    assert "no project is taken" in note


def test_a_fixed_price_stands(tmp_path):
    result, (note,) = judged(LEAST.assign(price_new=np.where(IS_PUMPS, 50, 99)), tmp_path)
    assert_same_plans(result.decisions, plant_plans())
    assert "H5: price_new is 99, but the instance fixes it at 30" in note


@pytest.mark.parametrize("columns", [["production_new"], ["period", "production_new"]])
def test_one_column_can_be_a_whole_plan(columns, tmp_path):
    pumps = mrplan.Instance(carbon_price=2, **PLANT["families"]["pumps"])
    result, notes = judged(LEAST[columns][:3], tmp_path, pumps)
    assert (result.evaluated.profit.tolist(), notes) == ([60 * (50 - 20 - 2 * 2)], [])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (with_cell("family", 4, "vlaves"), "B6: 'vlaves' is not a family. Did you mean valves?"),
        (with_cell("projects", 0, "heat pump"), "G2: 'heat pump' is not a project. Did you mean"),
        (with_cell("projects", 0, "solar, heat-pump"), "Join several with '; '"),
        (with_cell("projects", 2, "solar"), "G4: projects differ from those in G2"),
        (with_cell("returns", 4, None), "F6: returns is empty here"),
        (with_cell("production_reman", 4, None), "E6: production_reman is empty here"),
        (LEAST[3:], "B2: plan 1 has nothing for the family pumps"),
        (with_cell("period", 5, 4).drop(index=4), "C5: in plan 1, valves has 2 periods, the inst"),
        (LEAST.drop(columns="family"), "the heading family is missing"),
        (LEAST.rename(columns={"projects": "projetcs"}), "G1: 'projetcs' is not a heading. Did"),
        (LEAST.rename(columns={"returns": "retruns"}), "F1: 'retruns' is not a heading. Did"),
    ],
)
def test_faults(table, words, tmp_path):
    with pytest.raises(InputError) as raised:
        judged(table, tmp_path)
    assert [words in fault for fault in raised.value.faults] == [True]


def test_plans_are_scored_run_by_run(tmp_path):
    pd.concat([LEAST.assign(seed=1), LEAST[6:].assign(seed=2)]).to_csv(tmp_path / "x.csv")
    front = mrplan.Front(INSTANCE, plant_plans())
    score, _ = warned(mrplan.score, tmp_path / "x.csv", reference=front)
    assert score.by_run()["2"].points.tolist() == front.objectives[1:].tolist()
    assert score.by_run()["1"].points[0].tolist() == front.objectives[0].tolist()
