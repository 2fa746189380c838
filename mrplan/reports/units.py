"""Finds the unit of a result table's column from the column's name."""

import re

from mrplan.models.instance import Instance
from mrplan.reports.wording import per_carbon

SHARE = "%"

_KINDS = {
    "share": "cut|cost_share|gap",
    "money per carbon": "marginal_cost|cost_per_carbon|carbon_price|avoided_cost",
    "money per hour": "worth",
    "money": r"(extra_)?profit(_bound)?|revenue|(\w+_)?cost|price_\w+|(worst_)?loss|charge"
    r"|running_cost_saved|npv(_low|_high)?|operating_cash|invested|residual_value",
    "carbon": r"(avoidable_)?emissions(_cut)?|emission_limit|emitted|(free_)?permits|carbon_cap"
    r"|bought|sold|from_\w+|site_emitted|(net_)?carbon_saved",
    "units": "(production|demand|sales|lost_sales|stock)(_new|_reman)?|returns|cores",
    "hours": "load|capacity|overtime",
}


def unit_of(column: str, instance: Instance) -> str | None:
    """A column's unit; None if it has none, or if the instance leaves that unit unnamed."""
    kind = next((kind for kind, names in _KINDS.items() if re.fullmatch(names, column)), None)
    named: dict[str | None, str | None] = {
        "share": SHARE,
        "money per carbon": per_carbon(instance),
        "money per hour": f"{instance.currency or ''} per hour".strip(),
        "money": instance.currency,
        "carbon": instance.carbon_unit,
    }
    return named.get(kind, kind)
