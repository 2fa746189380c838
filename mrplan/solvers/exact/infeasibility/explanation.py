"""Say why a plant has no feasible plan: which ceilings are too low, by how much, and for what."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from mrplan.errors import InfeasibleError, first_names, listed
from mrplan.models.address import Address
from mrplan.models.axes import NEW, REMAN, by_family
from mrplan.models.data import Data
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.rules.table import Rules
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.infeasibility.elastic import (
    Shortfall,
    Verdict,
    is_relaxed,
    least_shortfalls,
)

Waiver = tuple[str, Callable[[Data], Data]]
"""A requirement's name, and what takes it out of a plant."""

SECONDS = 20.0
"""For finding the shortfalls. Finding the requirements behind them gets half as long."""

_MOST_LINES, _MOST_PERIODS = 5, 6
_DIGITS = 4
_HUGE = 1e9
"""A smaller amount keeps all its whole units."""
_SAME_COST = 1e-5
_FLOORS = "min_service", "min_stock", "min_production", "min_batch", "min_returns"
_WAIVED = dict.fromkeys((*_FLOORS, "initial_stock", "initial_cores"), 0.0)
_WAIVED |= dict.fromkeys(("max_stock", "max_production", "max_returns", "max_cores"), np.inf)
"""The value at which each requirement asks nothing."""
_WORDS = {
    "max_production": "{key} is {amount} unit{s} too low",
    "max_stock": "{key} is {amount} unit{s} too low",
    "max_returns": "{key} is {amount} return{s} too low",
    "max_cores": "{key} is {amount} return{s} too low",
    "yield": "{key} or remanufacturable_rate is 0, but {amount} unit{s} must be remanufactured",
    "capacity": "{resource} is {amount} hour{s} short",
}


def infeasibility(
    instance: Instance, clock: Clock, verdict: Verdict | None = None
) -> InfeasibleError:
    """The error for a plant that is proven to have no plan. Only Ctrl-C cuts its making short."""
    data = instance.data
    lines = [_without_shortfalls(data)]
    with suppress(TimeUp), clock.at_least(clock.elapsed + 2 * SECONDS):
        verdict = verdict or least_shortfalls(data, clock, SECONDS)
        if verdict.least_cost == np.inf:
            lines = [
                "No plan is feasible: no prices within min_price_* and max_price_* keep every "
                "demand at zero or above. Widen the price bounds."
            ]
        if verdict.shortfalls:
            lines = ["No plan is feasible:", *_shortfall_lines(instance, verdict.shortfalls)]
            mend = _mend({shortfall.ceiling for shortfall in verdict.shortfalls})
            lines.append(f"{mend}.")
            if behind := list(_requirements_behind(data, verdict, clock)):
                lines[-1] = f"{mend}, or ease what this conflicts with: {listed(behind)}."
                if any(key.startswith("min_service") for key in behind):
                    lines.append("min_service_* is the share of demand that must be served.")
            if is_relaxed(data):
                lines.append("More may be needed, since one investment must serve all periods.")
    return InfeasibleError("\n".join(lines))


def _without_shortfalls(data: Data) -> str:
    """What can be said if the elastic model shows nothing."""
    if is_relaxed(data):
        rules = first_names("the rule", data.rules.names_on("emitted"))
        return f"No plan is feasible: no investment meets {rules} along with all else. Ease that."
    suspects = f" See {first_names('the rule', data.rules.names)}." if data.rules else ""
    return f"No plan is feasible.{suspects}"


def _mend(ceilings: set[str]) -> str:
    if "rule" in ceilings:
        return "Ease each limit by that much"
    return "Allow some remanufacturing" if ceilings == {"yield"} else "Add that much"


def _set_of(rule: str) -> str:
    """The name that the rules of one indexed constraint share."""
    return re.sub(r"\[[^\[\]]*\]$", "", rule)


def _shown_and_rest(later: list[Shortfall]) -> tuple[list[Shortfall], list[Shortfall]]:
    """Those that a line names one by one, and those that it sums up: never a single one."""
    count = len(later) if len(later) <= _MOST_PERIODS else _MOST_PERIODS - 1
    return later[:count], later[count:]


def _rule_lines(data: Data, shortfalls: list[Shortfall]) -> Iterator[str]:
    names, by_set = data.rules.names, defaultdict(list)
    for shortfall in shortfalls:
        by_set[_set_of(names[shortfall.row])].append(shortfall)
    for first, *later in list(by_set.values())[:_MOST_LINES]:
        shown, rest = _shown_and_rest(later)
        said = [f"the rule {names[first.row]} is missed by {_up(first.amount)}"]
        said += [f"{names[s.row]} by {_up(s.amount)}" for s in shown]
        if rest:
            said.append(f"{len(rest)} more by up to {_up(max(s.amount for s in rest))}")
        yield f"  - {listed(said)}"
    if others := list(by_set)[_MOST_LINES:]:
        yield f"  - and likewise {first_names('the rule', others)}"


