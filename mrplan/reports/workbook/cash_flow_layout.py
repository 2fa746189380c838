"""Lays out the sheet `cash_flow` of `results.xlsx`: one plan's cash, and a formula for its NPV.

A column is a moment: the horizon's start, then each period's end, which is the next one's start.

    net[t] = operating[t] - invested[t + 1] + (residual_value if t is the last)
    profit = net[0] + NPV(rate per period, net[1], ..., net[T])
"""

from typing import Any

import numpy as np

from mrplan.files.sheet_design import (
    HEADING,
    NOTE,
    PLAIN,
    TITLE,
    Column,
    ComputedNumber,
    SheetDesign,
    Style,
    Styled,
)
from mrplan.files.tables.cells import column_letters
from mrplan.models.cash_flow import CashFlow
from mrplan.models.years import year_length
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.wording import with_unit
from mrplan.reports.workbook.summary_sheet import number_format

_MEANINGS = (
    "Operating cash flow is revenue, less running costs and permits. It comes at a period's end.",
    "Investment is paid at a period's start, and so stands at the end of the one before. At the "
    "start it includes the value of opening stock.",
    "Residual value is that of closing stock, and of the projects' lives that remain.",
    "Another discount rate here values these same cash flows. For the best plan and its residual "
    "value at that rate, change it in your instance.",
)
_BOLD = PLAIN.but(bold=True)
_LABEL_WIDTH, _FIGURE_WIDTH = 34, 15

# The numbers of the rows that formulas refer to.
_OPERATING, _RESIDUAL, _NET, _YEARLY_RATE, _PER_YEAR, _RATE = 4, 6, 7, 9, 10, 11


def cash_flow_sheet(plan: ShownPlan) -> SheetDesign:
    instance, data, cash = plan.instance, plan.instance.data, CashFlow.of(plan.evaluated)
    flows = {  # (moment,)
        "Operating cash flow": np.append(0, cash.operating[0]),
        "Investment": np.append(0 - cash.invested[0], 0),
        "Residual value": np.append(np.zeros(data.periods), cash.residual_value[0]),
    }
    net = np.sum([*flows.values()], axis=0)
    money = Style(number_format(net, instance.currency))
    total = money.but(bold=True)
    letters = [column_letters(1 + moment) for moment in range(len(net))]
    sums = [
        Styled(ComputedNumber(value, f"SUM({at}{_OPERATING}:{at}{_RESIDUAL})"), total)
        for at, value in zip(letters, net.tolist(), strict=True)
    ]
    rate = ComputedNumber(
        float(np.expm1(data.force_of_interest)), f"(1+B{_YEARLY_RATE})^(1/B{_PER_YEAR})-1"
    )
    npv = ComputedNumber(
        float(net[0] + net[1:] @ data.money_weight),
        f"B{_NET}+NPV(B{_RATE},C{_NET}:{letters[-1]}{_NET})",
    )

    rows: list[list[Any]] = [
        *([name, *(Styled(v or None, money) for v in row.tolist())] for name, row in flows.items()),
        [Styled("Net cash flow", _BOLD), *sums],
        [],
        ["Discount rate per year", Styled(float(data.discount_rate), Style("0.00%"))],
        ["Periods in a year", year_length(data)],
        ["Discount rate per period", Styled(rate, Style("0.0000%"))],
        [Styled("Net present value", _BOLD), Styled(npv, total)],
        ["Profit, as mrplan reports it", Styled(plan.profit, money)],
        [],
        *([Styled(meaning, NOTE)] for meaning in _MEANINGS),
    ]
    labels = instance.period_labels or [f"period {t + 1}" for t in range(data.periods)]
    moments = ["Start", *(f"End of {label}" for label in labels)]
    header = [
        with_unit("Cash", instance.currency),
        *(Styled(moment, HEADING.but(align="right")) for moment in moments),
    ]
    widths = [_LABEL_WIDTH, *(max(_FIGURE_WIDTH, len(moment) + 2) for moment in moments)]
    return SheetDesign(
        header,
        rows,
        above=[[Styled(f"{plan.title}: its cash flows", TITLE)], []],
        columns={k: Column(width=width) for k, width in enumerate(widths)},
        frozen_columns=1,
        has_grid=False,
    )
