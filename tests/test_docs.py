"""The docs' examples run, and their tables match the code."""

import re
import runpy
import shlex
import shutil
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from cases import ROOT

import mrplan
from mrplan.experiments.reference import usual_gap
from mrplan.experiments.spec import read_spec
from mrplan.models.schema import PARAMETERS
from mrplan.solvers.search.registry import BUILT_IN

PAGES = [ROOT / "README.md", *ROOT.glob("[demst]*/*.md")]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def parameter_rows():
    return [
        f"| `{name}` | {p.meaning} | {p.symbol} | {p.kind} | {p.unit_in()} | {p.fallback} |"
        for name, p in PARAMETERS.items()
    ]


def setting_rows(algorithm):
    return [
        f"| `{f.name}` | {f.metadata['meaning']} | {default} |"
        for f in fields(BUILT_IN[algorithm])
        for default in ["unset" if f.default is None else str(f.default).lower()]
    ]


@pytest.mark.parametrize("name", ["planner", "researcher", "api"])
def test_the_examples_run(name, cli):
    shutil.copytree(ROOT / "models", "models", ignore=shutil.ignore_patterns("*-[12]?", "*-52"))
    blocks = re.findall(r"```(\w+)\n(.*?)```", page(name), re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, {})
        elif language == "toml":
            Path(code.split()[1]).write_text(code, encoding="utf-8")
        else:
            for line in code.splitlines():
                assert cli(*shlex.split(line)[1:])[0] == 0, line


def test_the_tables_match_the_code():
    assert [row for row in parameter_rows() if row not in page("model")] == []
    assert [row for a in BUILT_IN for row in setting_rows(a) if row not in page("algorithms")] == []


def test_the_public_api_is_listed():
    assert [name for name in mrplan.__all__ if not re.search(rf"`{name}\b", page("api"))] == []
    assert all(getattr(mrplan, name).__doc__ for name in mrplan.__all__)


def test_links_lead_somewhere():
    for file in PAGES:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", file.read_text(encoding="utf-8")):
            assert (file.parent / link).exists(), (file.name, link)


def test_the_specs_and_the_suites_fronts_are_sound():
    specs = {path.stem: read_spec(path, []) for path in ROOT.glob("experiments/*.toml")}
    assert len(specs["suite"].instances) == 8
    for instance, front in specs["suite"].instances.values():
        assert len(front) == 100
        assert front.outcome.feasible.all()
        assert front.gap <= usual_gap(instance.periods)


def test_the_extended_model():
    judged = runpy.run_path(str(ROOT / "models" / "extend_model.py"))["judged"]
    assert judged.plans.production_new.diff().abs().max() <= 1 + 1e-6
    assert judged.points.emissions[0] <= 60 + 1e-4


def test_the_outside_program(cli, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["outside_program.py", "plans.csv"])
    runpy.run_path(str(ROOT / "solvers" / "outside_program.py"))
    assert mrplan.evaluate(plans="plans.csv").points.feasible.tolist() == [True] * 5
