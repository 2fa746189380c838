import highspy
import pyscipopt
import pytest
from cases import PAPER, TINY

import mrplan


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
