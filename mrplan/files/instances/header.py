"""Find the line that labels the periods in an instance's table, and check its labels."""

from mrplan.files.instances.vocabulary import DISTINCTIVE, FIRST_RELEASE, KIND_BY_HEADING
from mrplan.files.tables.headings import NOTE_NAMES, PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable
from mrplan.models.schema import ALL_PARAMETERS
from mrplan.periods.meaning import PER_YEAR
from mrplan.periods.reading import main_unit, readings_of, spelt_out
from mrplan.periods.sequence import arrange, week_53_warning
from mrplan.periods.words import is_total

SINGLE_NAMES = ("value", "values", "all", "all_periods")
"""The title over values that hold for all periods."""

_YEAR_NAMES = ("year", "jahr")
_FIRST_TEMPLATE_ROWS = 42


def find_header(table: SheetTable) -> TableLine | None:
    """The line that labels the periods in an instance's table, or None if there is none."""
    lines = [line for line in table.lines if line.cells]
    parameters = [line for line in table.lines if line.name in DISTINCTIVE] or table.lines[-1:]
    first = next((line for line in parameters if line.name != "name"), parameters[0])
    dated = [line for line in lines if _may_be_dated(line, first) and holds_periods(line)]
    if named := [line for line in lines if line.name in PERIOD_NAMES]:
        # Months may stand on a line with no heading, under their year.
        return _finest(table, named + dated)
    for line in lines:
        texts = {canonical(cell.text) for cell in line.cells.values()}
        counts = {"1", "2"} <= texts or bool(texts.intersection(SINGLE_NAMES))
        if counts and (line.name not in DISTINCTIVE or line.name in ("name", "periods")):
            return line
        if line.name in DISTINCTIVE and line.name != "name":
            break
    if dated:
        return _finest(table, dated)
    # Otherwise, a line of text just before the first parameter, and as long as the longest.
    start = table.lines.index(parameters[0])
    before, longest = table.lines[start - 1], max(len(line.cells) for line in table.lines)
    is_header = start and len(before.cells) >= max(longest, 2) and not before.has_numbers
    return before if is_header else None


def holds_periods(line: TableLine) -> bool:
    """Whether most of a line's cells are dates, months, weeks, P1 and P2, or the like."""
    texts = [cell.text for cell in line.cells.values() if canonical(cell.text) not in NOTE_NAMES]
    unit = main_unit(readings_of(texts)[0]) if len(set(texts)) > 1 else None
    return unit in (*PER_YEAR, "period")


def labels_of(table: SheetTable, line: TableLine, positions: list[int]) -> list[str]:
    """A line's labels at some positions, completed from its heading and any line of years."""
    texts = [table.cell_at(line, at).text for at in positions]
    year_line = next((ln for ln in table.lines if ln.name in _YEAR_NAMES and ln is not line), None)
    if year_line is None or not all(at in year_line.cells for at in positions):
        return spelt_out(texts, line.name)
    return spelt_out(texts, line.name, [year_line.cells[at].text for at in positions])


def can_head_columns(labels: list[str]) -> bool:
    """Whether period labels written as a header would be read back unchanged, with no warning."""
    reserved = (NOTE_NAMES, PERIOD_NAMES, SINGLE_NAMES, KIND_BY_HEADING, DISTINCTIVE)
    are_plain = all(
        label[:1].isalpha() and not any(canonical(label) in names for names in reserved)
        for label in labels
    )
    return are_plain and not (problem_in_labels(labels) or arrange(labels).warning)


def is_first_template(table: SheetTable, header: TableLine) -> bool:
    """Whether this is a table as version 0.1.0 wrote it, whose headings only name the periods.

    It has a row for every parameter of that version but `periods` and `period_labels`; later
    templates have one for `period_labels` too. Labels that start with a letter head its columns,
    unless they are months that run backwards.
    """
    titles = [cell.text for cell in header.cells.values()]
    labels = [title for title in titles if title not in ("unit", "meaning")]
    names = {line.name for line in table.lines} & FIRST_RELEASE
    has_every_row = len(names) >= _FIRST_TEMPLATE_ROWS and "period_labels" not in names
    if not (has_every_row and len(labels) == len(titles) - 2):
        return False
    arrangement = arrange(labels)
    is_backwards = arrangement.unit == "month" and arrangement.order[::-1] == [*range(len(labels))]
    return all(label[:1].isalpha() for label in labels) and not is_backwards


def problem_in_labels(labels: list[str]) -> str | None:
    """What looks wrong in period labels that are kept in their given order, or None."""
    if totals := [label for label in labels if is_total(label)]:
        return f"{totals[0]!r} looks like a total, but is a period here"
    arrangement = arrange(labels)
    if arrangement.is_reordered:
        return f"{labels[arrangement.order[0]]!r} should come first, and the others in order"
    if arrangement.fault:
        return arrangement.fault.text.partition(";")[0]
    warnings = (
        week_53_warning(labels, periods, arrangement.order) for periods in arrangement.readings
    )
    return next((warning.text.removesuffix(".") for warning in warnings if warning), None)


def _may_be_dated(line: TableLine, first_parameter: TableLine) -> bool:
    """Whether a line could hold dates. After the first parameter, numbers are only figures."""
    if line.name in DISTINCTIVE or line.name in NOTE_NAMES or line.name in PERIOD_NAMES:
        return False
    if line.name in ALL_PARAMETERS and line.has_numbers:
        return False
    return line.index < first_parameter.index or not line.has_numbers


def _finest(table: SheetTable, lines: list[TableLine]) -> TableLine:
    """The line with the most different labels: years and quarters repeat beside their months."""

    def rank(line: TableLine) -> tuple[bool, int, bool]:
        titled = [at for at, cell in line.cells.items() if canonical(cell.text) not in NOTE_NAMES]
        variety = len(set(labels_of(table, line, titled)))
        return not table.hides_line(line), variety, line.name == "period"

    return max(lines, key=rank)
