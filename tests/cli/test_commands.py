import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import mrplan
from mrplan.cli.main import COMMANDS
from tests.support.cases import TABLE_3, TINY, paper_front


@pytest.fixture
def tiny(cli):
    mrplan.write_instance(TINY, "tiny.toml")
    return "tiny.toml"


@pytest.mark.slow
def test_the_result_folder(cli, tiny):
    code, out, err = cli("epsilon", tiny, "--points", 4, "--out", "r", "--json")
    front, plans = pd.read_csv("r/front.csv"), pd.read_csv("r/plans.csv")
    assert code == 0
    assert "r/report.html" in err.replace(os.sep, "/")
    assert " ".join(front.columns) == (
        "point emissions profit investment_new investment_reman emission_limit profit_bound gap "
        "status marginal_cost"
    )
    assert " ".join(plans.columns[:8]) == (
        "point period production_new production_reman price_new price_reman investment_new "
        "investment_reman"
    )
    run = json.loads(Path("r/run.json").read_bytes())
    assert {
        "format_version",
        "instance",
        "settings",
        "seed",
        "versions",
        "seconds",
        "evaluations",
    } <= set(run)
    evaluation = json.loads(cli("evaluate", tiny, "--plan", "r/plans.csv", "--json")[1])["plans"]
    assert [p["profit"] for p in evaluation] == [p["profit"] for p in json.loads(out)["points"]]
    assert all(plan["feasible"] for plan in evaluation)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("epsilon tiny.toml --points 3", "proven to be within 0.0"),
        ("epsilon tiny.toml --points 3 --solver ipopt", "no bound"),
        ("epsilon --time-limit 1e-9", "time limit was reached"),
        ("target tiny.toml --cut 50%", "50.0% less"),
        ("sweep tiny.toml --vary carbon_price=0,2x --points 2", "The base case (carbon_price = 1)"),
        ("search tiny.toml --algorithm mphcs --evaluations 300", "300 evaluations"),
        ("compare tiny.toml --runs 2 --evaluations 200 --jobs 1", "median IGD"),
        ("evaluate --plan table3.csv", "82.079"),
        ("score points.csv --reference points.csv", "hypervolume"),
        ("check monthly", "default"),
    ],
)
@pytest.mark.slow
def test_each_command_prints_text_or_json(arguments, words, cli, tiny):
    Path("table3.csv").write_bytes(TABLE_3.read_bytes())
    Path("points.csv").write_text("emissions,profit\n1,2\n3,4\n", encoding="utf-8")
    before = set(Path().iterdir())
    code, out, _ = cli(*arguments.split())
    assert code == 0
    assert words in out
    assert json.loads(cli(*arguments.split(), "--json")[1], parse_constant=pytest.fail)
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("epsilon nowhere.toml", 2, "nowhere.toml: cannot be read"),
        ("epsilon papr", 2, "Did you mean paper"),
        ("epsilon --points 0", 2, "points: got 0"),
        ("epsilon --limits 1,x", 2, "--limits"),
        ("epsilon --points 3 --limits 1", 2, "not allowed with"),
        ("epsilon --xlsx", 2, "add --out"),
        ("epsilon --limits=-5", 1, "least possible is 0"),
        ("epsilon infeasible.toml", 1, "No plan is feasible"),
        ("check infeasible.toml", 1, "No plan is feasible"),
        ("search infeasible.toml --algorithm spcs --evaluations 100", 1, "No plan is feasible"),
        ("target --cut 20", 2, "such as 20%"),
        ("sweep --vary carbon_price", 2, "--vary"),
        ("new tiny.toml", 2, "exists already"),
        ("generate x.toml --periods 1000000", 2, "periods"),
        ("export model.txt", 2, ".nl"),
        ("export model.nl --limit nan", 2, "limit"),
        ("", 2, "examples:"),
    ],
)
def test_errors(arguments, code, words, cli, tiny):
    mrplan.write_instance(TINY.replace(min_price_reman=6), "infeasible.toml")
    found, _, err = cli(*arguments.split())
    assert found == code
    assert words in err


def test_an_unwritable_folder_fails_before_the_solve(cli, tiny, monkeypatch):
    monkeypatch.setattr("mrplan.api.epsilon", pytest.fail)
    code, _, err = cli("epsilon", "--out", f"{tiny}/results")
    assert code == 2
    assert "cannot be written" in err


def test_bad_input_leaves_no_folder_behind(cli):
    assert cli("epsilon", "nowhere.toml", "--out", "a/b")[0] == 2
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("pyscipopt", "epsilon --solver scip"),
        ("distributed", "experiment spec.toml --scheduler tcp://127.0.0.1:1"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(module, arguments, cli, monkeypatch):
    Path("spec.toml").touch()
    monkeypatch.setitem(sys.modules, module, None)
    code, _, err = cli(*arguments.split())
    assert code == 2
    assert "pip install" in err


@pytest.mark.parametrize("command", [module.__name__.rpartition(".")[2] for module in COMMANDS])
def test_help_has_examples(command, cli):
    assert f"  mrplan {command} " in cli(command, "--help")[1].partition("examples:")[2]


def test_help_loads_no_heavy_library():
    script = "import sys, mrplan.cli.main; print({'numpy', 'pyomo', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


INTERRUPTIBLE = """
import signal, sys
from contextlib import nullcontext
from mrplan.cli import main, results

def announce(stage, share):
    if stage == sys.argv[1]:
        print("started", file=sys.__stdout__, flush=True)

results.progress_bar = lambda keeps_result: nullcontext(announce)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main.main(sys.argv[2:]))
"""


@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl-C to a process group")
@pytest.mark.parametrize(
    ("stage", "arguments", "table"),
    [
        ("Closing the gap", "epsilon monthly --gap 0", "points"),
        ("Searching", "search --algorithm nsga2 --evaluations 100000000", "points"),
        (
            "Running the algorithms",
            "compare tiny.toml --runs 9000 --evaluations 500 --jobs 2",
            "runs",
        ),
    ],
)
@pytest.mark.slow
def test_ctrl_c_saves_what_was_found(stage, arguments, table, tiny):
    command = [sys.executable, "-c", INTERRUPTIBLE, stage, *arguments.split(), "--out", "r"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(command, start_new_session=True, **pipes)
    assert process.stdout.readline() == "started\n"
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in err
    assert all(w.status() == psutil.STATUS_ZOMBIE for w in psutil.wait_procs(workers, 3)[1])
    saved = mrplan.load("r")
    assert saved.run["ending"] == "interrupted"
    assert len(getattr(saved, table))


@pytest.mark.slow
def test_a_plan_that_cannot_be_bettered_gets_no_table_of_changes(cli):
    front = paper_front()
    mrplan.save(front, "front")
    front.plans.query("point == 1").to_csv("plan.csv", index=False)
    _, out, _ = cli("evaluate", "--plan", "plan.csv", "--front", "front")
    assert "no better plan was found" in out and "before" not in out
