"""Words for why a plant has no feasible plan: which limits are too low, by how much, and for what.

The elastic model gives the amounts, and a deletion filter the requirements that they conflict with.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from mrplan.errors import InfeasibleError, first_names, listed
from mrplan.models.address import Address
from mrplan.models.axes import NEW, REMAN, by_family, kind_index_of
from mrplan.models.data import Data
from mrplan.models.instance import Instance
from mrplan.models.presolve.validity import ELASTIC_MODEL
from mrplan.models.rules.table import Rules
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.infeasibility.elastic import (
    ElasticResult,
    LimitViolation,
    is_relaxed,
    solve_elastic,
)
from mrplan.solvers.exact.infeasibility.prices import price_conflict
from mrplan.tolerances import EQUAL_VIOLATION, ROUNDING_UP_ERROR

Waiver = tuple[str, Callable[[Data], Data]]
"""A requirement's name, and what takes it out of a plant."""

SECONDS = 20.0
"""For finding the violations. Finding the requirements behind them gets half as long."""

_MOST_LINES, _MOST_PERIODS = 5, 6
_DIGITS = 4
_HUGE = 1e9
"""A smaller amount keeps all its whole units."""
_LOWER_LIMITS = "min_service", "min_stock", "min_production", "min_batch", "min_returns"
_WAIVED = dict.fromkeys((*_LOWER_LIMITS, "initial_stock", "initial_cores"), 0.0)
_WAIVED |= dict.fromkeys(("max_stock", "max_production", "max_returns", "max_cores"), np.inf)
"""The value at which each requirement asks nothing."""
_UNITS = {"capacity": "hour", "max_returns": "return", "max_cores": "return"}
_WORDS = {
    "yield": "{name} or remanufacturable_rate is 0, but {amount} must be remanufactured",
    "capacity": "{name} is {amount} short",
}


def infeasibility(
    instance: Instance, clock: Clock, result: ElasticResult | None = None
) -> InfeasibleError:
    """The error for a plant that is proven to have no plan. Only Ctrl-C cuts its making short.

    Give the `result` of the plant's elastic model if that is solved already.
    """
    data = instance.data
    if not ELASTIC_MODEL.applies_to(data):
        why = ELASTIC_MODEL.why_off(data)
        return InfeasibleError(f"No plan is feasible. The cause is not sought, since {why}.")
    lines = [_without_violations(data)]
    with suppress(TimeUp), clock.at_least(clock.elapsed + 2 * SECONDS):
        result = result or solve_elastic(data, clock, SECONDS)
        if result.bound == np.inf and (conflict := price_conflict(data, clock)):
            lines = [f"No plan is feasible: {conflict}. Widen the price bounds."]
        if result.violations:
            lines = ["No plan is feasible:", *_violation_lines(data, result.violations)]
            mend = _mend(data, result.violations)
            lines.append(f"{mend}.")
            if behind := list(_requirements_behind(data, result, clock)):
                lines[-1] = f"{mend}, or ease what this conflicts with: {listed(behind)}."
                if any(key.startswith("min_service") for key in behind):
                    lines.append("min_service_* is the share of demand that must be served.")
            if is_relaxed(data):
                lines.append("More may be needed, since one investment must serve all periods.")
    return InfeasibleError("\n".join(lines))


def _without_violations(data: Data) -> str:
    """The message for when the elastic model shows nothing."""
    if is_relaxed(data):
        rules = first_names("the rule", data.rules.names_on("emitted"))
        return f"No plan is feasible: no investment meets {rules} along with all else. Ease that."
    suspects = f" See {first_names('the rule', data.rules.names)}." if data.rules else ""
    return f"No plan is feasible.{suspects}"


def _mend(data: Data, violations: list[LimitViolation]) -> str:
    """What to change, such as "Raise assembly's capacity in March by 140 hours"."""
    first, kinds = violations[0], {violation.kind for violation in violations}
    if kinds == {"yield"}:
        return "Allow some remanufacturing"
    if "rule" in kinds and len(violations) == 1:
        return f"Ease the rule {data.rules.names[first.position]} by {_up(first.amount)}"
    if kinds & {"rule", "yield"} or len({(v.kind, v.position) for v in violations}) > 1:
        return "Ease each limit by the amount shown"
    name = _name_of(data, first.kind, first.position)
    limit = f"{name}'s capacity" if first.kind == "capacity" else name
    if len(violations) > 1:
        return f"Raise {limit} in each of these periods by the amount shown"
    return f"Raise {limit} in {data.period_name(first.period - 1)} by {_with_unit(first)}"


def _set_of(rule: str) -> str:
    """The name that the rules of one indexed constraint share."""
    return re.sub(r"\[[^\[\]]*\]$", "", rule)


def _shown_and_rest(
    later: list[LimitViolation],
) -> tuple[list[LimitViolation], list[LimitViolation]]:
    """The violations that a line names one by one, and the rest, which is never a single one."""
    count = len(later) if len(later) <= _MOST_PERIODS else _MOST_PERIODS - 1
    return later[:count], later[count:]


