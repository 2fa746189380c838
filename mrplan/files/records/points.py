"""Read other programs' (emissions, profit) points, run by run, from a file or from Python."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.errors import Fault, InputError, suggestion
from mrplan.files.records.plan_table import plan_positions
from mrplan.files.records.program_table import ProgramTable, bare_rows, program_table
from mrplan.files.records.reading import DECISION_COLUMNS, KEY_NAMES, OBJECTIVES, Records
from mrplan.files.records.runs import ONLY_RUN, named_runs, runs_in, tells_runs_apart
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.models.data import Array
from mrplan.models.instance import Instance

Runs = dict[str, Array]
"""By each run's label, (point, 2): emissions and profit."""
ColumnNames = tuple[str, ...]
"""What each column holds, where the headings do not say."""

_MINUS_PROFIT = ("minus_profit", "neg_profit", "negative_profit", "negated_profit")
_PROFITS = ("profit", *_MINUS_PROFIT)
_NAMES = ("emissions", *_PROFITS)
_CHOICES = ("emissions", "profit", "minus_profit", "run", "skip")
_ROWS = "give rows of two finite numbers, emissions and profit"
_HOW = (
    "Say what each column holds, as in --columns emissions,profit (columns= in Python). Write "
    "minus_profit for a negated profit, run for a run's name, and skip for any other."
)


def checked_columns(columns: str | Iterable[str] | None) -> ColumnNames | None:
    """The user's `columns` option as canonical names. Raises `InputError` if it is not usable."""
    if columns is None:
        return None
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        columns = str(columns).split(",")
    given = [str(name).strip() for name in columns]
    names = tuple("minus_profit" if name == "-profit" else canonical(name) for name in given)
    for name, text in zip(names, given, strict=True):
        if name not in (*_CHOICES, *_NAMES) and not tells_runs_apart(name):
            mend = suggestion(name, _CHOICES) or f" Choose from: {', '.join(_CHOICES)}."
            raise InputError(Fault("columns", f"{text!r} is not a kind of column.{mend}"))
    named = [name for name in names if name != "skip"]
    profits = sum(name in _PROFITS for name in names)
    if "emissions" not in names or profits != 1 or len(set(named)) < len(named):
        mend = "name emissions, and profit or minus_profit, and nothing but skip twice"
        raise InputError(Fault("columns", f"got {','.join(given)}; {mend}."))
    return names


def _profit_among(names: Iterable[str]) -> str | None:
    """The name of the column with the profit, if emissions have one too."""
    names = set(names)
    return next((name for name in _PROFITS if {name, "emissions"} <= names), None)


def _sign(profit: str) -> list[int]:
    return [1, -1 if profit in _MINUS_PROFIT else 1]


class PointFile:
    """A file to be scored or used as a reference: a table of points, or of plans.

    A reference is always read as points. The file's own headings are used if they suffice;
    otherwise `columns` must say what each column holds, and `lacks_headings` is true.
    """

    def __init__(
        self, path: Path, columns: ColumnNames | None, notes: list[str], is_reference: bool = False
    ) -> None:
        names = _NAMES if is_reference else (*_NAMES, *DECISION_COLUMNS)
        records = _by_own_headings(path, names, notes)
        self.holds_plans = bool(records and records.holds_plans and not is_reference)
        self.lacks_headings = not (records and (self.holds_plans or _profit_among(records.lines)))
        if records and self.lacks_headings and columns is None:
            raise InputError(" ".join([*records.missing(OBJECTIVES), _HOW]))
        if records is None or self.lacks_headings:
            records = Records(path, names, notes, _by_columns(path, columns, is_reference, notes))
        self.records = records
        self._profit = _profit_among(records.lines) or "profit"
        self._sign = _sign(self._profit)

    def apply_columns(self, columns: ColumnNames) -> None:
        """Apply `columns` to a file that has headings, for the profit's sign and any run columns.

        Raises `InputError` if the headings contradict them.
        """
        if self.lacks_headings:
            return
        path, notes = self.records.table.path, self.records.table.notes
        mend = "Leave columns out, or mend the headings"
        clash = InputError(Fault("columns", f"the headings of {path.name} say otherwise. {mend}."))
        if self.holds_plans:
            raise clash
        profit = _profit_among(columns) or "profit"
        places = [self.records.lines[name].index for name in ("emissions", self._profit)]
        if (places[0] < places[1]) != (columns.index("emissions") < columns.index(profit)):
            raise clash
        if profit in _MINUS_PROFIT:
            self._sign = _sign(profit)
        if len(columns) > 2:
            self.records = Records(path, _NAMES, notes, _by_columns(path, columns, False, notes))
            self._profit = profit
            if [self.records.lines[name].index for name in ("emissions", profit)] != places:
                raise clash

    def points(self) -> Array:
        """(point, 2): the emissions and profit of every point, whatever its run."""
        points = self.records.points(("emissions", self._profit))
        if not len(points):
            raise _no_points(self.records.table.path)
        return points * self._sign

    def runs(self) -> Runs:
        points, positions = self.points(), self.records.positions(("emissions", self._profit))
        row_of = {at: row for row, at in enumerate(positions)}
        runs = runs_in(self.records, positions, by_breaks=True)
        return {label: points[[row_of[at] for at in run]] for label, run in runs.items()}

    def runs_of_plans(self, instance: Instance) -> dict[str, Records]:
        """The records of each run, by its label.

        Only columns separate runs of plans, since a blank line is as likely to separate two plans.
        """
        positions = plan_positions(self.records, instance)
        runs = runs_in(self.records, positions, by_breaks=False) if positions else {}
        if len(runs) < 2:
            return {ONLY_RUN: self.records}
        return {label: self.records.part(run) for label, run in runs.items()}


