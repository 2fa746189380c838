"""Synthetic plants."""

import highspy
import numpy as np
import pytest

import mrplan
from mrplan.models.diagnostics.data_warnings import data_warnings


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_is_feasible_linear_and_free_of_warnings(seed, tmp_path):
    random = np.random.default_rng(seed)
    periods, counts = random.choice([1, 2, 5, 13]), random.integers([1, 0, 0], [4, 4, 12])
    sizes = dict(zip(("families", "resources", "projects"), counts, strict=True))
    plant = mrplan.generate(periods, seed, **sizes, setups=seed % 2 == 0)
    assert list(map(len, plant.members)) == counts.tolist()
    assert plant.data.is_linear
    assert data_warnings(plant) + plant.warnings == []
    mrplan.export(plant, tmp_path / "plant.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "plant.mps"))
    highs.setOptionValue("mip_rel_gap", 1.0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.slow
def test_some_projects_pay_and_others_only_cut():
    front = mrplan.epsilon(mrplan.generate(6, families=2), points=2)
    assert front.decisions.projects.tolist() == [[True] * 4, [False, True, False, False]]


def test_there_is_a_trade_off_even_in_the_smallest():
    front = mrplan.epsilon(mrplan.generate(1, families=1, resources=0, projects=0), points=3)
    assert (np.diff(front.objectives, axis=0) > 0).tolist() == [[True, True]] * 2


def test_the_seed_decides_and_projects_change_no_family():
    plant = mrplan.generate(4, 1, families=3)
    assert plant == mrplan.generate(4, 1, families=3)
    assert plant.families != mrplan.generate(4, 2, families=3).families
    assert plant.families == mrplan.generate(4, 1, families=3, projects=9).families


def test_the_command(cli):
    code, out, _ = cli("generate", "plant.json", "--families", 2, "--projects", 1, "--setups")
    assert (code, "synthetic instance: 12 periods, 2 families, 2 resources, 1 project" in out) == (
        0,
        True,
    )
    written = mrplan.read_instance("plant.json")
    assert written == mrplan.generate(12, families=2, projects=1, setups=True)
    assert written.name.startswith("synthetic")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--families 0", "families: got 0"),
        ("--families 500 --periods 5000", "from 1 to 10."),
        ("--families 2 --projects -1", "projects: got -1"),
        ("--resources 2", "number of families too"),
        ("--setups", "number of families too"),
        ("--families 2 --demand-model paper", "with families, give market"),
    ],
)
def test_bad_arguments(arguments, words, cli):
    code, _, err = cli("generate", "plant.json", *arguments.split())
    assert code == 2
    assert words in err
