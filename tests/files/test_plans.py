from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mrplan
from tests.support.cases import PAPER, TABLE_3

TABLE = pd.read_csv(TABLE_3)
ONE = TABLE[TABLE.point == 2].drop(columns="point").reset_index(drop=True)
LABELLED = PAPER.replace(period_labels=list("abcde"))
LAYOUTS = {
    "no point": lambda path: ONE.to_csv(path, index=False),
    "no period": lambda path: ONE.drop(columns="period").to_csv(path, index=False),
    "shuffled": lambda path: ONE.iloc[[3, 1, 0, 4, 2]].to_csv(path, index=False),
    "labels": lambda path: ONE.assign(period=list("abcde"))[::-1].to_csv(path, index=False),
    "turned": lambda path: ONE.T.to_csv(path, header=False),
    "European": lambda path: ONE.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "investment once": lambda path: ONE.assign(investment_new=ONE.investment_new[:1]).to_csv(path),
    "workbook": lambda path: ONE.to_excel(path, startrow=3, startcol=2, engine="openpyxl"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    LAYOUTS[layout](path := tmp_path / ("plan.xlsx" if layout == "workbook" else "plan.csv"))
    assert mrplan.evaluate(LABELLED, plans=path).evaluated.profit == pytest.approx([82.079150])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (ONE[:4], "has 4 periods, the instance 5"),
        (ONE.assign(period=[1, 2, 2, 4, 5]), "each period from 1 to 5 once"),
        (ONE.assign(investment_new=[0.1, 0.1, 0.2, 0.1, 0.1]), "F4: investment_new changes"),
        (ONE.assign(investment_new=50_000), "not an amount of money"),
        (ONE.assign(price_new=[6, 6, None, 6, 6]), "D4: price_new is empty"),
        (ONE.rename(columns={"price_new": "prise_new"}), "price_new is missing. Is 'prise_new'"),
    ],
)
def test_faults(table, words, tmp_path):
    table.to_csv(tmp_path / "plan.csv", index=False)
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.evaluate(plans=tmp_path / "plan.csv")


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(
    st.integers(0, 300),
    st.integers(0, 40),
    st.binary(max_size=9) | st.text(',;\n"01.e-x', max_size=9).map(str.encode),
)
@pytest.mark.slow
def test_any_bytes_give_plans_or_a_clear_error(tmp_path_factory, at, removed, added):
    clean, path = ONE.to_csv().encode(), tmp_path_factory.getbasetemp() / "plan.csv"
    path.write_bytes(clean[:at] + added + clean[at + removed :])
    with suppress(mrplan.InputError):
        assert mrplan.evaluate(plans=path).decisions.production.shape[1:] == (2, 5)


MONTHS = PAPER.replace(period_labels=["Jan", "Feb", "Mar", "Apr", "May"])
DATES = [f"01.0{month}.2027" for month in range(1, 6)]
UNDATED = ONE.drop(columns="period")
SUMS = UNDATED[["production_new", "production_reman"]].sum().to_frame().T


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.parametrize(
    "table",
    [
        ONE.assign(period=DATES),
        ONE.assign(date=DATES),
        UNDATED.assign(when=DATES),
        UNDATED.assign(year=2027, month=range(1, 6), quarter=["Q1"] * 3 + ["Q2"] * 2),
        pd.concat([ONE.assign(period=DATES), SUMS.assign(period="2027")]),
        pd.concat([ONE, SUMS]),
    ],
)
def test_rows_are_matched_to_periods_by_their_labels(table, tmp_path):
    table.iloc[[3, 1, 0, 4, 2, *range(5, len(table))]].to_csv(tmp_path / "plan.csv", index=False)
    judged = mrplan.evaluate(MONTHS, plans=tmp_path / "plan.csv")
    assert judged.evaluated.profit == pytest.approx([82.079150])


@pytest.mark.parametrize("labels", ["Jan Feb Mar Apr May", "3 1 2 5 4", "a a b Total 2027"])
def test_saved_plans_read_back_in_any_order(labels, tmp_path):
    instance = PAPER.replace(period_labels=labels.split())
    ONE.to_csv(tmp_path / "plan.csv", index=False)
    plans = mrplan.evaluate(PAPER, plans=tmp_path / "plan.csv").decisions
    mrplan.evaluate(instance, plans=plans).plans[::-1].to_csv(tmp_path / "plans.csv", index=False)
    judged = mrplan.evaluate(instance, plans=tmp_path / "plans.csv")
    assert judged.evaluated.profit == pytest.approx([82.079150])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (ONE.assign(period=["Jun", "Jul", "Aug", "Sep", "Oct"]), "A2: these are other periods"),
        (ONE.assign(period_label=["Feb", "Mar", "Apr", "May", "Jun"]), "these are other periods"),
        (ONE.assign(date=DATES[::-1]), "'01.05.2027' is not the period '1' in A2"),
        (ONE.assign(period=[*DATES[:4], "YTD"]), "has 4 periods"),
    ],
)
@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
def test_other_periods_are_refused(table, words, tmp_path):
    table.to_csv(tmp_path / "plan.csv", index=False)
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.evaluate(MONTHS, plans=tmp_path / "plan.csv")