def _by_own_headings(path: Path, names: tuple[str, ...], notes: list[str]) -> Records | None:
    """The file's records, found by its headings; None if no table has one of the `names`."""
    table: SheetTable | None = program_table(path, names, notes)
    try:
        table = table or SheetTable(path, names, notes, labels=KEY_NAMES)
    except InputError:
        if not path.is_file():
            raise
        return None  # if it cannot be read at all, the search for bare numbers will say so too
    return Records(path, names, notes, table)


def _by_columns(
    path: Path, columns: ColumnNames | None, is_reference: bool, notes: list[str]
) -> ProgramTable:
    """The file's rows of numbers as a table, with `columns` for its headings."""
    headings, body = bare_rows(path, notes)
    if not body.width:
        raise _no_points(path)
    if columns is None:
        raise InputError(f"{path}: has no heading that names emissions and profit. {_HOW}")
    start = min(cell.column for cell in body.sheet.cells)
    width, titles = body.width - start, headings[start:]
    if is_reference and width == 2:  # it need not have the other columns of the file to be scored
        columns = tuple(name for name in columns if name in _NAMES)
    # R and pandas put row names first, and give every column but that one a heading.
    heads_all_but_one = width - 1 == len(columns) == sum(map(bool, titles))
    if heads_all_but_one and (body.quotes_first_column or not titles[0]):
        start += 1
    elif width != len(columns):
        raise InputError(
            f"{path}: has {width} columns, and --columns names {len(columns)}. Give a row for each "
            "point, and name every column, with skip for one that is not to be read."
        )
    return ProgramTable(path, [""] * start + list(columns), -1, body, notes)


def _no_points(path: Path) -> InputError:
    return InputError(f"{path}: holds no points. Give a row of emissions and profit for each.")


def runs_of_values(values: Any, columns: ColumnNames | None, field: str, notes: list[str]) -> Runs:
    """The points of each run in a Python value.

    `values` is rows of numbers, a list of such arrays with one for each run, or a data frame.
    """
    try:
        if not _is_list_of_runs(values):
            return _runs_of_rows(values, columns, field, notes)
        runs = {}
        for number, run in enumerate(values, 1):
            (runs[str(number)],) = _runs_of_rows(run, columns, field, notes).values()
        return runs
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(Fault(field, f"{_ROWS}, or name every column with columns=.")) from error


def _is_list_of_runs(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return values.ndim == 3 and len(values) > 0
    return isinstance(values, list | tuple) and any(np.ndim(item) == 2 for item in values)


def _runs_of_rows(values: Any, columns: ColumnNames | None, field: str, notes: list[str]) -> Runs:
    """The points of each run in one array or data frame.

    Raises `ValueError` or `TypeError` for anything but numbers in the right shape.
    """
    headings = tuple(canonical(str(name)) for name in getattr(values, "columns", ()))
    columns = columns or (headings if _profit_among(headings) else OBJECTIVES)
    for heading, name in zip(headings, columns, strict=False):
        if {heading, name} <= set(_NAMES) and (heading == "emissions") != (name == "emissions"):
            mend = "name both emissions and profit, or mend the order in columns="
            raise InputError(Fault(field, f"its column {heading} would be read as {name}; {mend}."))
    rows = np.asarray(values, dtype=object)
    if not rows.size:
        return {ONLY_RUN: np.empty((0, 2))}
    if rows.shape[1:] != (len(columns),):
        raise ValueError(f"the shape is {rows.shape}")
    profit = _profit_among(columns) or "profit"
    points = rows[:, [columns.index("emissions"), columns.index(profit)]].astype(float)
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise InputError(Fault(field, f"row {row} (from 0) is {points[row].tolist()}; {_ROWS}."))
    labels = {
        name: [f"{v:.15g}" if isinstance(v, float) else str(v) for v in rows[:, k]]
        for k, name in enumerate(columns)
        if tells_runs_apart(name)
    }
    runs = named_runs(labels, len(rows), field, notes)
    return {label: points[run] * _sign(profit) for label, run in runs.items()}
