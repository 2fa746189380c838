"""Saves and loads the result folder of a `Comparison`, from `compare` or `experiment`."""

from pathlib import Path
from typing import Any

from mrplan.experiments.comparison import TABLES, Comparison, typed_table, verdict_of
from mrplan.experiments.indicators import POOLING, SCALING
from mrplan.files.results.fronts import TableReader
from mrplan.models.tables import columns_of
from mrplan.reports import rankings
from mrplan.reports.kinds import Contents, figure_files, load_nested, nested_fronts
from mrplan.reports.page.grids import PageTable
from mrplan.reports.page.render import comparison_page
from mrplan.reports.tables import latex, markdown

_STATISTICS = ("summary", "tests", "ranks")
_FIGURES = ("boxplots", "convergence", "fronts", "attainment")
NAMES = (
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.{suffix}" for name in _STATISTICS for suffix in ("csv", "md", "tex")),
    *(f"{name}.{suffix}" for name in _FIGURES for suffix in ("png", "pdf")),
    "references",
)


def contents(result: Comparison, figures: list[str] | None) -> Contents:
    tables = {name: columns_of(getattr(result, name)) for name in (*_STATISTICS, *TABLES)}
    plots = {}
    if figures is not None:
        from mrplan.reports.comparison_plots import comparison_figures  # late: matplotlib

        plots = comparison_figures(result)
    files = figure_files({name: plot.files for name, plot in plots.items()})
    files |= nested_fronts("references", result.references)
    for name in _STATISTICS:
        bold = rankings.best_cells(result.summary) if name == "summary" else set()
        files[f"{name}.md"] = markdown(tables[name], bold)
        files[f"{name}.tex"] = latex(tables[name], bold)
    instances = [front.instance for front in result.references.values()]
    page = comparison_page(
        instances,
        verdict=verdict_of(result),
        overall=rankings.overall_ranking(result),
        rankings=rankings.by_instance(result),
        plots=list(plots.values()),
        failures=PageTable.of(tables["failures"]),
        notes={"pooling": POOLING, "scaling": SCALING, **rankings.NOTES},
    )
    run = {**result.run, "references": list(result.references)}
    return Contents(run | {"instances": [i.to_dict() for i in instances]}, tables, page, files)


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Comparison:
    del run["instances"]  # each reference holds its own
    references = load_nested(folder / "references", run.pop("references"))
    tables = {
        name: typed_table(name, {k: list(map(types[k], cells)) for k, cells in read(name).items()})
        for name, types in TABLES.items()
    }
    return Comparison(**tables, references=references, run=run)
