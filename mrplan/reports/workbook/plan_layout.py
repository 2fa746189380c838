"""Lays out the sheet `plan` of `results.xlsx`: one plan, with families down and periods across.

The decisions come first, and `files/records/plan_sheet.py` reads them back.
"""

from collections.abc import Iterable, Iterator
from textwrap import wrap
from typing import Any, NamedTuple

from mrplan.files.csv_text import guarded, unguarded
from mrplan.files.instances.project_starts import start_as_written
from mrplan.files.records.plan_projects import NOT_TAKEN
from mrplan.files.records.plan_sheet import FOLLOWS, PARAMETER, PROJECT, START, check_code
from mrplan.files.records.plan_table import decided_in
from mrplan.files.records.reading import KEY_NAMES
from mrplan.files.sheet_design import (
    AS_TEXT,
    HEADING,
    INPUT,
    NOTE,
    PLAIN,
    TEXT,
    TITLE,
    Column,
    Rows,
    SheetDesign,
    Style,
    Styled,
)
from mrplan.files.tables.cells import SheetCell, tidy
from mrplan.files.tables.headings import NOTE_NAMES
from mrplan.files.tables.sheets import canonical
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.parts.projects import starts_in, taken_in
from mrplan.models.tables import Columns, plan_columns, plant_tables
from mrplan.periods.words import is_total
from mrplan.reports.shown import without_traces
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.units import unit_of
from mrplan.reports.views import described
from mrplan.reports.wording import with_unit
from mrplan.reports.workbook.summary_sheet import number_format

_HOW_TO = (
    "To try a change, type over the yellow cells and save. Then run 'mrplan evaluate' on your "
    "instance, with this file as its --plan."
)
_STALE = "These figures are not read back, and do not change with the cells above."
_SUBTITLE = Style(bold=True, size=12, colour="0B6E4F")
_OVER_NUMBERS = HEADING.but(align="right", number_format=AS_TEXT)
_OF_A_FAMILY = (
    *("sales_new", "sales_reman", "lost_sales_new", "lost_sales_reman", "stock_new", "stock_reman"),
    *("returns", "cores", "emitted"),
)
_OF_A_RESOURCE = ("load", "overtime")
_PLANT = "(the plant)"
_NAME_WIDTH, _WIDEST_NAME, _FIGURE_WIDTH = 20, 50, 13
_LETTERS_IN_A_LINE = 115

_Row = list[Any]


class _Figures(NamedTuple):
    """A row of the sheet: its `family` or other owner, what it shows, and the `values`."""

    family: str
    name: str
    unit: str | None
    values: Array


def plan_sheet(plan: ShownPlan) -> SheetDesign:
    instance = plan.instance
    columns = plan_columns(plan.evaluated, [1], None)
    names = ["family"] * bool(instance.families) + [PARAMETER, "unit"]
    periods = _period_headings(instance)
    header = [*names, *(Styled(label, _OVER_NUMBERS) for label in periods)]

    def laid_out(figures: _Figures, style: Style) -> _Row:
        style = style.but(number_format=number_format(figures.values, figures.unit))
        family = [_as_text(figures.family)] * bool(instance.families)
        cells = [Styled(_as_saved(value), style) for value in figures.values]
        return [*family, _as_text(figures.name), Styled(figures.unit, NOTE), *cells]

    rows = [laid_out(figures, INPUT) for figures in _decisions(instance, columns)]
    rows += [[], *_project_rows(plan)] if instance.projects else []
    rows += [[], [Styled(FOLLOWS, _SUBTITLE)], [Styled(_STALE, NOTE)]]
    rows += [[line] for line in wrap(described(plan), _LETTERS_IN_A_LINE)]
    rows += [laid_out(figures, PLAIN) for figures in _consequences(plan, columns)]
    above: Rows = [[Styled(plan.title, TITLE)], [_HOW_TO], []]
    rows += [[], [Styled(check_code(_as_read([*above, header, *rows])), NOTE)]]

    longest = max(map(len, ["", *(name for names in instance.members for name in names)]))
    name_width = min(max(longest + len("overtime: "), _NAME_WIDTH), _WIDEST_NAME)
    widths = [name_width] * (len(names) - 1) + [_NAME_WIDTH]
    widths += [max(_FIGURE_WIDTH, len(str(label)) + 2) for label in periods]
    designs = {k: Column(width=width) for k, width in enumerate(widths)}
    return SheetDesign(header, rows, above, designs, frozen_columns=len(names), has_grid=False)


