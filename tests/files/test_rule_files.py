"""Rules in instance files, result folders and pages."""

import warnings

import pytest

import mrplan
from tests.support.on_paper import NEW_ONLY, TWINS
from tests.support.plants import WORKS, renamed

pytestmark = pytest.mark.filterwarnings("error::mrplan.InputWarning")

ODD = renamed(WORKS, pumps='it\'s "A", B; C: 1  [é]')
TABLE = "parameter,1,2\ndemand_new,4,6\nprice_new,10,\nunit_cost_new,3,\nemission_new,2,\n"
TABLE += "carbon_price,0,\n"
LONG = NEW_ONLY.replace(
    demand_new=[5] * 2000,
    rules=["all: " + " + ".join(f'stock["new", {t}]' for t in range(1, 2001)) + " <= 9"],
)


def read(tmp_path, text):
    (tmp_path / "plant.csv").write_text(text, encoding="utf-8")
    return mrplan.read_instance(tmp_path / "plant.csv")


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "tsv", "xlsx"])
def test_every_format_keeps_every_rule(suffix, tmp_path):
    def rules(m):
        for family in m.family.values():
            family.production["new", 1].setub(100 / 3)

    typed = ['"=1+1": 1e-07 * emitted[1] <= 0.1', 'total: taken["filter"] == 1']
    for k, instance in enumerate(
        [
            ODD.replace(rules=typed).with_rules(rules),
            mrplan.read_instance().replace(rules=typed[:1]),
        ]
    ):
        mrplan.write_instance(instance, file := tmp_path / f"{k}.{suffix}")
        again = mrplan.read_instance(file)
        assert (again.rules, again.fingerprint) == (instance.rules, instance.fingerprint)


def test_a_table_turned_round_has_its_rules_in_a_column(tmp_path):
    text = "period,demand_new,price_new,unit_cost_new,emission_new,carbon_price,Rules\n"
    text += (
        "1,4,10,3,2,0,a: emitted[1] <= 9\n2,6,,,,,b: emitted[2] <= 20\n,,,,,,c: emitted[2] >= 1\n"
    )
    instance = read(tmp_path, text)
    assert (instance.periods, instance.data.rules.names) == (2, ["a", "b", "c"])


def test_a_fault_names_the_rules_cell(tmp_path):
    with pytest.raises(mrplan.InputError, match=r"cell B8: rules, no\. 2: 'b'.*from 1 to 2"):
        read(tmp_path, TABLE + "rules,a: emitted[1] <= 9\nrules,b: emitted[3] <= 9\n")


@pytest.mark.parametrize("row", ["rules,a: emitted <= 9", "constraint,a: emitted[1] <= 9"])
def test_what_looks_like_a_rule_is_not_passed_over_in_silence(row, tmp_path):
    with pytest.warns(mrplan.InputWarning, match="cell B7: .*not read"):
        assert not read(tmp_path, f"{TABLE}{row}\n").rules


def test_a_remark_headed_rules_is_still_a_remark(tmp_path):
    assert not read(tmp_path, TABLE + "Rules,Ask Kim before changing stock [units]\n").rules


def test_a_rule_too_long_for_a_cell_is_not_cut(tmp_path):
    for suffix in ("csv", "xlsx"):
        with pytest.raises(mrplan.InputError, match=r"too few for the rule all\. Choose \.json"):
            mrplan.write_instance(LONG, tmp_path / f"plant.{suffix}")
    assert not list(tmp_path.iterdir())
    mrplan.write_instance(LONG, tmp_path / "plant.toml")
    assert mrplan.read_instance(tmp_path / "plant.toml").rules == LONG.rules


def test_a_result_folder_keeps_and_shows_the_rules(tmp_path):
    instance = TWINS.replace(holding_cost_new=1, rules=['"<b>": emitted[1] >= 20'])
    mrplan.save(mrplan.epsilon(instance, points=2), tmp_path, formats=["xlsx"])
    front = mrplan.load(tmp_path)
    assert front.instance == instance
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;&#34;: emitted[1] &gt;= 20" in page
    with warnings.catch_warnings(action="ignore"):
        assert mrplan.read_instance(next(tmp_path.glob("*.xlsx"))).rules == instance.rules
    with pytest.raises(mrplan.InputError, match="other figures"):
        mrplan.evaluate(TWINS, plans=front.decisions, front=tmp_path)
