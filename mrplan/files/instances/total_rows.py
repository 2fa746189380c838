"""Tell a row of totals from a family, resource or project that is only named like a total."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.totals import possible_values
from mrplan.periods.words import is_only_total, is_total
from mrplan.tolerances import TABLE_TOTAL_TOLERANCE


class Figure(NamedTuple):
    """One cell in the rows of the member `name`.

    A total adds up the figures that have the same `parameter` and `detail`, such as a period.
    """

    name: str
    parameter: Hashable
    detail: Hashable
    cell: SheetCell


def names_that_add_up(figures: Iterable[Figure]) -> set[str]:
    """The names with a word such as "total" whose figures are sums of the others'.

    For "Grand Total" the sums of one parameter suffice. "Total Care" must have nothing else.
    `figures` are in the order of the rows.
    """
    columns: dict[tuple[Hashable, Hashable], list[Figure]] = defaultdict(list)
    parameters = defaultdict(set)
    for figure in figures:
        if possible_values(figure.cell):
            columns[figure.parameter, figure.detail].append(figure)
            parameters[figure.name].add(figure.parameter)
    suspects = set(filter(is_total, parameters))
    terms: dict[str, dict[Hashable, list[int]]] = {name: defaultdict(list) for name in suspects}
    for column in columns.values():
        for k, figure in enumerate(column):
            if figure.name in suspects and any(possible_values(figure.cell)):
                runs = _runs(column, k, suspects)
                most = max(_terms_if_sum(figure.cell, run) for run in runs)
                terms[figure.name][figure.parameter].append(most)

    def adds_up(name: str) -> bool:
        # One term makes a subtotal only as "pumps Total", or with less than a member has.
        is_sparse = len(parameters[name]) < max(map(len, parameters.values()))
        rests = {name.partition(" ")[2], name.rpartition(" ")[0]}
        least = 1 if (is_sparse and is_only_total(name)) or rests & parameters.keys() else 2
        sums = [min(counts) > 0 and max(counts) >= least for counts in terms[name].values()]
        return any(sums) and (is_only_total(name) or all(sums))

    return set(filter(adds_up, suspects))


def _runs(column: list[Figure], at: int, suspects: set[str]) -> Iterator[list[SheetCell]]:
    """What a total may add up: all members, or those above or below it up to the next total."""
    yield [figure.cell for figure in column if figure.name != column[at].name]
    yield [figure.cell for figure in column if figure.name not in suspects]
    for side in (column[:at][::-1], column[at + 1 :]):
        yield [figure.cell for figure in takewhile(lambda f: f.name not in suspects, side)]


def _terms_if_sum(total: SheetCell, cells: list[SheetCell]) -> int:
    """How many of the cells are not 0, if they add up to the total; or else 0."""
    for pick in (0, -1):  # 1,234 as a fraction, and as a thousand and more
        terms = [value for cell in cells if (value := possible_values(cell)[pick])]
        if math.isclose(sum(terms), possible_values(total)[pick], rel_tol=TABLE_TOTAL_TOLERANCE):
            return len(terms)
    return 0
