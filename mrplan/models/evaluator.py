"""The single judge of profit, emissions and feasibility, for whole batches of plans."""

from functools import lru_cache

from mrplan.models.data import Data
from mrplan.models.outcome import Outcome
from mrplan.models.parts import parts_in_use
from mrplan.models.plans import Plans

_FIRST_COSTS = ("production", "returns", "shortage", "holding", "carbon", "investment")
"""Every plan has these. Saved studies are found by the last bit of a profit, so they are added up
in this order."""

_parts = lru_cache(maxsize=8)(parts_in_use)


def outcome_of(data: Data, plans: Plans) -> Outcome:
    """Apply each part's equations to every plan of a batch."""
    parts = _parts(data)
    outcome = Outcome(data, plans, [part.requirements for part in parts])
    for part in parts:
        part.judge(outcome)
    outcome.costs = {name: outcome.costs[name] for name in _FIRST_COSTS} | outcome.costs
    outcome.profit = outcome.revenue - sum(outcome.costs.values())
    return outcome