def _period_headings(instance: Instance) -> list[str] | list[int]:
    """The periods' labels, unless one would be read as something else; then their numbers."""
    labels = list(instance.period_labels or ())
    reserved = {"", *NOTE_NAMES, *KEY_NAMES}
    are_plain = all(
        tidy(label) == label and not is_total(label) and canonical(label) not in reserved
        for label in labels
    )
    return labels if labels and are_plain else list(range(1, instance.periods + 1))


def _decisions(instance: Instance, columns: Columns) -> Iterator[_Figures]:
    """Each family's decisions; and any others that a plan has, although it should not."""
    decided = decided_in(instance.data) | {"returns": instance.data.stores_cores}
    for f, family in enumerate(instance.families or [""]):
        for name, by_family in decided.items():
            values = columns[name].reshape(-1, instance.periods)[f]
            is_stray = values.any() and name.startswith(("production", "investment"))
            if not (by_family[f] or is_stray):
                continue
            if name.startswith("investment"):
                yield _Figures(family, name, "level, 0 to 1", values[:1])
            else:
                yield _Figures(family, name, unit_of(name, instance), values)


def _project_rows(plan: ShownPlan) -> Iterator[_Row]:
    instance, data = plan.instance, plan.instance.data
    labels = list(instance.period_labels or ())
    starts, taken = starts_in(data, plan.plan)[0], taken_in(plan.evaluated)[0]
    money = Style(number_format(data.project_cost, instance.currency))
    headings = START, with_unit("investment", instance.currency), "may start"
    yield [Styled(PROJECT, HEADING), *(Styled(heading, _OVER_NUMBERS) for heading in headings)]
    for p, name in enumerate(instance.projects):
        start = start_as_written(int(starts[p]), labels) if taken[p] else NOT_TAKEN
        window = {data.project_first_period[p], data.project_latest_start[p]}
        yield [
            _as_text(name),
            Styled(start, INPUT.but(number_format=AS_TEXT, align="right")),
            Styled(_as_saved(data.project_cost[p]) if taken[p] else None, money),
            Styled(
                " to ".join(str(start_as_written(int(t), labels)) for t in sorted(window)),
                NOTE.but(align="right"),
            ),
        ]


def _consequences(plan: ShownPlan, columns: Columns) -> Iterator[_Figures]:
    """The flows of each family, each resource and the whole plant, but for those that are all 0."""
    instance, data = plan.instance, plan.instance.data
    shared = plant_tables(plan.evaluated, [1], None)

    def flows(table: Columns, names: Iterable[str], row: int) -> Iterator[_Figures]:
        for name in filter(table.__contains__, names):
            values, unit = table[name].reshape(-1, data.periods)[row], unit_of(name, instance)
            typical = data.typical_quantity[row] if table is columns and name != "emitted" else 0
            if (values := without_traces(values, typical)).any():
                yield _Figures("", name, unit, values)

    for f, family in enumerate(instance.families or [""]):
        names = [name for name in _OF_A_FAMILY if name != "returns" or not data.stores_cores[f]]
        yield from (figures._replace(family=family) for figures in flows(columns, names, f))
    for r, resource in enumerate(instance.resources):
        for figures in flows(shared["resources"], _OF_A_RESOURCE, r):
            yield figures._replace(family=_PLANT, name=f"{figures.name}: {resource}")
    whole = {"site_emitted": plan.evaluated.site_emitted} if data.site_emission.any() else {}
    whole |= {"emitted": plan.evaluated.emitted} if instance.families else {}
    whole |= {"permits": plan.evaluated.permits}
    for name, values in whole.items():
        yield _Figures(_PLANT, name, instance.carbon_unit, values[0])


def _as_saved(number: float) -> float:
    """A number to the 15 digits that every spreadsheet keeps, so that saving it is no edit."""
    return float(f"{number:.15g}") + 0.0


def _as_text(text: str) -> Styled:
    """A name's cell. The reader takes one guard against formulas off, so a name keeps its own."""
    return Styled(guarded(text) if unguarded(text) != text else text, TEXT)


def _as_read(rows: Rows) -> Iterator[SheetCell]:
    """The cells that a reader will find in these rows."""
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            value = cell.value if isinstance(cell, Styled) else cell
            if value is not None and tidy(value) != "":
                yield SheetCell(r, c, tidy(value))
