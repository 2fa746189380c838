import re
from functools import cache

import highspy
import pyscipopt
import pytest

import mrplan
from mrplan.models.diagnostics.scaling import scale_warnings
from tests.support.cases import DATA, PAPER, TINY
from tests.support.plants import WORKS, changed, renamed


@pytest.mark.slow
def test_scip_solves_the_exact_model(tmp_path):
    mrplan.export(PAPER, tmp_path / "model.nl", emission_limit=300)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "model.nl"))
    scip.setParam("limits/gap", 1e-5)
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(84.65787, abs=1e-3)


def test_the_gams_file_states_the_exact_model(tmp_path):
    # SCIP writes this format but does not read it, so the text is checked.
    mrplan.export(PAPER, tmp_path / "model.gms", emission_limit=123.5)
    text = (tmp_path / "model.gms").read_text(encoding="utf-8")
    assert all(part in text for part in ("minlp maximizing", "exp(", "123.5", "no_stock_if_short"))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("instance", "limit", "best", "slack"), [(PAPER, 240, 81.42757, 1.3), (TINY, 2, 5, 1.3)]
)
@pytest.mark.slow
def test_highs_and_scip_bound_profit_with_the_relaxation(
    suffix, instance, limit, best, slack, tmp_path
):
    mrplan.export(instance, path := tmp_path / f"model{suffix}", emission_limit=limit)
    highs, scip = highspy.Highs(), pyscipopt.Model()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert best - 1e-6 <= highs.getObjectiveValue() <= slack * best
    assert scip.getObjVal() == pytest.approx(highs.getObjectiveValue(), rel=1e-3)


def best_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def best_by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


SOLVERS = {".lp": best_by_highs, ".mps": best_by_highs, ".nl": best_by_scip}


@pytest.mark.parametrize("suffix", SOLVERS)
@pytest.mark.parametrize(("limit", "best"), [(None, 194), (70, 184), (40, 130)])
def test_a_linear_plants_file_is_exact(suffix, limit, best, tmp_path):
    # The cap is a constant in the objective: 2 periods of 7 permits, at 1 each.
    mrplan.export(
        WORKS.replace(carbon_cap=7), path := tmp_path / f"m{suffix}", emission_limit=limit
    )
    assert SOLVERS[suffix](path) == pytest.approx(best + 14)


@pytest.mark.parametrize("suffix", SOLVERS)
@pytest.mark.slow
def test_starts_discounting_and_constant_terms_are_exported(suffix, tmp_path):
    # Opening stock's value is a constant in profit, and the site's emissions one under the limit.
    mrplan.export("five-year", path := tmp_path / f"m{suffix}", emission_limit=45_000)
    assert SOLVERS[suffix](path) == pytest.approx(drums_within_limit(), rel=1e-7)


@cache
def drums_within_limit():
    return mrplan.epsilon("five-year", limits=[45_000], gap=1e-7).profit[0]


AWKWARD_NAMES = [
    ("a b", "a_b"),
    ("a-b", "A.B"),
    ("泵", "阀"),
    ("2", "é: <= 1"),
    ("x" * 199 + "1", "x" * 199 + "2"),
]


@pytest.mark.parametrize(("one", "other"), AWKWARD_NAMES)
def test_any_names_give_valid_files(one, other, tmp_path):
    plant = changed(WORKS, "projects.filter", group=one)
    plant = changed(plant, "projects.rival", group=one, cost=99, emission_saving_new=0.5)
    plant = renamed(plant, pumps=one, valves=other, line=one, filter=one, rival=other)
    for suffix in (*SOLVERS, ".gms"):
        mrplan.export(plant, path := tmp_path / f"model{suffix}", emission_limit=70)
        assert path.read_bytes().isascii()
        if suffix in (".lp", ".mps"):
            assert max(map(len, re.split(r"[\s:]", path.read_text("ascii")))) <= 100
        assert suffix == ".gms" or SOLVERS[suffix](path) == pytest.approx(184)
    declared = re.findall(r"(?:VARIABLES|EQUATIONS)\n(.*?);", path.read_text("ascii"), re.DOTALL)
    names = " ".join(declared).lower().split()
    assert len(set(names)) == len(names) > 20
    assert all(re.fullmatch(r"[a-z]\w{0,62}", name) for name in names)


def test_a_priced_plant_has_its_exact_model_and_a_linear_relaxation(tmp_path):
    plant = TINY.replace(resources={"line": {"capacity": 2, "per_unit_new": 1}})
    mrplan.export(plant, tmp_path / "model.nl")
    assert best_by_scip(tmp_path / "model.nl") == pytest.approx(8, abs=1e-4)  # 2 units at 8
    mrplan.export(plant, tmp_path / "model.lp")
    assert 8 <= best_by_scip(tmp_path / "model.lp") <= 9


def test_carbon_too_small_for_other_solvers_draws_a_warning(tmp_path):
    with pytest.warns(mrplan.InputWarning, match="as small as 5.0e-10"):
        mrplan.export(changed(WORKS, "families.valves", emission_new=5e-10), tmp_path / "model.lp")


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (DATA / "faults" / "export_millions.json", "money per unit is as small as 4.0e-10"),
        (TINY.replace(unit_cost_new=2e-8), "state money in a smaller unit"),
        (changed(WORKS, "families.pumps", demand_new=1e-6), "state quantity in a smaller unit"),
        (changed(WORKS, "families.pumps", demand_new=1e12), "state quantity in a larger unit"),
        (changed(WORKS, "resources.line", per_unit_new=1e-9), "time on resources per unit"),
    ],
)
def test_so_do_money_quantities_and_time(instance, words, tmp_path):
    with pytest.warns(mrplan.InputWarning) as caught:
        mrplan.export(instance, tmp_path / "model.lp")
    assert any(words in str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", ["paper", "monthly", "plant"])
def test_ordinary_units_draw_no_warning(name):
    assert scale_warnings(mrplan.read_instance(name).data) == []


def test_the_command_warns_that_cbc_minimises_an_mps_file(cli):
    mrplan.write_instance(WORKS, "works.toml")
    warning = cli("export", "works.toml", "model.MPS")[2]
    assert "CBC" in warning and ".lp" in warning
    assert cli("export", "works.toml", "model.lp")[2] == ""
