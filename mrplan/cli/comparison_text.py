"""Prints a comparison of algorithms: each instance's ranking and tests, then the conclusions."""

from mrplan.cli.terminal import print_rows, say
from mrplan.experiments.comparison import Comparison, verdict_of
from mrplan.experiments.indicators import POOLING, SCALING
from mrplan.reports.rankings import NOTES, InstanceRanking, Ranking, by_instance, overall_ranking

_SIGNS = {"better": "+", "worse": "-", "undecided": "."}
_MATRIX_KEY = (
    "In a matrix, the row is significantly better (+) or worse (-) than the column, or neither (.)."
)
_MOST_FAILURES = 10


def print_comparison(comparison: Comparison) -> None:
    verdict, rankings = verdict_of(comparison), by_instance(comparison)
    for instance, ranked in rankings.items():
        say([f"{instance}: medians over the runs, by IGD; * marks the best"])
        _print_ranking(ranked.ranking)
        if ranked.matrices:
            _print_matrix(ranked)
        say([verdict.outcomes[instance], verdict.reference_quality[instance]])
    if rankings:
        notes = [POOLING, NOTES["directions"], SCALING]
        if any(ranked.has_infinity for ranked in rankings.values()):
            notes.append(NOTES["infinite"])
        if len(comparison.tests):
            notes.append(f"{_MATRIX_KEY} {NOTES['tests']}")
        say(notes)
    if overall := overall_ranking(comparison):
        say(["All instances: ranks by median IGD"])
        _print_ranking(overall[0])
    say(
        f"Failed: {run.algorithm} on {run.instance}, seed {run.seed}: {run.error}"
        for run in comparison.failures.head(_MOST_FAILURES).itertuples()
    )
    say([*verdict.overall, *verdict.caveats])


def _print_ranking(ranking: Ranking) -> None:
    figures = [
        [cell.text + ("*" if cell.is_best else " ") for cell in cells]
        for cells in ranking.columns.values()
    ]
    rows = list(zip(map(str, ranking.places), ranking.algorithms, *figures, strict=True))
    headings = ["#", "Algorithm", *(f"{heading} " for heading in ranking.columns)]
    print_rows([headings], rows, [False, True, *[False] * len(figures)])


def _print_matrix(ranked: InstanceRanking) -> None:
    algorithms = ranked.ranking.algorithms
    numbers = [str(number) for number in range(1, len(algorithms) + 1)]
    rows = [
        [number, name, *(_SIGNS[test.outcome] if test else "" for test in tests)]
        for number, name, tests in zip(numbers, algorithms, ranked.matrices["IGD"], strict=True)
    ]
    print_rows([["", "Tests on IGD", *numbers]], rows, [False, True, *[False] * len(numbers)])