def _shortfall_lines(instance: Instance, shortfalls: list[Shortfall]) -> Iterator[str]:
    yield from _rule_lines(instance.data, [s for s in shortfalls if s.ceiling == "rule"])
    by_ceiling = defaultdict(list)
    for shortfall in shortfalls:
        if shortfall.ceiling != "rule":
            by_ceiling[shortfall.ceiling, shortfall.row].append(shortfall)

    def when(period: int) -> str:
        return f"in {instance.data.period_name(period - 1)}"

    for (ceiling, row), (first, *later) in list(by_ceiling.items())[:_MOST_LINES]:
        amount, named = _up(first.amount), _subject(instance.data, ceiling, row)
        lack = _WORDS[ceiling].format(amount=amount, s="" if amount == "1" else "s", **named)
        shown, rest = _shown_and_rest(later)
        said = [f"{lack} {when(first.period)}"]
        said += [f"{_up(s.amount)} {when(s.period)}" for s in shown]
        if rest:
            said.append(f"up to {_up(max(s.amount for s in rest))} in {len(rest)} later periods")
        yield f"  - {listed(said)}{_despite(instance.data, ceiling, row)}"
    if len(by_ceiling) > _MOST_LINES:
        yield f"  - and {len(by_ceiling) - _MOST_LINES} more limits are too low"


def _despite(data: Data, ceiling: str, row: int) -> str:
    """What else adds to a ceiling, and is used up already."""
    if ceiling == "capacity" and data.resource_max_overtime[row].any():
        return ", even with all its overtime"
    if ceiling == "max_returns" and by_family(data.return_rate)[row].any():
        return ", even with all that return_rate_* brings back"
    return ""


def _subject(data: Data, ceiling: str, row: int) -> dict[str, str]:
    if ceiling == "capacity":
        return {"resource": data.members.resources[row]}
    if ceiling in ("max_production", "max_stock"):
        row, ceiling = row // 2, f"{ceiling}_{PRODUCTS[row % 2]}"
    family = data.members.families[row] if data.members.families else None
    return {"key": str(Address("reman_yield" if ceiling == "yield" else ceiling, family))}


def _requirements_behind(data: Data, verdict: Verdict, clock: Clock) -> Iterator[str]:
    """A deletion filter: waive each kind of requirement in turn, for good if nothing is gained."""
    budget, original = Clock(SECONDS / 2), data
    for key, waive in (*_rule_waivers(data, verdict), *_waivers(data, verdict)):
        if not budget.left:
            return
        eased = waive(data)
        without = least_shortfalls(eased, clock, budget.left, original)
        if without.cost < (1 - _SAME_COST) * verdict.cost:
            yield key
        elif without.least_cost >= (1 - _SAME_COST) * verdict.least_cost:
            data = eased


def _rule_waivers(data: Data, verdict: Verdict) -> Iterator[Waiver]:
    """Each set of rules that is not missed. If one is, capacity may be behind that too."""

    def without(name: str, data: Data) -> Data:
        return data.replace(rules=Rules(r for r in data.rules if _set_of(r.name) != name))

    missed = {_set_of(data.rules.names[s.row]) for s in verdict.shortfalls if s.ceiling == "rule"}
    for name in dict.fromkeys(map(_set_of, data.rules.names)):
        if name not in missed:
            yield f"the rule {name}", partial(without, name)
    short = {s.row for s in verdict.shortfalls if s.ceiling == "capacity"}
    for r, name in enumerate(data.members.resources if missed else ()):
        if r not in short:
            yield f"the capacity of {name}", partial(_waived, "resource_max_overtime", r, np.inf)


def _waivers(data: Data, verdict: Verdict) -> Iterator[Waiver]:
    """Each of the families' keys that asks anything, and is not short itself."""
    short = {(s.ceiling, s.row % 2) for s in verdict.shortfalls}
    for name, waived in _WAIVED.items():
        values = getattr(data, name)
        has_products = len(values) == len(data.has_product)
        parts = {f"{name}_new": NEW, f"{name}_reman": REMAN} if has_products else {name: np.s_[:]}
        for key, rows in parts.items():
            is_short = any(n == name and (not has_products or j == rows.start) for n, j in short)
            if not (is_short or (values[rows] == waived).all()):
                yield key, partial(_waived, name, rows, waived)


def _waived(name: str, rows: int | slice, value: float, data: Data) -> Data:
    eased = getattr(data, name).copy()
    eased[rows] = value
    return data.replace(**{name: eased})


def _up(amount: float) -> str:
    """Rounded up, so that it is enough."""
    decimals = _DIGITS - 1 - math.floor(math.log10(amount))
    if amount < _HUGE:
        decimals = max(decimals, 0)
    rounded = math.ceil(amount * 10**decimals * (1 - 1e-9)) / 10**decimals
    return f"{rounded:,.12g}"
