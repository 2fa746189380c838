"""Divide a table's records among an algorithm's runs, by naming columns or by breaks."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from mrplan.errors import InputError
from mrplan.files.records.program_table import ProgramTable
from mrplan.files.records.reading import Records
from mrplan.files.tables.cells import holds_number
from mrplan.files.tables.table import SheetTable
from mrplan.files.text import printable

ONLY_RUN = "1"


def _heading_pattern(words: str) -> re.Pattern[str]:
    """A pattern for a heading made of any of the words: `run`, `run_id`, `RunNumber`, `run.no`."""
    ending = r"s|[_.]?(?:id|no\.?|nr\.?|num|number|index|idx|name|label|#)"
    return re.compile(rf"(?:(?:random|rng|n|i|id)[_.]?)?(?:{words.replace(' ', '|')})(?:{ending})?")


_RUN = _heading_pattern(
    "run seed random_state rep repeat repetition replicate replication trial execution set"
)
_ALGORITHM = _heading_pattern(
    "algorithm algo alg method solver optimi[sz]er variant config configuration experiment"
)
_INSTANCE = _heading_pattern("instance problem")
_GENERATION = _heading_pattern("generation gen iteration iter")


def tells_runs_apart(heading: str) -> bool:
    return any(kind.fullmatch(heading) for kind in (_RUN, _ALGORITHM, _INSTANCE, _GENERATION))


def named_runs(
    columns: Mapping[str, Sequence[str]], count: int, source: str, notes: list[str]
) -> dict[str, list[int]]:
    """The rows of each run, by its label: "3", or "algorithm spcs, seed 3" from two columns."""
    varying = {name: values for name, values in columns.items() if len(set(values)) > 1}
    for name in list(varying):
        if _INSTANCE.fullmatch(name):
            raise InputError(
                f"{source}: the column {name} names several, but a reference is for one instance. "
                "Keep the rows of that one."
            )
        if _GENERATION.fullmatch(name):
            notes.append(f"{source}: the points of every {name} were scored together.")
            del varying[name]
    runs = defaultdict(list)
    for row in range(count):
        parts = [v[row] if len(varying) == 1 else f"{name} {v[row]}" for name, v in varying.items()]
        label = printable(", ".join(parts))
        runs[label or ONLY_RUN].append(row)
    if len(runs) == count > 1:
        notes.append(
            f"{source}: each row was scored as a run of its own. If they are one run, remove the "
            f"column {' and '.join(varying)}."
        )
    return dict(runs)


def runs_in(records: Records, positions: list[int], by_breaks: bool) -> dict[str, list[int]]:
    """The positions of each run's records. With `by_breaks`, a blank line or comment parts runs."""
    table = records.table
    columns = {
        name: _labels(records, name, positions)
        for name, line in records.lines.items()
        if tells_runs_apart(name) and line.cells
    }
    table.raise_faults()
    if by_breaks and not any(map(_RUN.fullmatch, columns)):
        blocks = _blocks(table, positions)
        by_columns = set(zip(*columns.values(), strict=True))
        if len(set(zip(blocks, *columns.values(), strict=True))) > max(len(by_columns), 1):
            columns["block"] = blocks
            second = table.cell_at(table.lines[0], positions[blocks.index("2")])
            mend = "If the points are of one run, remove what parts them"
            table.warn(second, f"a new run starts here, {blocks[-1]} in all. {mend}.")
    runs = named_runs(columns, len(positions), table.path.name, table.notes)
    return {label: [positions[row] for row in rows] for label, rows in runs.items()}


def _labels(records: Records, name: str, positions: list[int]) -> list[str]:
    """Each record's label in one column. A blank repeats the label before it."""
    line, labels = records.lines[name], list[str]()
    for at in positions:
        labels.append(line.cells[at].text if at in line.cells else labels[-1] if labels else "")
    if not labels[0] and any(labels):
        cell = records.table.cell_at(line, positions[0])
        records.table.fault(cell, f"{name} is empty here; fill it in.")
    return labels


def _blocks(table: SheetTable, positions: list[int]) -> list[str]:
    """For each record, the number of its block between blank lines, comments or titles."""
    if positions[-1] - positions[0] == len(positions) - 1:  # nothing lies between them
        return ["1"] * len(positions)
    filled = {at for line in table.lines for at in line.cells}
    with_numbers = {at for ln in table.lines for at, c in ln.cells.items() if holds_number(c)}
    marks = (filled - with_numbers) | (
        table.body.breaks if isinstance(table, ProgramTable) else set()
    )
    between = [set(range(before + 1, at)) for before, at in pairwise(positions)]
    blanks = [len(rows - filled - marks) for rows in between]
    # Some programs on Windows put a blank line after every line. Those part nothing.
    is_double_spaced = all(blanks) and positions[0] - 1 not in _heading_places(table)
    spacing = min(blanks, default=0) if is_double_spaced else 0
    numbers = [1]
    for rows, blank in zip(between, blanks, strict=True):
        numbers.append(numbers[-1] + (blank > spacing or bool(rows & marks)))
    return [str(number) for number in numbers]


def _heading_places(table: SheetTable) -> set[int]:
    headings = [line.heading for line in table.lines if line.heading and line.heading.row >= 0]
    return {cell.column if table.by_row else cell.row for cell in headings}
