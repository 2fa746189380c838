"""States the conclusions of a comparison of algorithms in plain sentences."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mrplan.errors import listed
from mrplan.experiments import friedman, statistics
from mrplan.experiments.indicators import POOLING, SCALING
from mrplan.experiments.statistics import LEVEL, leaders
from mrplan.solvers.front import Front

_MOST_NAMES = 5
_RUNNERS_UP = 2


class ComparisonVerdict(NamedTuple):
    """The conclusions of a comparison, as sentences grouped by their subject.

    - `overall`: the ranking across all instances.
    - `outcomes`: for each instance, which algorithms lead.
    - `reference_quality`: for each instance, what is proven about its reference front.
    - `caveats`: what weakens the comparison, such as too few runs or unequal budgets.
    """

    overall: list[str]
    outcomes: dict[str, str]
    reference_quality: dict[str, str]
    caveats: list[str]

    @property
    def sentences(self) -> list[str]:
        instances = [
            f"{outcome} {self.reference_quality[name]}" for name, outcome in self.outcomes.items()
        ]
        return [*self.overall, *instances, *self.caveats, POOLING, SCALING]


def verdict_from(
    summary: pd.DataFrame,
    tests: pd.DataFrame,
    ranks: pd.DataFrame,
    failures: pd.DataFrame,
    references: Mapping[str, Front],
    run: dict[str, Any],
) -> ComparisonVerdict:
    """The conclusions from a comparison's tables. Each argument is as in `Comparison`."""
    medians = {str(name): rows for name, rows in summary.groupby("instance", sort=False)}
    on_igd = tests[tests["indicator"] == "igd"]
    outcomes = {
        name: f"On {name}, {_who_leads(rows, on_igd[on_igd['instance'] == name])}"
        for name, rows in medians.items()
    }
    quality = {name: _reference_quality(references[name]) for name in medians}
    caveats = [*_too_few_runs(medians), *_unequal_budgets(summary), *_run_without_survival(run)]
    if len(failures):
        caveats.append(f"Runs that failed, and are left out of these figures: {len(failures)}.")
    return ComparisonVerdict(_overall(ranks, len(medians)), outcomes, quality, caveats)


def _run_without_survival(run: dict[str, Any]) -> list[str]:
    """A caveat if the comparison was saved by version 0.1.0, whose cuckoo searches were weaker.

    They lacked `survival`, which SPCS and a search with no migrants need.
    """
    described = run.get("settings", {}).get("algorithms", {})
    names = [
        name
        for name, ran in described.items()
        if ran["algorithm"] in ("mphcs", "spcs")
        and "survival" not in ran["settings"]
        and (ran["algorithm"] == "spcs" or not ran["settings"]["migrants"])
    ]
    if not names:
        return []
    return [
        f"An earlier mrplan ran {_names(names)} without survival by rank and crowding, which is "
        "unfair to a cuckoo search. Run the comparison again before you quote it."
    ]


def p_text(p: float) -> str:
    """A p-value to two digits; to four where two would read as the significance level itself."""
    return f"{p:.4g}" if float(f"{p:.2g}") == LEVEL else f"{p:.2g}"


def _names(names: list[str]) -> str:
    """Names as a list in a sentence. A long list ends in a count, but never in "1 more"."""
    return listed(names, _MOST_NAMES if len(names) <= _MOST_NAMES else _MOST_NAMES - 1)


def _overall(ranks: pd.DataFrame, instances: int) -> list[str]:
    if len(ranks) < 2 or (counted := ranks["instances"].iloc[0]) < 2:
        return []
    across = f"Across the {counted} instances"
    if counted < instances:
        across += " on which every algorithm has a run"
    best = ranks["mean_rank"].iloc[0]
    first = ranks["algorithm"][ranks["mean_rank"] == best].tolist()
    behind = ranks[len(first) :]
    if behind.empty:
        words = f"{across}, all algorithms tie in their mean rank by median IGD."
    else:
        has = "has" if len(first) == 1 else "tie for"
        # Those that tie with a runner-up are runners-up too.
        close = behind.nsmallest(_RUNNERS_UP, "mean_rank", keep="all")
        following = _names([f"{row.algorithm} ({row.mean_rank:.2f})" for row in close.itertuples()])
        words = (
            f"{across}, {_names(first)} {has} the best mean rank by median IGD ({best:.2f}), "
            f"ahead of {following}."
        )
    p, method = ranks.iloc[0][["friedman_p", "friedman_method"]]
    return [words if np.isnan(p) else f"{words} {_friedman(p, method)}"]


