"""A comparison on the terminal: each instance's ranking and matrix of tests, then the verdict."""

from mrplan.cli.terminal import print_rows, say
from mrplan.experiments.comparison import Comparison
from mrplan.experiments.indicators import POOLING, SCALING
from mrplan.experiments.verdict import verdict_of
from mrplan.reports.standings import NOTES, Ranking, Standing, by_instance, overall_ranking

_SIGNS = {"better": "+", "worse": "-", "undecided": "."}
_MATRIX_KEY = (
    "In a matrix, the row is significantly better (+) or worse (-) than the column, or neither (.)."
)
_MOST_FAILURES = 10


def print_comparison(comparison: Comparison) -> None:
    verdict, standings = verdict_of(comparison), by_instance(comparison)
    for instance, standing in standings.items():
        say([f"{instance}: medians over the runs, by IGD; * marks the best"])
        _print_ranking(standing.ranking)
        if standing.matrices:
            _print_matrix(standing)
        say([verdict.outcomes[instance], verdict.trust[instance]])
    if standings:
        notes = [POOLING, NOTES["directions"], SCALING]
        if any(standing.has_infinity for standing in standings.values()):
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


def _print_matrix(standing: Standing) -> None:
    algorithms = standing.ranking.algorithms
    numbers = [str(number) for number in range(1, len(algorithms) + 1)]
    rows = [
        [number, name, *(_SIGNS[duel.outcome] if duel else "" for duel in duels)]
        for number, name, duels in zip(numbers, algorithms, standing.matrices["IGD"], strict=True)
    ]
    print_rows([["", "Tests on IGD", *numbers]], rows, [False, True, *[False] * len(numbers)])
