"""Every command and report says what looks wrong, once."""

from pathlib import Path

import pytest

import mrplan
from mrplan.reports.page.render import study_page
from tests.support.tables import firm_rows, warned, write

DOUBT = "carbon_cap is far above all that could be emitted"
QUICK = "--points 2 --gap 0.1 --jobs 1"


@pytest.fixture
def firm(cli):
    plan = "production_new,production_reman,price_new,price_reman,investment_new,investment_reman"
    Path("plan.csv").write_text(plan + "\n20,10,75,50,0,0" * 3, encoding="utf-8")
    return write(Path("firm.csv"), firm_rows(carbon_cap=5000, name="<b>firm</b>"))


@pytest.mark.parametrize(
    "command",
    [
        f"epsilon firm.csv {QUICK} --out out",
        f"sweep firm.csv --vary carbon_price=1,2 {QUICK}",
        "evaluate firm.csv --plan plan.csv --out out",
        "search firm.csv --algorithm nsga2 --evaluations 200",
        "new copy.toml --from firm.csv",
        "check firm.csv --json",
    ],
)
@pytest.mark.slow
def test_commands_warn_and_reports_tell(command, firm, cli):
    code, _, err = cli(*command.split())
    assert (code, err.count(DOUBT)) == (0, 1)
    if "--out" in command:
        assert Path("out/report.html").read_text(encoding="utf-8").count(DOUBT) == 1


def test_check_says_it_once(firm, cli):
    _, out, err = cli("check", firm)
    assert (out.count(DOUBT), err) == (1, "")


def test_a_study_names_the_doubtful_instance_as_text(firm):
    instances = [warned(mrplan.read_instance, source)[0] for source in (firm, "paper")]
    assert f"&lt;b&gt;firm&lt;/b&gt;: {DOUBT}" in study_page("Study", instances, [], {}, {})


@pytest.mark.parametrize("name", ["paper", "monthly"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".toml"])
def test_the_examples_and_their_templates_raise_no_warning(name, suffix, tmp_path):
    assert warned(mrplan.write_instance, name, tmp_path / f"x{suffix}")[1] == []
    assert warned(mrplan.read_instance, tmp_path / f"x{suffix}")[1] == []
