"""Check the lines that an instance gives under `rules`, and place their terms in the plant."""

import math
from collections.abc import Sequence
from typing import Any

from mrplan.errors import Fault, InputError, suggestion
from mrplan.limits import MAX_MAGNITUDE, MAX_RULE_TERMS, MAX_RULES
from mrplan.models.address import RULES, Members
from mrplan.models.layout import Spellings
from mrplan.models.parameters import PRODUCTS, has_control_character
from mrplan.models.rules.table import Place, RuleRow
from mrplan.models.rules.text import AXES, EXAMPLE, OF_THE_PLANT, Rule, Term, parse, split_name

_MOST_FAULTS = 10
_LONGEST_NAME = 1000


def field_of(position: int) -> str:
    """How a fault names the rule at a position, from 0."""
    return f"{RULES}, no. {position + 1}"


def read_rules(given: Any, members: Members, periods: int) -> tuple[list[Rule], list[RuleRow]]:
    """Each rule by names and by positions. Raises `InputError` with their faults."""
    plant = _TermPlacer(members, periods)
    rules, rows, faults = [], [], []
    for position, line in enumerate(_lines(given)):
        name = None
        try:
            name, statement = split_name(line)
            _check_name(name)
            rule = parse(name, statement)
            _check_figures(rule)
            rows.append(plant.placed(rule))
            rules.append(rule)
        except ValueError as error:
            subject = f"{line!r:.60}" if name is None else f"{name!r:.60}"
            faults.append(Fault(field_of(position), f"{subject}: {error}"))
    if (more := len(faults) - _MOST_FAULTS) > 0:
        faults[_MOST_FAULTS:] = [Fault(RULES, f"and faults in {more:,} more.")]
    if faults:
        raise InputError(*faults)
    return rules, rows


def _lines(given: Any) -> Sequence[str]:
    lines = [] if given is None else [given] if isinstance(given, str) else given
    if not (isinstance(lines, list | tuple) and all(isinstance(line, str) for line in lines)):
        mend = f"give a list of texts such as '{EXAMPLE}', or give a function to with_rules"
        raise InputError(Fault(RULES, f"got {given!r:.40}; {mend}."))
    # Counted before any is read. Each term has a bracket, as may its family and the rule's name.
    brackets = sum(line.count("[") - line.count("family[") - 1 for line in lines)
    if len(lines) > MAX_RULES or brackets > MAX_RULE_TERMS:
        most = f"{MAX_RULES:,} rules, with {MAX_RULE_TERMS:,} terms in all"
        raise InputError(Fault(RULES, f"are too many; give at most {most}."))
    return lines


def _check_name(name: str) -> None:
    if has_control_character(name):
        raise ValueError("its name holds a line break or control character; remove it.")
    if len(name) > _LONGEST_NAME:
        raise ValueError(f"its name is too long; keep it to {_LONGEST_NAME:,} characters.")


def _check_figures(rule: Rule) -> None:
    if not rule.weights:
        raise ValueError("has no terms, or they cancel out; give it one, or remove it.")
    weights = [abs(weight) for weight in rule.weights.values()]
    limits = [rule.at_least] * (rule.at_least != -math.inf)
    limits += [rule.at_most] * (rule.at_most != math.inf)
    if not (limits and all(abs(number) <= MAX_MAGNITUDE for number in weights + limits)):
        raise ValueError(f"has a number that is too large; keep each within {MAX_MAGNITUDE:g}.")
    if max(weights) < 1 / MAX_MAGNITUDE:
        raise ValueError("its weights are all next to zero; multiply the whole rule by a number.")
    if rule.at_least > rule.at_most:
        ends = f"{rule.at_least:.15g} is above its upper limit {rule.at_most:.15g}"
        raise ValueError(f"its lower limit {ends}; swap or mend them.")


class _TermPlacer:
    """Finds the position in `Data` of each term of a rule. An unknown name is a `ValueError`."""

    def __init__(self, members: Members, periods: int) -> None:
        self._periods, self._has_families = periods, bool(members.families)
        named = {"family": members.families, "project": members.projects, "product": PRODUCTS}
        self._positions = {
            kind: {name: k for k, name in enumerate(names)} for kind, names in named.items()
        }
        self._spellings = {kind: Spellings(names) for kind, names in named.items()}

    def placed(self, rule: Rule) -> RuleRow:
        weights: dict[Place, float] = {}
        for term, weight in rule.weights.items():
            try:
                place = self._place(term)
            except ValueError as error:
                raise ValueError(f"{str(term)!r:.80} {error}") from None
            weights[place] = weights.get(place, 0.0) + weight
        return RuleRow(rule.name, weights, rule.at_least, rule.at_most)

    def _place(self, term: Term) -> Place:
        axes = AXES[term.variable]
        if len(term.at) != len(axes):
            raise ValueError(f"has the wrong indices; give {term.variable}[{', '.join(axes)}].")
        index, row = dict(zip(axes, term.at, strict=True)), self._family(term)
        if "product" in index:
            row = len(PRODUCTS) * row + self._position("product", index["product"])
        if "project" in index:
            row = self._position("project", index["project"])
        period = index.get("period", 1)
        if not (isinstance(period, int) and 1 <= period <= self._periods):
            mend = f"give a number from 1 to {self._periods}, or remove the rule"
            raise ValueError(f"is in no period of this instance; {mend}.")
        return Place(term.variable, row, period - 1)

    def _family(self, term: Term) -> int:
        if term.variable in OF_THE_PLANT:
            if term.family is not None:
                raise ValueError("belongs to the whole plant; give it with no family.")
        elif term.family is not None:
            return self._position("family", term.family)
        elif self._has_families:
            first = term._replace(family=next(iter(self._positions["family"])))
            raise ValueError(f"belongs to a family; say which, as in {first}.")
        return 0

    def _position(self, kind: str, name: str | int) -> int:
        positions = self._positions[kind]
        if (found := self._spellings[kind].find(str(name))) is None:
            hint = suggestion(str(name), positions) or " Mend the name, or remove the rule."
            raise ValueError(f"names no {kind} of this instance.{hint}")
        return positions[found]
