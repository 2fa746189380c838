"""States a sweep's findings in words: its base case, any unsolved values, and its regret table."""

from typing import TYPE_CHECKING

import numpy as np

from mrplan.decisions.regret import has_choices
from mrplan.errors import listed
from mrplan.models.tables import Columns
from mrplan.reports.views import View
from mrplan.reports.wording import at_most_percent, brief, with_unit
from mrplan.tolerances import NEGLIGIBLE_REGRET

if TYPE_CHECKING:
    from mrplan.decisions.sweep import Sweep

_STOPPED = {"interrupted": "The sweep was interrupted", "failed": "A solver failed in the sweep"}
REGRET_QUESTION = "What if we plan for one value and another comes true?"
REGRET_CAPTION = (
    "Each row keeps the projects, their starts and the level of investment of one value's most "
    "profitable plan. Each column is the value that comes true, for which all else is planned "
    "anew. A cell is the profit lost against having planned for that value."
)


def sweep_caption(sweep: "Sweep") -> str:
    """What the table of a sweep's most profitable plans holds."""
    held = "total production" + " and mean prices" * bool(sweep.instance.data.sets_prices.any())
    is_discounted = any(front.instance.data.discount_rate for front in sweep.cases.values())
    return held + "; profit is a present value" * is_discounted


def case_name(sweep: "Sweep", label: str) -> str:
    """A value's label, followed by "(base)" if it is the base case."""
    return f"{label} (base)" if label == sweep.base_label and label in sweep.fronts else label


def sweep_findings(sweep: "Sweep", views: dict[str, View]) -> list[str]:
    """Sentences on the base case, and on every value that is infeasible or not fully solved."""
    notes = [
        (label, views[label].proof[0])
        for label, front in sweep.cases.items()
        if front.run["ending"] != "done" or front.gap is None
    ]
    said = [f"{sweep.parameter} = {k}: {note}" for k, note in [*notes, *sweep.infeasible.items()]]
    if stopped := _STOPPED.get(sweep.run.get("ending", "done")):
        said.append(f"{stopped}, so it lacks the what-if table, and may lack values or its base.")
    if sweep.base_label is not None:
        return [f"The base case{_base_value(sweep)}: {views[sweep.base_label].findings[0]}", *said]
    if "no_base" in sweep.run:
        said.append(
            f"The base case, the instance as it stands, has no front: {sweep.run['no_base']}"
        )
    return said


def _base_value(sweep: "Sweep") -> str:
    from mrplan.decisions.varying import value_range

    if (ends := value_range(sweep.instance, sweep.parameter)) is None:
        return ""
    return f" ({sweep.parameter} = {' to '.join(dict.fromkeys(map(brief, ends)))})"


def regret_findings(sweep: "Sweep", views: dict[str, View]) -> list[str]:
    """Sentences on the minimax-regret choice, and on how far the regret table is proven."""
    if (losses := sweep.losses) is None:
        is_free = not has_choices(sweep.instance.data)
        return ["There is no project or investment to commit to, so nothing is lost."] * is_free
    said = [_safest(sweep, views)]
    if sweep.parameter.endswith(("investment_scale", "investment_base")):
        said[0] += " What is kept is the abatement, at whatever it costs under each value."
    if sweep.parameter.endswith(("first_period", "latest_start")):
        said[0] += " A start that a value does not allow moves to the nearest that it does."
    if len(losses.labels) < len(sweep.cases):
        said.append(f"This is for {len(losses.labels)} of the values, evenly spread.")
    if np.isnan(losses.profit).any():
        said.append("An empty cell could not be solved in time; raise --time-limit.")
    elif (statuses := set(losses.status.ravel()) - {"infeasible"}) == {"optimal"}:
        gap = at_most_percent(next(iter(sweep.cases.values())).run["settings"]["gap"])
        said.append(f"Each profit behind these losses is proven to a gap of {gap}.")
    elif statuses:
        said.append("Not every profit behind these losses is proven to be the best possible.")
    return said


def _safest(sweep: "Sweep", views: dict[str, View]) -> str:
    losses = sweep.losses
    assert losses
    if (row := losses.safest) is None:
        return "No choice is known to have a feasible plan under every value."
    choice, worst = _choice(views[losses.labels[row]]), _losses_without_noise(sweep)[row]
    alike = [label for label in losses.labels if _choice(views[label]) == choice]
    if len(alike) == len(losses.labels) and not worst.any():
        every = "Every value that has a plan" if sweep.infeasible else "Every value"
        return f"{every} leads to the same choice, so nothing is lost: {choice}."
    outcome = "It loses nothing under any value."
    if worst.any():
        most, where = brief(worst.max(), sweep.instance.currency), losses.labels[worst.argmax()]
        when = "in the base case" if where == sweep.base_label else f"if the value is {where}"
        outcome = f"It loses at most {most}, {when}."
    return (
        f"The safest choice is that for {sweep.parameter} = {listed(alike, 6)}: {choice}. {outcome}"
    )


def _choice(view: View) -> str:
    """The projects and the investment of a view's most profitable plan, in words."""
    top, parts = view.points[-1], []
    if top.instance.projects:
        parts.append(f"take {listed(top.projects_in_words, 8) or 'no project'}")
    if top.instance.data.max_investment.any():
        parts.append(f"invest {brief(top.invested.sum(), top.instance.currency)}")
    return ", and ".join(parts)


def _losses_without_noise(sweep: "Sweep") -> np.ndarray:
    losses = sweep.losses
    assert losses
    scale = np.abs(losses.profit[np.isfinite(losses.profit)]).max()
    return np.where(losses.loss < NEGLIGIBLE_REGRET * scale, 0.0, losses.loss)


def regret_table(sweep: "Sweep", views: dict[str, View]) -> Columns:
    """The regret table as it is shown, with a row for each value planned for.

    A loss is inf where that value's choice leaves no feasible plan.
    """
    losses = sweep.losses
    assert losses
    names, loss = [case_name(sweep, label) for label in losses.labels], _losses_without_noise(sweep)
    worst = np.where(np.isfinite(losses.worst_loss), loss.max(axis=1), losses.worst_loss)
    return {
        f"{with_unit('loss', sweep.instance.currency)} if planned for": names,
        **{f"{name} comes true": loss[:, k] for k, name in enumerate(names)},
        "worst loss": worst,
        "choice": [_choice(views[label]) for label in losses.labels],
    }


def regret_texts(table: Columns) -> list[list[str]]:
    """The rows of `regret_table`, for reading."""

    def text(cell: str | float) -> str:
        return cell if isinstance(cell, str) else "no plan" if cell == np.inf else brief(cell)

    return [list(map(text, row)) for row in zip(*table.values(), strict=True)]
