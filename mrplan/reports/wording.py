"""Numbers and findings in words, the same on the terminal and on the page."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from mrplan.models.data import by_family
from mrplan.models.instance import Instance
from mrplan.models.outcome import Outcome
from mrplan.models.tables import BETWEEN_PROJECTS, projects_taken
from mrplan.reports.shown import unserved
from mrplan.solvers.front import Front

CALIBRATION = (
    "The paper demand model is calibrated to Guo et al. (2021), whose own values are incomplete; "
    "it is not the authors' code."
)
_STOPPED = {
    "time_limit": "The time limit was reached",
    "interrupted": "The run was interrupted",
    "failed": "A solver failed",
}
_NO_PRECISION = "Floating-point precision ran out"
_MOST_NAMED = 6
_SOLVERS_NOISE = 1e-9


def amount(value: float, unit: str | None = None) -> str:
    """One number with about five digits, and its unit."""
    return " ".join(filter(None, [column([value])[0], unit]))


def column(values: Iterable[Any], name: str = "") -> list[str]:
    """Format a column with the same decimals throughout. NaN is left empty."""
    values = values.tolist() if hasattr(values, "tolist") else list(values)
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v)]
    largest = max(sizes, default=0)
    decimals = 4 if largest < 1 else min(max(4 - int(math.log10(largest)), 0), 3)
    is_whole = all(abs(size - round(size)) <= _SOLVERS_NOISE * largest for size in sizes)
    style = f"z,.{0 if is_whole else decimals}f"
    if name == "gap" or 0 < largest < 1e-2:
        style = ".1e"
    elif name in ("p", "p_holm", "friedman_p"):
        style = ".2g"

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return "" if math.isnan(value) else format(value, style)
        return "" if value is None else str(value)

    return [text(value) for value in values]


def first_few(lines: list[str], most: int) -> list[str]:
    return lines[:most] + [f"… and {len(lines) - most:,} more"] * (len(lines) > most)


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def per_carbon(instance: Instance) -> str:
    return " ".join(
        filter(None, [instance.currency, "per", instance.carbon_unit or "unit of carbon"])
    )


def front_findings(front: Front) -> list[str]:
    """What a planner would ask first."""
    if not len(front):
        return []
    data, money, carbon = front.instance.data, front.instance.currency, front.instance.carbon_unit
    profit, emissions, choices = front.profit, front.emissions, _choices(front)
    is_whole = front.run.get("settings", {}).get("points") is not None
    best = "The most profitable plan" if is_whole or "cut" in front.run else "The best plan here"
    is_all_cost = profit[-1] < 0 and not data.max_price.any()
    can_emit = (data.emission + data.setup_emission + data.holding_emission).any()
    verb, sum_of_money = ("costs", -profit[-1]) if is_all_cost else ("earns", profit[-1])
    findings = [
        f"{best} {verb} {amount(sum_of_money, money)} and emits {amount(emissions[-1], carbon)}."
        f"{choices[-1]}"
    ]

    def cut(k: int) -> str:
        saved, lost = emissions[-1] - emissions[k], profit[-1] - profit[k]
        return (
            f"emits {saved / emissions[-1]:.1%} less and gives up {amount(lost, money)} of profit: "
            f"{amount(lost / saved)} {per_carbon(front.instance)} on average.{choices[k]}"
        )

    if len(front) == 1 and is_whole and not can_emit:
        findings.append("There are no emissions to cut, so the front is this single point.")
    elif (
        len(front) == 1
        and is_whole
        and front.run["ending"] == "done"
        and _may_be_cleaner(front) is None
    ):
        findings.append("It is also the cleanest, so the front is this single point.")
    if front.knee is not None:
        k = int(np.searchsorted(front.numbers, front.knee))
        findings.append(f"The knee, point {front.knee}, {cut(k)}")
    if emissions[0] < emissions[-1] * (1 - 1e-9):
        which = "The plan for the target" if "cut" in front.run else "The cleanest plan here"
        findings.append(f"{which}, point {front.numbers[0]}, {cut(0)}")
    return findings


def _choices(front: Front) -> list[str]:
    """For each plan, a sentence on the projects that it takes and the demand that it leaves."""
    outcome, has_projects = front.outcome, bool(front.instance.projects)
    lost, wanted = unserved(outcome), outcome.demand.sum(axis=(1, 2))
    sentences = []
    for k, names in enumerate(projects_taken(outcome)):
        parts = [f"takes {_listed(names.split(BETWEEN_PROJECTS))}" if names else "takes no project"]
        parts *= has_projects
        if lost is not None and lost[k]:
            share = f"{lost[k] / wanted[k]:.1%}" if lost[k] >= wanted[k] / 1000 else "under 0.1%"
            shares = f"{share} of demand{_worst_served(outcome, k)}"
            parts.append(f"leaves {amount(lost[k], 'units')} unserved ({shares})")
        elif lost is not None:
            parts.append("serves all demand")
        sentences.append(f" It {', and '.join(parts)}." if parts else "")
    return sentences


def _worst_served(outcome: Outcome, plan: int) -> str:
    """Families' units are unlike, so their total can hide one that is shut down."""
    if outcome.data.family_count == 1:
        return ""
    lost, wanted = (by_family(a[plan]).sum(axis=(1, 2)) for a in (outcome.lost, outcome.demand))
    shares = lost / np.where(wanted > 0, wanted, np.inf)
    name, share = outcome.data.members.families[shares.argmax()], shares.max()
    return f"; for {name}, {share:.1%}" if share >= 1e-3 else ""


