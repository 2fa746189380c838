"""Plants as nested keys, and written in every format."""

import json
import re

import openpyxl
import pytest

import mrplan
from mrplan import InputError, limits
from mrplan.files.instances import templates
from mrplan.files.tables.size import INSTANCE_TABLE
from mrplan.models import validation
from mrplan.models.schema import ALL_PARAMETERS, parameters_of
from tests.support.cases import MONTHLY, ROOT
from tests.support.random_plants import random_plant
from tests.support.tables import ODD_NAMES, PLANT, plant_plans, renamed, warned

SUFFIXES = (".toml", ".json", ".csv", ".tsv", ".xlsx")
TYPED = """\
Carbon-Price = "2"
"unit cost new" = 4
emission_new = 1
[Families.Pumps]
"Demand New" = [10, "1,200.5"]
PRICE_NEW = "€ 9"
[Resources." line "]
Capacity = "5,000.0"
Families.Pumps = { "per unit new" = "50%" }
"""
GENERAL = {
    "periods": 2,
    "carbon_price": 1,
    "demand_new": 5,
    "price_new": 9,
    "unit_cost_new": 4,
    "emission_new": 1,
}
WHOLE = {"demand_new": 6, "price_new": 8, "unit_cost_new": 3}
RIVAL = {"cost": 1, "group": "2030", "emission_saving_new": 0.5}
AWKWARD = {
    "odd names": renamed(PLANT, ODD_NAMES),
    "dots and spaces": renamed(PLANT, {"pumps": "a.b  c", "valves": "<_x0041_&>", "solar": "#2"}),
    "no keys of their own": GENERAL | {"families": {"z": {}, "pump": WHOLE, "pumps": {}, "a": {}}},
    "like slips": GENERAL
    | {"families": {"pump": {"max_stock_new": 1}, "pumps": WHOLE, "pump-s": WHOLE, "all": {}}},
    "three decimals": GENERAL | {"price_new": 9.125},
    "every digit": GENERAL | {"holding_cost_new": 0.1 + 0.2, "emission_new": [1e-7, 1e-7]},
    "a group": GENERAL | {"projects": dict.fromkeys("ab", RIVAL)},
    "one family of the first release": {
        "carbon_price": 1,
        "carbon_cap": 1,
        "families": {
            "only": {k: v for k, v in MONTHLY.to_dict().items() if k in parameters_of("family")}
        },
    },
}


def written_and_read(instance, path):
    mrplan.write_instance(instance, path)
    return warned(mrplan.read_instance, path)


def read_text(path, text):
    path.write_text(text, encoding="utf-8")
    return warned(mrplan.read_instance, path)[0]


def test_keys_are_read_as_tolerantly_at_every_depth(tmp_path):
    plant = read_text(tmp_path / "x.toml", TYPED)
    assert plant.families["Pumps"] == {"demand_new": (10, 1200.5), "price_new": 9}
    assert plant.resources["line"] == {
        "capacity": 5000,
        "families": {"Pumps": {"per_unit_new": 0.5}},
    }


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("PRICE_NEW", "price_new = 1\nPRICE_NEW", "families.Pumps.price_new: is given twice"),
        ('"1,200.5"', '"1,200", "1,5"', "families.Pumps.demand_new, period 2: '1,200' could be"),
        (
            '"per unit new"',
            "per_unt_new",
            "Pumps.per_unt_new: is not a parameter. Did you mean per_",
        ),
        ("Families.Pumps =", "Families.Pums =", "Pums: is not a family. Did you mean Pumps?"),
        ('"50%"', '"half"', "resources.line.families.Pumps.per_unit_new: got 'half'"),
        ("[Resources", "[resource", "resource: is not a parameter. Did you mean resources?"),
    ],
)
def test_a_fault_names_its_path(old, new, words, tmp_path):
    with pytest.raises(InputError) as raised:
        read_text(tmp_path / "x.toml", TYPED.replace(old, new))
    assert [words in fault for fault in raised.value.faults] == [True]