def _rule_lines(data: Data, violations: list[LimitViolation]) -> Iterator[str]:
    names, by_set = data.rules.names, defaultdict(list)
    for violation in violations:
        by_set[_set_of(names[violation.position])].append(violation)
    for first, *later in list(by_set.values())[:_MOST_LINES]:
        shown, rest = _shown_and_rest(later)
        said = [f"the rule {names[first.position]} is missed by {_up(first.amount)}"]
        said += [f"{names[v.position]} by {_up(v.amount)}" for v in shown]
        if rest:
            said.append(f"{len(rest)} more by up to {_up(max(v.amount for v in rest))}")
        yield f"  - {listed(said)}"
    if others := list(by_set)[_MOST_LINES:]:
        yield f"  - and likewise {first_names('the rule', others)}"


def _violation_lines(data: Data, violations: list[LimitViolation]) -> Iterator[str]:
    """A line for each set of rules that is missed, and then for each limit that is too low."""
    yield from _rule_lines(data, [v for v in violations if v.kind == "rule"])
    by_limit = defaultdict(list)
    for violation in violations:
        if violation.kind != "rule":
            by_limit[violation.kind, violation.position].append(violation)

    def when(period: int) -> str:
        return f"in {data.period_name(period - 1)}"

    for (kind, position), (first, *later) in list(by_limit.items())[:_MOST_LINES]:
        words = _WORDS.get(kind, "{name} is {amount} too low")
        lack = words.format(name=_name_of(data, kind, position), amount=_with_unit(first))
        shown, rest = _shown_and_rest(later)
        said = [f"{lack} {when(first.period)}"]
        said += [f"{_up(v.amount)} {when(v.period)}" for v in shown]
        if rest:
            said.append(f"up to {_up(max(v.amount for v in rest))} in {len(rest)} later periods")
        yield f"  - {listed(said)}{_despite(data, kind, position)}"
    if len(by_limit) > _MOST_LINES:
        yield f"  - and {len(by_limit) - _MOST_LINES} more limits are too low"


def _despite(data: Data, kind: str, position: int) -> str:
    """Words for what else adds to a limit, and is used up already."""
    if kind == "capacity" and data.resource_max_overtime[position].any():
        return ", even with all its overtime"
    if kind == "max_returns" and by_family(data.return_rate)[position].any():
        return ", even with all that return_rate_* brings back"
    return ""


def _name_of(data: Data, kind: str, position: int) -> str:
    """The resource or the parameter that a limit belongs to."""
    if kind == "capacity":
        return data.members.resources[position]
    if kind in ("max_production", "max_stock"):
        return str(data.address_of(kind, position))
    key = "reman_yield" if kind == "yield" else kind
    return str(Address(key, data.members.family_names[position]))


def _with_unit(violation: LimitViolation) -> str:
    amount = _up(violation.amount)
    return f"{amount} {_UNITS.get(violation.kind, 'unit')}{'' if amount == '1' else 's'}"


def _requirements_behind(data: Data, result: ElasticResult, clock: Clock) -> Iterator[str]:
    """The requirements that the violated limits conflict with, by a deletion filter.

    Each kind of requirement is waived in turn. It is named if the penalty falls, and stays waived
    if the penalty does not.
    """
    budget, original = Clock(SECONDS / 2), data
    for key, waive in (*_rule_waivers(data, result), *_waivers(data, result)):
        if not budget.left:
            return
        eased = waive(data)
        without = solve_elastic(eased, clock, budget.left, original)
        if without.penalty < (1 - EQUAL_VIOLATION) * result.penalty:
            yield key
        elif without.bound >= (1 - EQUAL_VIOLATION) * result.bound:
            data = eased


def _rule_waivers(data: Data, result: ElasticResult) -> Iterator[Waiver]:
    """A waiver for each set of rules that is met; and if a rule is missed, for each capacity."""

    def without(name: str, data: Data) -> Data:
        return data.replace(rules=Rules(r for r in data.rules if _set_of(r.name) != name))

    missed = {_set_of(data.rules.names[v.position]) for v in result.violations if v.kind == "rule"}
    for name in dict.fromkeys(map(_set_of, data.rules.names)):
        if name not in missed:
            yield f"the rule {name}", partial(without, name)
    short = {v.position for v in result.violations if v.kind == "capacity"}
    for r, name in enumerate(data.members.resources if missed else ()):
        if r not in short:
            yield f"the capacity of {name}", partial(_waived, "resource_max_overtime", r, np.inf)


def _waivers(data: Data, result: ElasticResult) -> Iterator[Waiver]:
    """A waiver for each of the families' keys that asks anything, and is not violated itself."""
    short = {(v.kind, kind_index_of(v.position)) for v in result.violations}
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
    """An amount as text, rounded up so that it is enough."""
    decimals = _DIGITS - 1 - math.floor(math.log10(amount))
    if amount < _HUGE:
        decimals = max(decimals, 0)
    rounded = math.ceil(amount * 10**decimals * (1 - ROUNDING_UP_ERROR)) / 10**decimals
    return f"{rounded:,.12g}"
