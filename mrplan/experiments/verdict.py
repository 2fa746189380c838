"""A comparison's outcome in plain words."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrplan.experiments.indicators import SCALING
from mrplan.experiments.statistics import LEVEL
from mrplan.solvers.front import Front


def verdict(
    summary: pd.DataFrame,
    tests: pd.DataFrame,
    ranks: pd.DataFrame,
    references: Mapping[str, Front],
    failures: int,
) -> list[str]:
    sentences = []
    for name, group in summary.groupby("instance", sort=False):
        on_instance = tests[tests["instance"] == name]
        sentences.append(
            f"On {name}, {_outcome(group, on_instance)} {_trust(references[str(name)])}"
        )
    if len(ranks) > 1 and ranks["instances"].iloc[0] > 1:
        order = ", ".join(f"{row.algorithm} {row.mean_rank:.2f}" for row in ranks.itertuples())
        p = ranks["friedman_p"].iloc[0]
        test = "" if np.isnan(p) else f" (Friedman test: p = {p:.2g})"
        sentences.append(f"Mean ranks across the instances, best first: {order}{test}.")
    spent = summary["evaluations"] if len(summary) else pd.Series([1])
    if spent.max() > 1.05 * spent.min():
        sentences.append(
            f"The contest is not equal: runs used from {spent.min():,.0f} to {spent.max():,.0f} "
            "evaluations."
        )
    if failures:
        sentences.append(f"Runs that failed, and are left out of these figures: {failures}.")
    return [*sentences, SCALING]


def _outcome(group: pd.DataFrame, tests: pd.DataFrame) -> str:
    leader, igd = group.sort_values("igd", kind="stable").iloc[0][["algorithm", "igd"]]
    if np.isinf(igd):
        return "no algorithm found a feasible plan in most of its runs."
    if len(group) == 1:
        return f"{leader} has a median IGD of {igd:.3g}."
    tests = tests[(tests["indicator"] == "igd") & tests[["first", "second"]].eq(leader).any(axis=1)]
    rivals = tests["second"].where(tests["first"] == leader, tests["first"])
    beaten, level = (", ".join(rivals[(tests["better"] == leader) == won]) for won in (True, False))
    words = f"{leader} comes nearest to the reference front, with a median IGD of {igd:.3g}."
    if beaten:
        words += f" It is significantly better than {beaten} (Holm-corrected p < {LEVEL})."
    if level:
        words += f" These runs do not show it to be better than {level}."
    by_plus = group.sort_values("igd_plus", kind="stable").iloc[0]["algorithm"]
    return words if by_plus == leader else f"{words} By IGD+, {by_plus} leads instead."


def _trust(front: Front) -> str:
    if front.gap is None or front.envelope_distance is None:
        return f"The reference's {len(front)} points are not certified."
    return (
        f"The reference's {len(front)} points have a proven gap of at most {front.gap:.1e}, and no "
        f"feasible plan lies further than {front.envelope_distance:.2g} beyond them (additive ε)."
    )