def test_a_key_that_json_repeats_is_named_by_its_path(tmp_path):
    text = json.dumps(PLANT).replace('"cost": 9', '"cost": 9, "cost": 8')
    with pytest.raises(InputError, match=r"projects\.solar\.cost is given twice"):
        read_text(tmp_path / "x.json", text)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.slow
def test_an_awkward_plant_reads_back(case, suffix, tmp_path):
    plant = mrplan.Instance(**AWKWARD[case], name="x")
    read, notes = written_and_read(plant, tmp_path / f"x{suffix}")
    assert (read, read.fingerprint, notes) == (plant, plant.fingerprint, [])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_random_plant_reads_back(seed, tmp_path):
    plant = mrplan.Instance(**random_plant(seed, priced=seed % 2 == 1) | {"name": "x"})
    for suffix in SUFFIXES:
        assert written_and_read(plant, tmp_path / f"x{suffix}")[0] == plant


def test_the_docs_show_one_plant_in_three_ways(tmp_path):
    page = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```(toml|csv)\n(.*?)```", page, re.DOTALL)
    first, *others = [read_text(tmp_path / f"x.{kind}", text) for kind, text in blocks]
    assert others == [first, first]


def test_a_template_shows_what_is_usual_and_names_the_rest(tmp_path):
    mrplan.write_instance(MONTHLY, tmp_path / "x.csv")
    *rows, last = (tmp_path / "x.csv").read_text(encoding="utf-8").splitlines()
    shown = {row.partition(",")[0] for row in rows}
    assert len(shown) == 44
    assert [n for n in parameters_of("family") if n not in shown and n not in last] == []


@pytest.mark.slow
def test_the_workbook_of_results_opens_as_its_instance(tmp_path):
    plant = mrplan.Instance(**PLANT, name="x")
    mrplan.save(mrplan.evaluate(plant, plans=plant_plans()), tmp_path, formats=["xlsx"])
    assert warned(mrplan.read_instance, tmp_path / "results.xlsx")[0] == plant
    assert openpyxl.load_workbook(tmp_path / "results.xlsx")["evaluation"]["D2"].value is True


def test_the_largest_plant_fits_in_a_table():
    of_a_family = len(parameters_of("family"))
    shared = limits.MAX_RESOURCES + limits.MAX_PROJECTS
    by_family = sum(p.product is not None for p in parameters_of("project").values())
    own = max(len(parameters_of("resource")), len(parameters_of("project")))
    series = sum(p.kind == "series" for p in parameters_of("family").values())
    assert series * limits.MAX_FAMILY_PERIODS < limits.MAX_INSTANCE_VALUES
    for families in range(1, limits.MAX_FAMILIES + 1):
        rows = len(ALL_PARAMETERS) + families * of_a_family + shared * (own + families * by_family)
        periods = min(limits.MAX_PERIODS, limits.MAX_SHARED_PERIODS // (shared * families))
        assert rows < INSTANCE_TABLE.rows
        assert rows * (periods + 6) < INSTANCE_TABLE.area
        assert rows * 5 + limits.MAX_INSTANCE_VALUES < INSTANCE_TABLE.cells


@pytest.mark.parametrize("suffix", [".json", ".csv"])
@pytest.mark.parametrize(
    ("limit", "words"),
    [("MAX_INSTANCE_VALUES", r"has \d+ values, above 5"), ("MAX_FAMILY_PERIODS", "2 × 3, above 5")],
)
def test_a_larger_plant_is_refused(limit, words, suffix, tmp_path, monkeypatch):
    mrplan.write_instance(mrplan.Instance(**PLANT), path := tmp_path / f"x{suffix}")
    monkeypatch.setattr(validation, limit, 5)
    with pytest.raises(InputError, match=words):
        mrplan.read_instance(path)


def test_what_could_not_be_read_back_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(templates, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="too large to read back"):
        mrplan.write_instance(mrplan.Instance(**PLANT), tmp_path / "x.xlsx")
    assert not list(tmp_path.iterdir())
