"""Which features of the model each derived bound, dominance argument and cut is valid for.

A *reduction* is anything that the solvers take as true beyond the model's own rows. Each rests on
an argument about the model, and a new part (see `models/parts/`) can make that argument false. So a
reduction lists the features that its argument covers, and is off for an instance with any other.

`Data.features` is the set of an instance's *features*. Each is a string:

- the `subject` of a part that is in use, such as "setups";
- the name in `Data` of a parameter that is given, such as "setup_cost";
- "negative " and that name, if the parameter has a value below zero;
- "money weights", if some period's money has a weight other than 1, as with discounting.

To extend a reduction to a new feature, extend the argument in its module, add the feature to that
reduction's `valid_for`, and make `tests/support/random_plants.py` draw it. A feature moves to
`_ARGUED` only once every reduction has it.
"""

from dataclasses import dataclass

from mrplan.errors import InputError, listed
from mrplan.models.data import Data

LINEAR_COST = "a linear cost"
"""The one feature of any part made by `cost_part`, whatever its parameters are called."""

_ARGUED_BY_PART = {
    "production": "unit_cost min_production max_production",
    "investment": "emission max_abatement investment_base investment_scale",
    "demand": "demand_model forecast list_price price_elasticity market_size "
    "max_willingness_to_pay reman_preference green_demand min_price max_price",
    "service and stock": "min_service shortage_cost holding_cost holding_emission min_stock "
    "max_stock initial_stock",
    "returns": "collection_cost inspection_cost remanufacturable_rate reman_yield min_returns "
    "max_returns return_rate return_lag max_cores core_holding_cost initial_cores",
    "closing values": "closing_value core_closing_value",
    "setups": "setup_cost setup_emission min_batch",
    "resources": "resource_capacity resource_max_overtime resource_overtime_cost "
    "resource_per_unit resource_per_setup",
    "discounting": "discount_rate periods_per_year",
    "projects": "project_cost project_life project_first_period project_latest_start "
    "project_group project_emission_saving project_cost_saving",
    "the site's own emissions": "site_emission project_site_emission_saving "
    "project_site_cost_saving",
    "permits": "carbon_cap carbon_price carbon_sale_price compliance_periods free_permits",
    "rules": "",
}
_OF_EITHER_SIGN = (
    "quality_spread collection_cost project_cost_saving project_emission_saving "
    "project_site_cost_saving"
)
_ARGUED = frozenset(
    [
        *_ARGUED_BY_PART,
        *" ".join(_ARGUED_BY_PART.values()).split(),
        *(f"negative {name}" for name in _OF_EITHER_SIGN.split()),
        "money weights",
        LINEAR_COST,
    ]
)
"""The features that every reduction below has been argued for."""


@dataclass(eq=False)
class Reduction:
    """One argument, with the features that it covers and the other reductions that it relies on."""

    name: str
    valid_for: frozenset[str]
    relies_on: tuple["Reduction", ...] = ()

    def not_covered(self, data: Data) -> frozenset[str]:
        """The features of an instance that this argument, or one that it relies on, leaves out."""
        own = data.features - self.valid_for
        return own.union(*(other.not_covered(data) for other in self.relies_on))

    def applies_to(self, data: Data) -> bool:
        return not self.not_covered(data)

    def why_off(self, data: Data) -> str:
        """For a message: why the reduction does not apply to an instance."""
        return f"{self.name} is not known to be valid with {listed(sorted(self.not_covered(data)))}"

    def require(self, data: Data, mend: str) -> None:
        """Refuse an instance, with an `InputError`, where a solver cannot do without this."""
        if not self.applies_to(data):
            raise InputError(f"No proof is possible, since {self.why_off(data)}. {mend}")


BOUND_PROPAGATION = Reduction("bound propagation", _ARGUED)
"""`propagation.py`. It assumes that only a family's own production supplies its stock, in the same
period, and that no stock is below zero. If off, `row_bounds.py` takes its place."""

DOMINANCE = Reduction("dominance presolve", _ARGUED, (BOUND_PROPAGATION,))
"""`dominance.py` and `rule_floors.py`. They assume that an unsold unit can earn only free permits,
projects' savings, its closing value and its core's gate fee, and an unused core only the last two.
If off, a product needs a `max_production` unless something else limits it, such as a resource or
`max_stock`."""

INCUMBENT_BOUND = Reduction("the bound from a known plan", _ARGUED, (DOMINANCE,))
"""`incumbent_bound.py`. It assumes that its bound on profit counts every source of income. If off,
more plants with rules need a `max_production`."""

COEFFICIENT_TIGHTENING = Reduction("coefficient tightening", _ARGUED)
"""`coefficient_tightening.py`. It assumes that a project's variable `taken` is binary. If off,
rules stay as stated."""

PROJECT_TOTALS = Reduction("the bound on a project's total savings", _ARGUED, (BOUND_PROPAGATION,))
"""`project_totals.py`. It assumes that a project acts from its start to the end, and that its
savings per unit are on a family's production. If off, the relaxation of projects is weaker."""

LOT_SIZING_CUTS = Reduction("the family of lot-sizing cuts", _ARGUED, (BOUND_PROPAGATION,))
"""`lot_sizing_cuts.py`. They assume that what is made is sold or in stock at once, and that only
remanufacturing uses cores. If off, the relaxation of setups is weaker."""

NONNEGATIVE_EMISSIONS = Reduction("zero as a bound on emissions", _ARGUED)
"""Savings take neither a unit's emissions nor the site's below zero. If off, only a solve bounds
the least emissions."""

SPATIAL_RELAXATION = Reduction(
    "the relaxation of prices and investment", _ARGUED, (BOUND_PROPAGATION, NONNEGATIVE_EMISSIONS)
)
"""`models/relaxation/`. It assumes that prices touch only demand and revenue, that emitting more
never pays, and all that bound propagation assumes. If off, only linear plants are solved."""

LAGRANGIAN_DECOMPOSITION = Reduction("Lagrangian decomposition", _ARGUED, (SPATIAL_RELAXATION,))
"""`solvers/exact/minlp/lagrangian/`. It assumes that profit is a sum over the families, which a
measure of risk is not, and that every emission is a family's or the site's, which is a constant
less terms in the projects' binaries. If off, a single tree searches the whole plant."""

ELASTIC_MODEL = Reduction("the elastic model", _ARGUED, (DOMINANCE,))
"""`solvers/exact/infeasibility/`. It assumes that its big-M limits leave a feasible plan wherever
there is one, and that buying and selling permits never makes a plan infeasible. If off,
infeasibility is not explained."""

SHADOW_PRICES = Reduction("the shadow price of a capacity", _ARGUED)
"""`solvers/exact/shadow_prices/`. It assumes that overtime is in one row only, and that a period's
money counts in profit at its `money_weight`. If off, the worth of a resource is left empty."""

SEARCH_BOX = Reduction("the box that metaheuristics search", _ARGUED, (DOMINANCE,))
"""`models/repair/`. It assumes that the repair knows every balance of stock and cores. If off, the
metaheuristics refuse the instance."""

REDUCTIONS = tuple(value for value in list(globals().values()) if isinstance(value, Reduction))
