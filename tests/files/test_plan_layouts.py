"""Plans with their periods across, stacked in one column, or less their rows of zeros."""

import pandas as pd
import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA, PAPER, TABLE_3
from tests.support.tables import PLANT, assert_same_plans, plant_plans, warned

FAULTS = DATA / "faults"
INSTANCE = mrplan.Instance(**PLANT, period_labels=["Jan", "Feb", "Mar"])
KEYS = ["point", "family", "period"]
FLAT = mrplan.evaluate(INSTANCE, plans=plant_plans()).plans[
    [*KEYS, "production_new", "production_reman", "returns", "projects"]
]
STACKED = FLAT.melt(KEYS, var_name="parameter")
ACROSS = STACKED.pivot(index=["point", "family", "parameter"], columns="period", values="value")
ACROSS = ACROSS.reset_index()
LAYOUTS = {
    "across": ACROSS,
    "across, by label": ACROSS.rename(columns={1: "2027-01", 2: "2027-02", 3: "2027-03"}),
    "across, names after": ACROSS[["parameter", "family", "point", 3, 2, 1]].assign(unit="pcs"),
    "across, names once": ACROSS.assign(family=ACROSS.family.mask(ACROSS.duplicated(KEYS[:2]))),
    "stacked": STACKED.sample(frac=1, random_state=1).sort_values("point"),
    "stacked, projects once": pd.concat(
        [
            pd.DataFrame({"point": [1], "parameter": "projects", "value": "Solar; HEAT-PUMP"}),
            STACKED[STACKED.parameter != "projects"],
        ]
    ),
    "capitals": FLAT.assign(family=FLAT.family.str.upper()),
}


def judged(table, path, instance=INSTANCE):
    if isinstance(table, str):
        path.write_text(table, "utf-8")
    else:
        (table.to_csv if path.suffix == ".csv" else table.to_excel)(path, index=False)
    result, notes = warned(mrplan.evaluate, instance, plans=path)
    return result.decisions, notes


def production(text, tmp_path):
    plans, notes = judged(text, tmp_path / "x.csv", FAULTS / "wide_plant.csv")
    return plans.production[0, ::2].tolist(), " ".join(notes)


def test_a_plan_with_periods_across(tmp_path):
    text = (FAULTS / "wide_plan.csv").read_text("utf-8")
    assert production(text, tmp_path)[0] == [[100, 110], [50, 60]]


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, name, tmp_path):
    plans, notes = judged(LAYOUTS[layout], tmp_path / name)
    assert_same_plans(plans, plant_plans())
    assert notes == []


def test_rows_of_zeros_may_be_left_out(tmp_path):
    plans, (note,) = judged(STACKED[STACKED.value != 0], tmp_path / "x.csv")
    assert plans.production.tolist() == plant_plans().production.tolist()
    assert plans.returns[0, 1].tolist() == [3, 3, 4]
    assert "missing values were read as 0: valves in period Feb" in note


def test_a_product_that_is_never_made_needs_no_row(tmp_path):
    rows = STACKED[STACKED.point == FLAT.point.max()].query(
        "value != 0 and parameter != 'projects'"
    )
    plans, _ = judged(rows, tmp_path / "x.csv")
    assert plans.production[0].tolist() == plant_plans().production[1].tolist()


def test_periods_across_may_have_the_same_labels(tmp_path):
    instance = INSTANCE.replace(period_labels=["H1", "H2", "H1"])
    table = ACROSS.rename(columns=dict(enumerate(instance.period_labels, 1)))
    assert_same_plans(judged(table, tmp_path / "x.csv", instance)[0], plant_plans())


@pytest.mark.parametrize("february", ["Feb", "2", "2027-02", "01.02.2027", "P2"])
def test_a_familys_only_row_is_for_its_own_period(february, tmp_path):
    text = f"family,period,production_new\nvalves,{february},7\npumps,Jan,9"
    made, notes = production(text, tmp_path)
    assert made == [[9, 0], [0, 7]]
    assert "missing values were read as 0: pumps in period Feb and valves in period Jan" in notes


def test_totals_and_other_rows_are_told(tmp_path):
    text = "Family,Key figure,Jan,Feb,Total\nPumps,Production new,1,2,3\n,sales,1,2,3\n"
    text += "VALVES,Production new,4,5,9\nGrand Total,Production new,5,7,12"
    made, notes = production(text, tmp_path)
    assert made == [[1, 2], [4, 5]]
    for words in ("B3: the rows of 'sales'", "E1: this summary", "A5: this summary"):
        assert words in notes


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("valves,Jan,production_new,5\nvalves,Jan,production_new,6", "D4: production_new is given"),
        ("valves,Jan,production_new,5\nvalves,Feb,producton_new,6", "C4: 'producton_new' is not a"),
        ("valves,Jan,production_new,5\nvalves,Feb,,6", "D4: this number has no decision"),
        ("valves,Jan,production_new,tbd", "D3: production_new: 'tbd' is not a number"),
        ("valves,Jun,production_new,5", "B3: in plan 1, valves has 1 periods"),
        ("valves,,production_new,5", "in plan 1, valves has 1 periods"),
    ],
)
def test_what_is_not_plain_is_refused(rows, words, tmp_path):
    with pytest.raises(InputError, match=words):
        production(f"family,period,parameter,value\npumps,Jan,production_new,1\n{rows}", tmp_path)


def test_text_in_the_first_row_is_no_missing_row(tmp_path):
    with pytest.raises(InputError, match="C2: production_new: 'tbd' is not a number"):
        production("family,period,production_new\npumps,1,tbd\npumps,2,1\nvalves,1,1", tmp_path)


def test_a_price_that_is_decided_needs_every_row(tmp_path):
    stacked = pd.read_csv(TABLE_3).query("point == 2").melt(["point", "period"])
    plans, _ = judged(stacked, tmp_path / "x.csv", PAPER)
    assert mrplan.evaluate(PAPER, plans=plans).evaluated.profit == pytest.approx([82.079150])
    with pytest.raises(InputError, match="price_new has no row for this period"):
        judged(stacked.query("variable != 'price_new' or period != 3"), tmp_path / "x.csv", PAPER)


def test_plans_with_periods_across_can_be_scored(tmp_path):
    ACROSS.to_csv(tmp_path / "x.csv", index=False)
    front = mrplan.Front(INSTANCE, plant_plans())
    score, _ = warned(mrplan.score, tmp_path / "x.csv", reference=front)
    assert score.points[0].tolist() == front.objectives[0].tolist()


def test_families_under_another_heading_are_asked_for_theirs(tmp_path):
    text = "Material,parameter,Jan,Feb\npumps,production_new,1,2\nvalves,production_new,3,4"
    with pytest.raises(InputError, match=r"B3: .* head the families' names 'family'"):
        production(text, tmp_path)
