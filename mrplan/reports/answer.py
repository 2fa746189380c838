"""The table that answers a report's question: what each plan costs, cuts and leaves unserved.

It has a row for each figure, and a column for each plan of `View.answer`.
"""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.reports.differences import worst_served
from mrplan.reports.shown_plan import ShownPlan, actions_shown
from mrplan.reports.units import SHARE
from mrplan.reports.wording import brief, discounted, per_carbon, percent, with_unit


class AnswerRow(NamedTuple):
    """One figure of the answer table, with its value and its text for each plan.

    The rows of the cut in emissions and of its parts are rounded to the same `decimals`, so that
    they add up as shown.
    """

    label: str
    unit: str | None
    values: Array
    texts: list[str]
    decimals: int | None = None

    @property
    def heading(self) -> str:
        return self.label if self.unit == SHARE else with_unit(self.label, self.unit)


def answer_lines(plans: list[ShownPlan]) -> list[AnswerRow]:
    instance = plans[0].instance
    money, carbon = instance.currency, instance.carbon_unit

    def line(label: str, unit: str | None, values: list[float]) -> AnswerRow:
        write = percent if unit == SHARE else brief
        return AnswerRow(label, unit, np.array(values), [write(float(value)) for value in values])

    def of_the_cut(label: str, rounded: list[float]) -> AnswerRow:
        texts = [part_text(plan, value) for plan, value in zip(plans, rounded, strict=True)]
        return AnswerRow(
            label, carbon, np.array(rounded), texts, max(plan.decimals for plan in plans)
        )

    is_gain = all(plan.cost <= 0 for plan in plans) and any(plan.cost for plan in plans)
    sign, verb = (-1, "gained") if is_gain else (1, "given up")
    lines = [
        line(discounted(f"Profit {verb}", instance), money, [sign * plan.cost for plan in plans]),
        line("  as a share of profit", SHARE, [sign * plan.cost_share for plan in plans]),
    ]
    if not is_gain:
        lines.append(line("  on average", per_carbon(instance), [p.cost_per_carbon for p in plans]))
    lines.append(of_the_cut("Emissions cut", [sum(plan.parts.values()) for plan in plans]))
    lines.append(line("  as a share", SHARE, [plan.cut_share for plan in plans]))
    for words in actions_shown(plans):
        lines.append(of_the_cut(f"  by {words.lower()}", [plan.parts[words] for plan in plans]))
    lines.append(line("Sold", "units", [plan.units["sold"].sum() for plan in plans]))
    lines.append(line("Unserved demand", "units", [plan.units["unserved"].sum() for plan in plans]))
    for name in dict.fromkeys(name for plan in plans for name in worst_served(plan)):
        shares = [plan.unserved_shares.get(name, 0.0) for plan in plans]
        lines.append(line(f"  for {name}", SHARE, shares))
    return lines


def part_text(plan: ShownPlan, value: float) -> str:
    """A plan's cut in emissions, or one part of the cut, as text with the plan's decimals."""
    return f"{value:z,.{plan.decimals}f}" if value else "0"
