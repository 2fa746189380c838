"""Check an instance's values, alone and against each other, and list every fault at once."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mrplan.errors import Fault, InputError, suggestion
from mrplan.models.schema import PARAMETERS, PRODUCTS


def validate(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the given values in stored form, with `periods`. None counts as not given."""
    read: dict[str, Any] = {}
    faults: list[Fault | str] = []
    for name, value in values.items():
        if name not in PARAMETERS:
            hint = suggestion(name, PARAMETERS) or " Remove it."
            faults.append(Fault(name, f"is not a parameter.{hint}"))
        elif value is not None:
            try:
                read[name] = PARAMETERS[name].read(name, value)
            except InputError as error:
                faults += error.faults
    given = {name for name, value in values.items() if value is not None}
    faults += _missing(given, read)
    faults += _settle_periods(read)
    faults += _crossed_bounds(given, read)
    if faults:
        raise InputError(*faults)
    return read


def _missing(given: set[str], read: Mapping[str, Any]) -> Iterator[Fault]:
    needed = {name: "" for name, parameter in PARAMETERS.items() if parameter.required}
    model = read.get("demand_model") if "demand_model" in given else "market"
    by_model = {
        "market": ("market_size", "max_willingness_to_pay"),
        "paper": ("max_price_new", "max_price_reman"),
    }
    needed |= dict.fromkeys(by_model.get(model or "", ()), f" for the {model} demand model")
    formula = ("reman_cost_factor", "quality_spread")
    if not given.intersection(formula):
        needed["unit_cost_reman"] = ""
    elif "unit_cost_reman" in given:
        yield Fault("unit_cost_reman", f"give either this or {' with '.join(formula)}, not both.")
    else:
        needed |= dict.fromkeys(formula, " in place of unit_cost_reman")
    for product in PRODUCTS:
        if read.get(f"emission_{product}", 2) <= 1:
            needed[f"max_abatement_{product}"] = f" since emission_{product} is 1 or less"
    for name, reason in needed.items():
        if name not in given:
            meaning = PARAMETERS[name].meaning
            yield Fault(name, f"is required{reason}; add it ({meaning[0].lower()}{meaning[1:]}).")


def _settle_periods(read: dict[str, Any]) -> Iterator[Fault]:
    """Set `periods`, and drop each series of another length so that later checks skip it."""
    lengths = {name: len(value) for name, value in read.items() if isinstance(value, tuple)}
    for name, length in list(lengths.items()):
        if length == 1 and name != "period_labels":
            read[name] = read[name][0]
            del lengths[name]
    usual = Counter(lengths.values()).most_common(1)[0][0] if lengths else 1
    periods = read.setdefault("periods", usual)
    for name, length in lengths.items():
        if length != periods:
            del read[name]
            single = "" if name == "period_labels" else ", or one for all"
            yield Fault(name, f"has {length} values for {periods} periods; give {periods}{single}.")


def _crossed_bounds(given: set[str], read: Mapping[str, Any]) -> Iterator[Fault]:
    for subject in (
        f"{what}_{product}" for what in ("production", "price") for product in PRODUCTS
    ):
        low, high = f"min_{subject}", f"max_{subject}"
        if subject.startswith("price") and high not in given:
            high = "max_willingness_to_pay"
        if low in read and high in read:
            lows, highs = np.broadcast_arrays(np.atleast_1d(read[low]), read[high])
            for t in np.flatnonzero(lows > highs)[:1]:
                message = f"{lows[t]:g} is above {high} ({highs[t]:g}); lower it, or raise {high}."
                yield Fault(low, message, int(t) + 1 if len(lows) > 1 else None)
