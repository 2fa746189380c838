"""States a target's path in words, and which of its years a plan breaks."""

import numpy as np

from mrplan.errors import listed
from mrplan.models.years import Years
from mrplan.reports.wording import amount
from mrplan.solvers.front import Front
from mrplan.tolerances import FEASIBILITY_TOLERANCE

_MOST_YEARS = 6
_FAR_ABOVE = 2
"""A base of so many times the first year's emissions is taken for a slip."""


def year_in_words(label: str) -> str:
    """A year's label within a sentence: "2030", or "year 3"."""
    return label.lower() if label.startswith("Year ") else label


def path_described(front: Front) -> str:
    """A sentence on what the years of a target against a base year may emit."""
    run, carbon = front.run, front.instance.carbon_unit
    base, last = (amount(run["base"] * share, carbon) for share in (1, 1 - run["cut"]))
    by = year_in_words(run["by"])
    if run["path"] == "linear":
        said = f"The path falls in equal steps from {base} in the base year to {last} in {by}."
    else:
        free = " Earlier years are free." * (None in run["year_limits"])
        said = f"The path allows {last} a year from {by} on, against {base} in the base year.{free}"
    return said + " The last year is a part year, and gets its share." * bool(
        _years_of(front).share[-1] < 1
    )


def top_against_path(front: Front) -> str:
    """A sentence on whether the most profitable plan keeps to the path, and if not, where."""
    if front.run["already_met"]:
        return "That plan already keeps to the path, so the target costs nothing."
    years, limits = _years_of(front), front.year_limits
    assert limits is not None
    excess = years.total(front.evaluated.emitted[-1]) - limits
    is_over = excess >= min(FEASIBILITY_TOLERANCE * front.run["base"], excess.max())
    over = [year_in_words(years.labels[k]) for k in np.flatnonzero(is_over)]
    return f"That plan emits more than the path allows in {listed(over, _MOST_YEARS)}."


def doubtful_base(front: Front) -> list[str]:
    """A warning if a target's base is so high that it may be in another unit, or for all years."""
    if "base" not in front.run or not len(front):
        return []
    years, carbon = _years_of(front), front.instance.carbon_unit
    first = years.total(front.evaluated.emitted[-1])[0] / years.share[0]
    if not front.run["base"] > _FAR_ABOVE * first:
        return []
    return [
        f"The base of {amount(front.run['base'], carbon)} is far above the {amount(first, carbon)} "
        "that the most profitable plan emits in its first year, which makes the path easy. Check "
        "that --base is for one year, in the same unit, and counts only what this plant does."
    ]


def _years_of(front: Front) -> Years:
    years = Years.of(front.instance.data)
    assert years
    return years
