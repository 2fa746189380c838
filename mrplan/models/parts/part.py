"""What a part of the model consists of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mrplan.errors import Fault
from mrplan.models.data import Data
from mrplan.models.family import Family
from mrplan.models.outcome import Excess, Outcome
from mrplan.models.parameters import Parameter

if TYPE_CHECKING:  # reading and judging do without Pyomo
    from mrplan.models.draft import Draft, FamilyDraft

Arrays = dict[str, Any]
"""What will become `Data`."""


def _nothing(_: Any) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Part:
    """The steps come in the order in which they are taken. A part gives those that it needs."""

    parameters: Mapping[str, Parameter]
    is_in_use: Callable[[Data], bool] = lambda data: True

    settle: Callable[[Family], object] = _nothing
    """Check one family's keys against each other, and fill in the values that follow."""
    derive: Callable[[Arrays], object] = _nothing
    """Add the arrays that are computed with, and remove those that they replace."""
    check: Callable[[Data], Iterable[Fault]] = _nothing
    """Find the faults that show only in the whole plant."""

    judge: Callable[[Outcome], object] = _nothing
    """Work out flows, costs and emissions for a batch of plans."""
    requirements: Callable[[Outcome], Iterable[Excess]] = _nothing

    build_family: Callable[[FamilyDraft], object] = _nothing
    build_plant: Callable[[Draft], object] = _nothing
