"""Choose the parameters that a plant's sheets offer as columns, and group and describe them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mrplan.files.instances.vocabulary import FOR_INVESTING, NOT_FOR_A_FORECAST
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCT_WORDS, PRODUCTS
from mrplan.models.parts import (
    PARTS,
    abatement,
    carbon,
    closing_values,
    demand,
    production,
    returns,
    setups,
    site,
    stock,
)
from mrplan.models.schema import ALL_PARAMETERS, parameters_of

_OF_A_FORECAST = ("demand", "price", "unit_cost", "emission")
_OF_THE_PAPER = NOT_FOR_A_FORECAST | FOR_INVESTING
"""These are offered only to a plant that has them already."""
_LEADING = [
    part.PART
    for part in (demand, stock, closing_values, returns, production, setups, carbon, abatement)
]
"""Optional columns come in the order of these parts, and then of any others."""


class Group(NamedTuple):
    """Columns under one caption. A folded group is collapsed until the user opens it.

    With a `resource`, the columns hold each family's own time on that resource.
    """

    caption: str
    parameters: list[str]
    is_optional: bool = False
    is_folded: bool = False
    resource: str | None = None


def family_groups(instance: Instance) -> list[Group]:
    """The column groups of the families' sheet.

    First comes what every family needs, then what is optional and in use, then the rest, folded.
    """
    needed = [
        Group(f"{word.capitalize()} units{note}", [f"{stem}_{product}" for stem in _OF_A_FORECAST])
        for product, word, note in zip(PRODUCTS, PRODUCT_WORDS, ("", ", if any"), strict=True)
    ]
    placed = {name for group in needed for name in group.parameters}
    optional = [name for name in parameters_of("family") if name not in placed]
    used = {address.parameter for address in instance.entries}
    in_use = [name for name in optional if name in used]
    spare = [name for name in optional if name not in used and name not in _OF_THE_PAPER]
    return [
        *needed,
        *(_times(instance) if instance.families else ()),
        *_by_subject(in_use, is_folded=False),
        *_by_subject(spare, is_folded=True),
    ]


def _times(instance: Instance) -> Iterator[Group]:
    """A group for each resource: the time for a unit, and for a setup if a family has its own."""
    used = {(at.resource, at.parameter) for at in instance.entries if at.family}
    by_family = [name for name, parameter in parameters_of("resource").items() if parameter.product]
    for resource in instance.resources:
        shown = [n for n in by_family if n.startswith("per_unit") or (resource, n) in used]
        yield Group(f"Time on {resource}", shown, resource=resource)


def _by_subject(names: list[str], is_folded: bool) -> Iterator[Group]:
    for part in _LEADING + [part for part in PARTS if part not in _LEADING]:
        if own := [name for name in names if name in part.parameters]:
            yield Group(f"Optional: {part.subject}", own, True, is_folded)


def shared_groups(kind: str) -> list[Group]:
    """The column groups of the resources' or the projects' sheet."""
    whole, by_family = {
        "resource": ("The resource", "Time taken, unless a family gives its own"),
        "project": ("The project", "What it saves on each unit made"),
    }[kind]
    parameters = parameters_of(kind)
    at_the_site = [name for name in parameters if name in site.PARAMETERS]
    groups = [
        Group(whole, [n for n, p in parameters.items() if not p.product and n not in at_the_site]),
        Group(by_family, [name for name, p in parameters.items() if p.product]),
        Group("What it saves whatever is made", at_the_site, is_optional=True),
    ]
    return [group for group in groups if group.parameters]


def meaning_and_fallback(name: str) -> tuple[str, str]:
    """A parameter's meaning and default in words, without clauses on the paper's model."""
    parameter = ALL_PARAMETERS[name]
    if name in _OF_THE_PAPER:
        return parameter.meaning, parameter.fallback
    return _for_planners(parameter.meaning), _for_planners(parameter.fallback)


def _for_planners(text: str) -> str:
    foreign = {*_OF_THE_PAPER, "paper"}
    return ", ".join(c for c in text.split(", ") if foreign.isdisjoint(re.findall(r"\w+", c)))
