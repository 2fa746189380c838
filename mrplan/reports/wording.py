"""Numbers and findings in words, the same on the terminal and on the page."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from mrplan.models.instance import Instance
from mrplan.solvers.front import Front

CALIBRATION = (
    "The paper demand model is calibrated to Guo et al. (2021), whose own values are incomplete; "
    "it is not the authors' code."
)


def amount(value: float, unit: str | None = None) -> str:
    """One number with about five digits, and its unit."""
    return " ".join(filter(None, [column([value])[0], unit]))


def column(values: Iterable[Any], name: str = "") -> list[str]:
    """Format a column with the same decimals throughout. NaN is left empty."""
    values = values.tolist() if hasattr(values, "tolist") else list(values)
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v)]
    largest = max(sizes, default=0)
    decimals = 4 if largest < 1 else min(max(4 - int(math.log10(largest)), 0), 3)
    style = f"z,.{0 if all(size.is_integer() for size in sizes) else decimals}f"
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
    money, carbon = front.instance.currency, front.instance.carbon_unit
    profit, emissions = front.profit, front.emissions
    is_whole = front.run.get("settings", {}).get("points") is not None
    best = "The most profitable plan" if is_whole or "cut" in front.run else "The best plan here"
    findings = [
        f"{best} earns {amount(profit[-1], money)} and emits {amount(emissions[-1], carbon)}."
    ]

    def cut(k: int) -> str:
        saved, lost = emissions[-1] - emissions[k], profit[-1] - profit[k]
        return (
            f"emits {saved / emissions[-1]:.1%} less and gives up {amount(lost, money)} of profit: "
            f"{amount(lost / saved)} {per_carbon(front.instance)} on average."
        )

    if len(front) == 1 and is_whole and front.run["ending"] == "done":
        findings.append("It is also the cleanest, so the front is this single point.")
    if front.knee is not None:
        k = int(np.searchsorted(front.numbers, front.knee))
        findings.append(f"The knee, point {front.knee}, {cut(k)}")
    if emissions[0] < emissions[-1] * (1 - 1e-9):
        which = "The plan for the target" if "cut" in front.run else "The cleanest plan here"
        findings.append(f"{which}, point {front.numbers[0]}, {cut(0)}")
    return findings


def front_proof(front: Front) -> list[str]:
    """What is proven, and plainly what is not."""
    stopped = {
        "time_limit": "The time limit was reached",
        "interrupted": "The run was interrupted",
        "failed": "A solver failed",
    }.get(front.run.get("ending", "done"))
    notes = []
    if front.certificate is None:
        notes.append("A metaheuristic proves nothing: better plans may exist.")
    elif front.gap is None:
        notes += ["Local search with Ipopt gives no bound: better plans may exist."] * bool(
            len(front)
        )
    elif open_points := front.certificate.status.count("time_limit"):
        notes.append(
            f"{stopped or 'Floating-point precision ran out'} with the gap still open at "
            f"{open_points} of {len(front)} points. Their plans are feasible; the widest proven "
            f"gap is {front.gap:.1e}."
        )
        stopped = None
    else:
        notes.append(f"Every point is proven optimal to within a gap of {front.gap:.1e}.")
    if stopped:
        notes.append(f"{stopped} before the work was complete; these are the plans found by then.")
    asked = front.run.get("settings", {}).get("points")
    if asked and front.envelope_distance is not None:
        notes.append(
            f"Between the points, no feasible plan lies more than {front.envelope_distance:.1%} of "
            "the front's range beyond them."
        )
    if asked and 1 < len(front) < asked:
        notes.append(f"Only {len(front)} distinct efficient points were found, not {asked}.")
    if front.certificate and "infeasible" in front.certificate.status:
        least = amount(front.least_emissions[0], front.instance.carbon_unit)
        notes.append(f"Limits below {least} are infeasible: no plan emits less.")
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