def _friedman(p: float, method: str) -> str:
    finds = "shows" if statistics.is_significant(p) else "does not show"
    figure = f"p = {p_text(p)}"
    if method == friedman.MONTE_CARLO and p <= 1 / (friedman.DRAWS + 1):
        figure = "p < 0.0001"  # no draw was a hit; at this p, ten would be expected
    return f"Friedman's test {finds} that the algorithms differ ({figure}, {method})."


def _who_leads(medians: pd.DataFrame, tests: pd.DataFrame) -> str:
    first, igd = leaders(medians, "igd"), medians["igd"].min()
    if np.isinf(igd):
        return "no algorithm found a feasible plan in most of its runs."
    if len(medians) == 1:
        return f"{first[0]} has a median IGD of {igd:.3g}."
    if len(first) == 1:
        leading = f"{first[0]} comes nearest to the reference front"
    elif len(first) < len(medians):
        leading = f"{_names(first)} tie for first place"
    else:
        leading = "all algorithms tie"
    words = [f"{leading}, with a median IGD of {igd:.3g}."]
    if statistics.can_be_significant(medians["runs"].tolist()):
        rivals = [name for name in statistics.ranked(medians)["algorithm"] if name not in first]
        words += _significance(first, rivals, tests)
    by_plus = leaders(medians, "igd_plus")
    if not set(by_plus) & set(first):
        lead = "leads" if len(by_plus) == 1 else "tie for the lead"
        words.append(f"By IGD+, {_names(by_plus)} {lead} instead.")
    return " ".join(words)


def _significance(first: list[str], rivals: list[str], tests: pd.DataFrame) -> list[str]:
    """Sentences on which `rivals` are significantly beaten by every algorithm in `first` place."""
    decided = tests[tests["p_holm"].map(statistics.is_significant)]
    wins = {
        (row.first, row.second) if row.better == row.first else (row.second, row.first)
        for row in decided.itertuples()
    }
    beaten = [rival for rival in rivals if all((name, rival) in wins for name in first)]
    level = [rival for rival in rivals if rival not in beaten]
    subject, them = ("It", "it") if len(first) == 1 else ("Each", "them all")
    words = []
    if beaten:
        whom = _names(beaten) if level or len(beaten) < 3 else f"the other {len(beaten)}"
        words.append(f"{subject} is significantly better than {whom} (Holm-corrected p < {LEVEL}).")
    if level:
        whom = _names(level) if beaten or len(level) < 3 else f"any of the other {len(level)}"
        words.append(f"These runs do not show {them} to be better than {whom}.")
    return words


def _too_few_runs(medians: dict[str, pd.DataFrame]) -> list[str]:
    short = {
        name: len(rows)
        for name, rows in medians.items()
        if len(rows) > 1 and not statistics.can_be_significant(rows["runs"].tolist())
    }
    if not short:
        return []
    where = "" if len(short) == len(medians) else f" on {_names(list(short))}"
    algorithms = max(short.values())
    return [
        f"There are too few runs{where} for any difference between two algorithms to be "
        f"significant after Holm's correction: {algorithms} algorithms need at least "
        f"{statistics.runs_needed(algorithms)} runs each."
    ]


def has_equal_budgets(summary: pd.DataFrame) -> bool:
    """Whether all algorithms used as many evaluations, to within 5%, since one may stop early."""
    return summary.empty or summary["evaluations"].max() <= 1.05 * summary["evaluations"].min()


def _unequal_budgets(summary: pd.DataFrame) -> list[str]:
    if has_equal_budgets(summary):
        return []
    least, most = summary["evaluations"].min(), summary["evaluations"].max()
    return [f"The contest is not equal: runs used from {least:,.0f} to {most:,.0f} evaluations."]


def _reference_quality(front: Front) -> str:
    reference = f"The reference, of {len(front)} point{'s' * (len(front) != 1)},"
    if front.proven_gap is None or front.envelope_distance is None:
        return f"{reference} is not certified."
    return (
        f"{reference} has a proven gap of at most {front.proven_gap:.1e}, and no feasible plan "
        f"lies further than {front.envelope_distance:.2g} beyond it (additive ε)."
    )
