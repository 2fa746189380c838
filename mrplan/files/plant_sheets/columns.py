"""Which parameters a plant's sheets offer, in what groups, and in what words."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mrplan.models.parameters import PRODUCT_WORDS, PRODUCTS
from mrplan.models.parts import abatement, carbon, demand, production, returns, setups, stock
from mrplan.models.schema import ALL_PARAMETERS, parameters_of

_OF_A_FORECAST = ("demand", "price", "unit_cost", "emission")
_OF_THE_PAPER = frozenset(
    {"market_size", "max_willingness_to_pay", "reman_preference", "reman_cost_factor"}
    | {"quality_spread", "investment_base", "investment_scale"}
    | {
        f"{stem}_{product}"
        for stem in ("green_demand", "min_price", "max_price", "max_abatement")
        for product in PRODUCTS
    }
)
"""These are offered only to a plant that has them already."""
_SUBJECTS = {
    "demand": demand.PART,
    "service and stock": stock.PART,
    "returns": returns.PART,
    "production": production.PART,
    "setups": setups.PART,
    "permits": carbon.PART,
    "investment": abatement.PART,
}


class Group(NamedTuple):
    """Columns under one caption. A `folded` group is out of sight until it is opened."""

    caption: str
    parameters: list[str]
    is_optional: bool = False
    is_folded: bool = False


def main_family_groups() -> list[Group]:
    return [
        Group(f"{word.capitalize()} units{note}", [f"{stem}_{product}" for stem in _OF_A_FORECAST])
        for product, word, note in zip(PRODUCTS, PRODUCT_WORDS, ("", ", if any"), strict=True)
    ]


def optional_family_groups(used: Collection[str]) -> list[Group]:
    """By subject: first what some family has, and then the rest, folded away."""
    main = {name for group in main_family_groups() for name in group.parameters}
    optional = [name for name in parameters_of("family") if name not in main]
    in_use = [name for name in optional if name in used]
    spare = [name for name in optional if name not in used and name not in _OF_THE_PAPER]
    return [*_by_subject(in_use, is_folded=False), *_by_subject(spare, is_folded=True)]


def _by_subject(names: list[str], is_folded: bool) -> Iterator[Group]:
    subjects = {n: subject for subject, part in _SUBJECTS.items() for n in part.parameters}
    for subject in [*_SUBJECTS, "more"]:
        if own := [name for name in names if subjects.get(name, "more") == subject]:
            yield Group(f"Optional: {subject}", own, True, is_folded)


def shared_groups(kind: str) -> list[Group]:
    """A resource's or a project's own parameters, and those that can differ by family."""
    whole, by_family = {
        "resource": ("The resource", "Time taken, unless a family gives its own"),
        "project": ("The project", "What it saves on each unit made"),
    }[kind]
    parameters = parameters_of(kind)
    return [
        Group(whole, [name for name, p in parameters.items() if not p.product]),
        Group(by_family, [name for name, p in parameters.items() if p.product]),
    ]


def meaning_and_fallback(name: str) -> tuple[str, str]:
    """A parameter's own words, less the clauses on the paper's model."""
    parameter = ALL_PARAMETERS[name]
    if name in _OF_THE_PAPER:
        return parameter.meaning, parameter.fallback
    return _for_planners(parameter.meaning), _for_planners(parameter.fallback)


def _for_planners(text: str) -> str:
    foreign = {*_OF_THE_PAPER, "paper"}
    return ", ".join(c for c in text.split(", ") if foreign.isdisjoint(re.findall(r"\w+", c)))
