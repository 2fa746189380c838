"""Result folders that a release wrote load whole, save again, and serve as input."""

import json
import shutil
from pathlib import Path

import pytest
from promises.released import DATA, RELEASES
from promises.saved import assert_holds, assert_whole, manifest, table

import mrplan

RECORDED = [
    release.folder / "folders" / job for release in RELEASES for job in release.record["jobs"]
]
ONE_PERIOD = [
    DATA / "format-1" / kind for kind in ("front", "evaluation", "comparison", "sweep", "score")
]


def short_name(folder):
    return folder.relative_to(DATA).as_posix()


def is_study(folder):
    return (folder / "runs").is_dir()


@pytest.mark.parametrize("folder", RECORDED + ONE_PERIOD, ids=short_name)
@pytest.mark.slow
def test_a_folder_loads_whole(folder):
    assert_whole(mrplan.load(folder), folder)


def test_friedmans_p_is_corrected_on_loading():
    """Of four algorithms, three tie and the same one is last on all three instances."""
    folder = DATA / "format-1/0.1.0/folders/experiment"
    assert table(folder / "ranks.csv")["friedman_p"] == pytest.approx([0.0293] * 4, abs=1e-4)
    assert mrplan.load(folder).ranks.friedman_p.tolist() == pytest.approx([4 / 4**3] * 4)


# A study is saved again as it resumes, in test_study_and_cache.py.
@pytest.mark.parametrize("folder", [f for f in RECORDED if not is_study(f)], ids=short_name)
@pytest.mark.slow
def test_a_folder_is_saved_over_itself_with_nothing_lost(folder):
    copy = Path(shutil.copytree(folder, "copy"))
    with pytest.raises(mrplan.InputError, match="force"):
        mrplan.save(mrplan.load(copy), copy)
    mrplan.save(mrplan.load(copy), copy, force=True)

    assert (copy / "report.html").exists()
    assert_whole(mrplan.load(copy), folder)
    for path in folder.rglob("*.csv"):
        assert_holds(table(copy / path.relative_to(folder)), path)


@pytest.mark.parametrize("reference", ["folders/epsilon", "folders/epsilon/front.csv"])
def test_a_front_is_a_reference(reference, upgraded, cli):
    code, out, _ = cli("score", "folders/search/front.csv", "--reference", reference, "--json")
    assert code == 0
    scores = {name: [value] for name, value in json.loads(out).items()}
    assert_holds(scores, Path("folders/score/score.csv"))


def test_a_reference_still_refuses_what_it_proved_impossible(upgraded):
    front = table(Path("folders/epsilon/front.csv"))
    beyond = [[front["emissions"][-2], 1.1 * front["profit_bound"][-2]]]
    with pytest.raises(mrplan.InputError, match="bound"):
        mrplan.score(beyond, reference="folders/epsilon")


@pytest.mark.slow
def test_a_front_rates_plans(upgraded, cli):
    arguments = "instances/works.xlsx --plan folders/evaluate/plans.csv --front folders/epsilon"
    code, out, _ = cli("evaluate", *arguments.split(), "--json")
    assert code == 0
    feasible, infeasible = json.loads(out)["plans"]
    saved = table(Path("folders/evaluate/evaluation.csv"))
    assert [feasible["point"], infeasible["point"]] == saved["point"]
    assert [feasible["feasible"], infeasible["feasible"]] == [True, False]
    assert feasible["extra_profit_bound"] == pytest.approx(saved["extra_profit_bound"][0])

    # 0.1.0 counted running the stock down as a gain. The right figures are those of the best plans
    # that end with as much of it.
    instance = mrplan.load("folders/evaluate").instance
    closing = table(Path("folders/evaluate/plans.csv"))["stock_new"][instance.periods - 1]
    alike = instance.replace(min_stock_new=[0] * (instance.periods - 1) + [closing])
    cleaner = feasible["emissions"] - feasible["avoidable_emissions"] / 0.98
    best = mrplan.epsilon(alike, limits=[cleaner, feasible["emissions"]], gap=1e-3).profit
    assert feasible["extra_profit"] == pytest.approx(best[-1] - feasible["profit"], rel=0.02)
    assert best[0] < feasible["profit"]


WITH_PLANS = [folder for folder in RECORDED if (folder / "plans.csv").exists()]
WITH_PLANS += [folder / "fronts/2" for folder in RECORDED if (folder / "fronts").is_dir()]


@pytest.mark.parametrize("folder", WITH_PLANS, ids=short_name)
def test_saved_plans_are_read_as_plans(folder):
    instance = mrplan.Instance(**manifest(folder)["instance"])
    judged = mrplan.evaluate(instance, plans=folder / "plans.csv")
    assert_holds(judged.plans, folder / "plans.csv")
