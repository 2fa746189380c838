"""Formats numbers and lists as text, alike for the terminal, the page and the workbook."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.tolerances import FINEST_SHOWN_GAP, LAST_DIGIT_MARGIN, WHOLE_NUMBER_TOLERANCE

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
    is_whole = all(abs(size - round(size)) <= WHOLE_NUMBER_TOLERANCE * largest for size in sizes)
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


def discounting(instance: Instance) -> str:
    """What a discounted sum is, such as "a present value at 8% a year"; empty with no rate."""
    rate = float(instance.data.discount_rate)
    return f"a present value at {100 * rate:.4g}% a year" if rate else ""


def discounted(label: str, instance: Instance | None) -> str:
    """The label of a sum of money over the horizon, which says so if that is a present value."""
    return f"{label}, present value" if instance and instance.data.discount_rate else label


def discounting_note(instance: Instance) -> str:
    """A sentence on which figures are discounted; empty with no rate."""
    if not (what := discounting(instance)):
        return ""
    return f"Profit is {what}, as is each cost over the horizon. Emissions are not discounted."


def brief(value: float, unit: str | None = None) -> str:
    """A number for a sentence: whole from 100 on, and below that with at most four digits."""
    if not math.isfinite(value):
        return ""
    size = abs(value)
    digits = f"{value:z,.0f}" if size >= 100 else f"{value:z.{4 if size >= 10 else 3}g}"
    return " ".join(filter(None, [digits, unit]))


def signed(value: float, unit: str | None = None) -> str:
    return f"+{brief(value, unit)}" if value > 0 else brief(value, unit)


def percent(share: float) -> str:
    """A share as a percentage with one decimal, or with two below 1%; empty for NaN."""
    if not math.isfinite(share):
        return ""
    if 0 < abs(share) < 5e-5:
        return "under 0.01%"
    return f"{share:z,.{2 if 0 < abs(share) < 0.01 else 1}%}"


def at_most_percent(share: float) -> str:
    """A share as a percentage, rounded up so that "within" it stays true.

    It has one digit, and from 1% on two.
    """
    share = max(share, FINEST_SHOWN_GAP)
    return f"{100 * _rounded_up(share, digits=1 + (share >= 0.01)):g}%"


def at_most_amount(value: float, unit: str | None) -> str:
    """An amount above zero, rounded up to two digits so that "within" it stays true."""
    return brief(_rounded_up(value, digits=2), unit)


def _rounded_up(value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return step * math.ceil(value / step - LAST_DIGIT_MARGIN)


def adding_up(parts: Array, decimals: int) -> Array:
    """Parts rounded by the largest remainder method, so that they add up to their rounded sum."""
    exact = parts * 10.0**decimals
    down = np.floor(exact + LAST_DIGIT_MARGIN)
    lacking = int(np.rint(exact.sum()) - down.sum())
    down[np.argsort(down - exact, kind="stable")[:lacking]] += 1
    return down / 10.0**decimals + 0.0


def decimals_for(values: Array) -> int:
    """The number of decimals that shows four digits of the largest value."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return max(3 - math.floor(math.log10(largest)), 0) if largest else 0