def _listed(projects: list[str]) -> str:
    if len(projects) > _MOST_NAMED:
        return f"{len(projects)} projects"
    *others, last = projects
    return f"{', '.join(others)} and {last}" if others else last


def front_proof(front: Front) -> list[str]:
    """What is proven, and plainly what is not."""
    stopped = _STOPPED.get(front.run.get("ending", "done"))
    settings, notes = front.run.get("settings", {}), []
    if front.certificate is None:
        notes.append("A metaheuristic proves nothing: better plans may exist.")
    elif not len(front):
        stopped = None
    elif front.gap is None and settings.get("solver") == "ipopt":
        notes.append("Local search with Ipopt gives no bound: better plans may exist.")
    elif front.gap is None or math.isinf(front.gap):
        notes.append("The plans are feasible, but not all have a bound: better ones may exist.")
    elif open_points := front.certificate.status[-len(front) :].count("time_limit"):
        notes.append(
            f"{stopped or _NO_PRECISION} with the gap still open at {open_points} of {len(front)} "
            f"points. Their plans are feasible; the widest proven gap is {front.gap:.1e}."
        )
        stopped = None
    else:
        every = "Every point" if _has_all_plans(front) else "Every plan found"
        notes.append(f"{every} is proven optimal to within a gap of {front.gap:.1e}.")
    if stopped:
        notes.append(f"{stopped} before the work was complete; these are the plans found by then.")
    asked, distance = settings.get("points"), front.envelope_distance
    if asked and len(front) > 1 and distance is not None and math.isfinite(distance):
        notes.append(
            f"Between the points, no feasible plan lies more than {distance:.1%} of the front's "
            "range beyond them."
        )
    if asked and 1 < len(front) < asked:
        notes.append(f"Only {len(front)} distinct efficient points were found, not {asked}.")
    if asked and front.certificate and (may_emit := _may_be_cleaner(front)) is not None:
        least = amount(may_emit, front.instance.carbon_unit)
        notes.append(f"A cleaner plan may exist: what is proven is that none emits below {least}.")
    return notes + limits_unmet(front)


def _may_be_cleaner(front: Front) -> float | None:
    """The proven least emissions, if the cleanest plan is further from them than the gap asked."""
    if not len(front) or "least_emissions" not in front.run:
        return None
    (proven, found), gap = front.least_emissions, front.run["settings"]["gap"]
    scale = max(front.emissions[-1], front.instance.data.units.carbon)
    return proven if found - proven > 2 * max(gap, 1e-6) * scale else None


def _has_all_plans(front: Front) -> bool:
    return front.certificate is None or len(front.certificate.status) == len(front)


def limits_unmet(front: Front) -> list[str]:
    """Why rows have no plan: it is proven that there is none, or only none was found."""
    if front.certificate is None or _has_all_plans(front):
        return []
    planless = len(front.certificate.status) - len(front)
    limits = front.certificate.emission_limit[:planless]
    is_ruled_out = np.array(front.certificate.status[:planless]) == "infeasible"
    (proven, found), carbon = front.least_emissions, front.instance.carbon_unit
    notes = []
    if is_ruled_out.any() and limits[is_ruled_out].max() < proven:
        notes.append(f"Limits below {amount(proven, carbon)} are infeasible: no plan emits less.")
    elif is_ruled_out.any():
        notes.append(f"Limits up to {amount(limits[is_ruled_out].max(), carbon)} are infeasible.")
    if count := int((~is_ruled_out).sum()):
        stopped = _STOPPED.get(front.run.get("ending", "done"), _NO_PRECISION)
        notes.append(
            f"{stopped} before a plan was found for {count} of the limits. There may be one: the "
            f"cleanest plan found emits {amount(found, carbon)}, and none emits less than "
            f"{amount(proven, carbon)}."
        )
    return notes


def gain_findings(instance: Instance, points: dict[str, Any]) -> list[str]:
    """For each evaluated plan, what a front shows to be within reach."""
    findings = []
    for k, name in enumerate(points["point"] if "extra_profit" in points else ()):
        if points["feasible"][k]:
            extra = amount(points["extra_profit"][k], instance.currency)
            avoidable = amount(points["avoidable_emissions"][k], instance.carbon_unit)
            findings.append(
                f"Plan {name} could earn {extra} more at the same emissions, or emit {avoidable} "
                "less at the same profit."
            )
    return findings


def sweep_caption(instance: Instance) -> str:
    """What the table of a sweep's most profitable plans holds."""
    return "total production" + " and mean prices" * bool(instance.data.sets_prices.any())


def sweep_findings(
    parameter: str, fronts: dict[str, Front], infeasible: dict[str, str]
) -> list[str]:
    """Both ends of a sweep, and every value at which something is amiss."""
    labels = list(fronts)
    ends = dict.fromkeys([labels[0], labels[-1]])
    notes = [(label, front_findings(fronts[label])[0]) for label in ends]
    notes += [
        (label, front_proof(f)[0])
        for label, f in fronts.items()
        if f.run["ending"] != "done" or f.gap is None
    ]
    return [f"{parameter} = {label}: {note}" for label, note in [*notes, *infeasible.items()]]
