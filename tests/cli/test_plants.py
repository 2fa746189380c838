"""What the commands print for a plant."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import mrplan
from mrplan.cli.printing import show
from tests.support.cases import DATA
from tests.support.plants import EXAMPLE_FILE, WORKS, renamed, works_front


@pytest.fixture
def works(cli):
    mrplan.write_instance(WORKS, "works.json")
    return "works.json"


def rows(printed):
    """Each line, with single spaces between its cells."""
    return [" ".join(line.split()) for line in printed.splitlines()]


def test_check_shows_each_member(cli, works):
    code, out, err = cli("check", works)
    assert (code, err) == (0, "")
    assert {
        "parameter unit pumps valves",
        "price_new money per unit 10 5",
        "min_service_new share 1* 0.5",
        "line.per_unit_new hours per unit 0.5",
        "holding_cost_new 1 money per unit file",
        "max_production_new no limit units default",
        "capacity hours 17",
        "first_period 1*",
    } <= set(rows(out))
    assert not re.search("_reman|min_price|investment|setup|cores", out)


def test_check_as_json(cli, works):
    read = json.loads(cli("check", works, "--json")[1])
    assert mrplan.Instance(**read["instance"]) == WORKS
    assert read["defaults"]["families"]["pumps"]["min_service_new"] == 1
    assert "min_service_new" not in read["defaults"]["families"]["valves"]
    assert read["defaults"]["projects"] == {"filter": {"first_period": 1}}


@pytest.mark.slow
def test_check_keeps_to_the_terminals_width(cli):
    mrplan.write_instance(plant := mrplan.generate(2, families=30), "wide.json")
    out = cli("check", "wide.json")[1]
    assert max(map(len, out.splitlines())) <= 100
    read = out.partition("What the figures imply")[0]
    assert [read.count(name) for name in plant.families] == [1] * 30


def test_check_of_one_family_lists_no_unused_feature(cli):
    assert not re.search("setup|cores|min_service|compliance|lag", cli("check", "paper")[1])


def test_a_front(cli, works):
    out = cli("epsilon", works, "--points", 3)[1]
    assert re.search(r"^1 40 130 20 .* filter$", "\n".join(rows(out)), re.MULTILINE)
    said = " ".join(out.split())
    assert "earns 194 and emits 80. It takes no project, and serves all demand." in said
    assert (
        "It takes filter, and leaves 20 units unserved (33.3% of demand; for valves, 50.0%)."
        in said
    )
    assert not re.search("(?<!projects and )investment|Ipopt|price", out)


def test_a_targets_plan_by_family(cli, works):
    printed = rows(cli("target", works, "--cut", "50%")[1])
    assert {"pumps 20 0 20", "valves 20 20 20", "valves 2 10 10 0 10"} <= set(printed)


@pytest.mark.slow
def test_evaluate(cli, works):
    mrplan.save(works_front(), "front")
    out = cli("evaluate", works, "--plan", "front/plans.csv")[1]
    assert "1 40 130 20 yes 300 100 40 0 30 filter" in rows(out)
    plans = json.loads(cli("evaluate", works, "--plan", "front/plans.csv", "--json")[1])["plans"]
    assert [plans[0]["projects"], plans[-1]["projects"]] == ["filter", ""]


@pytest.mark.slow
def test_a_sweep_of_a_name_with_an_equals_sign(cli):
    mrplan.write_instance(renamed(WORKS, pumps="p = 1.5"), "odd.json")
    asked = "sweep", "odd.json", "--vary", "p = 1.5.price_new=10,2x", "--points", 2
    assert [row["profit"] for row in json.loads(cli(*asked, "--json")[1])["best"]] == pytest.approx(
        [194, 394]
    )
    assert "prices" not in cli(*asked)[1]


def test_a_plant_that_emits_nothing(cli):
    zeros = dict.fromkeys(("price_new", "emission_new", "carbon_price"), 0)
    mrplan.write_instance(mrplan.Instance(demand_new=[1, 2], unit_cost_new=5, **zeros), "x.json")
    out = cli("epsilon", "x.json")[1]
    assert "costs 15 and emits 0." in out
    assert "no emissions to cut" in out


@pytest.mark.parametrize("limits", [[30], [30, 80]])
def test_a_limit_left_open_is_not_called_infeasible(limits, cli, works, monkeypatch):
    front = mrplan.epsilon(WORKS, limits=limits)
    status = ("time_limit", *front.certificate.status[1:])
    run = front.run | {"ending": "time_limit", "least_emissions": {"proven": 25, "found": 40}}
    late = replace(front, run=run, certificate=replace(front.certificate, status=status))
    monkeypatch.setattr("mrplan.api.epsilon", lambda *_, **__: late)
    code, out, err = cli("epsilon", works)
    assert code == (0 if len(late) else 1)
    assert "before a plan was found for 1 of the limits" in out
    assert not re.search("infeasible|No plan meets|gap still open|Every point", out + err)


def test_plans_without_a_bound_are_not_put_down_to_ipopt(capsys):
    front = works_front()
    unproven = replace(front.certificate, gap=np.full(len(front), np.nan))
    show("front", replace(front, certificate=unproven, envelope=None), as_json=False)
    out = capsys.readouterr().out
    assert ("not all have a bound" in out, "Ipopt" in out) == (True, False)


@pytest.mark.parametrize(
    ("instance", "words"), [(EXAMPLE_FILE, "the exact model"), ("paper", "a relaxation")]
)
def test_export_says_what_it_wrote(instance, words, cli):
    assert words in cli("export", instance, "model.lp")[1]


def test_a_plan_with_no_returns_collects_ahead_where_it_must(cli):
    plant, plan = (DATA / "faults" / f"early_cores{end}.csv" for end in ("", "_plan"))
    (evaluation,) = json.loads(cli("evaluate", plant, "--plan", plan, "--json")[1])["plans"]
    assert (evaluation["feasible"], evaluation["profit"]) == (True, 2600)
