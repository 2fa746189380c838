"""The path of a target against a base year: what each year may emit, and the rules that say so.

With `k` for a year's number, from 1, and `K` for the year by which the whole cut is made:

    linear:   limit[k] = base * (1 - cut * min(1, k / K))
    end:      limit[k] = base * (1 - cut)      from year K on; earlier years are free

A part year at the end gets its share of that.
"""

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from mrplan.decisions.commitments import adding_rules
from mrplan.errors import Fault, InputError, listed, suggestion
from mrplan.limits import MAX_MAGNITUDE
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.rules.text import Rule, Term
from mrplan.models.years import Years, required_years

SHAPES = ("linear", "end")
_WHY_YEARS = "for a target against a base year"
_MOST_LISTED = 30
_FISCAL = re.compile(r"^FY ?(?:20)?(\d\d)$", re.IGNORECASE)
"""FY30 may be asked for as 2030."""


@dataclass(frozen=True, eq=False)
class EmissionPath:
    """A cut from the emissions of the year before the horizon. `by` is K, and counts from 1."""

    years: Years
    cut: float
    base: float
    by: int
    shape: str

    @classmethod
    def checked(
        cls, instance: Instance, cut: float, base: Any, by: int | str | None, shape: str | None
    ) -> Self:
        """The path that a user asks for. Raises `InputError` with every fault in it."""
        years, faults = required_years(instance.data, _WHY_YEARS), []
        is_number = isinstance(base, Real) and not isinstance(base, bool)
        if not (is_number and 0 < base <= MAX_MAGNITUDE):
            mend = "give the emissions of the year before the horizon, a number above 0."
            faults.append(Fault("base", f"got {base!r}; {mend}"))
        number = len(years) if by is None else _number_of(by, years, instance)
        if number is None:
            faults.append(Fault("by", f"{by!r} is no year of the horizon; {_choices(years)}."))
        if shape is not None and shape not in SHAPES:
            hint = suggestion(str(shape), SHAPES)
            faults.append(Fault("path", f"got {shape!r}; give {' or '.join(SHAPES)}.{hint}"))
        if faults or number is None:
            raise InputError(*faults)
        return cls(years, float(cut), float(base), number, shape or SHAPES[0])

    @property
    def limits(self) -> Array:
        """(year,): the most that each may emit; inf for a year that is free."""
        progress = np.minimum(1, np.arange(1, len(self.years) + 1) / self.by)
        limits = self.base * (1 - self.cut * progress) * self.years.share
        return np.where((progress < 1) & (self.shape == "end"), np.inf, limits)

    @property
    def record(self) -> dict[str, Any]:
        """The path as a front's `run` holds it. A year that is free has the limit None."""
        limits = [limit if limit < math.inf else None for limit in self.limits.tolist()]
        asked = {"cut": self.cut, "base": self.base, "by": self.years.labels[self.by - 1]}
        return asked | {"path": self.shape, "year_limits": limits}


def _number_of(by: object, years: Years, instance: Instance) -> int | None:
    """The number of the year with this label, or else with this number; None if there is none."""
    text = (f"{by:g}" if isinstance(by, float) else str(by)).strip().casefold()
    own_labels = instance.period_labels if years.periods_per_year == 1 else None
    in_full = [_FISCAL.sub(r"20\1", label) for label in years.labels]
    for names in (years.labels, own_labels or (), in_full, map(str, range(1, len(years) + 1))):
        for number, name in enumerate(names, 1):
            if name.casefold() == text:
                return number
    return None


def _choices(years: Years) -> str:
    numbers = f"its number, from 1 to {len(years)}" if len(years) > 1 else "its number, 1"
    return f"it has {listed(years.labels, _MOST_LISTED)}. Give a year's label, or {numbers}"


def within_limits(instance: Instance, limits: Array) -> Instance:
    """The instance with a rule for each finite limit on its first years, after its own rules."""
    years, rules = required_years(instance.data, _WHY_YEARS), []
    for year in np.flatnonzero(np.isfinite(limits)).tolist():
        shares = enumerate(years.overlap[year].tolist(), 1)
        weights = {Term("emitted", (t,)): share for t, share in shares if share}
        rules.append(Rule(f"the path in year {year + 1}", weights, -math.inf, float(limits[year])))
    return adding_rules(instance, rules)
