"""The folder of `compare` and `experiment`."""

from pathlib import Path
from typing import Any

from mrplan.experiments.comparison import TABLES, Comparison, typed
from mrplan.files.results.fronts import Read
from mrplan.models.tables import columns_of
from mrplan.reports.kinds import Contents, figure_files, load_nested, nested_fronts
from mrplan.reports.page.render import study_page
from mrplan.reports.tables import latex, markdown

_STATISTICS = {
    "summary": "Medians over the runs, with interquartile ranges",
    "tests": "Mann-Whitney tests with Holm's correction; a12 is the chance that first beats second",
    "ranks": "Mean ranks by median IGD, with Friedman's test across instances",
}
_FIGURES = {
    "fronts": "Each algorithm's median run, by IGD, over the reference front.",
    "attainment": "What half of the runs attain (line), and the best and worst of them (band).",
    "convergence": "Median IGD as the budget is spent, with the interquartile range.",
    "boxplots": "IGD over all runs. Lower is better.",
}
NAMES = (
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.{suffix}" for name in _STATISTICS for suffix in ("csv", "md", "tex")),
    *(f"{name}.{suffix}" for name in _FIGURES for suffix in ("png", "pdf")),
    "references",
)


def contents(result: Comparison, figures: list[str] | None) -> Contents:
    tables = {name: columns_of(getattr(result, name)) for name in (*_STATISTICS, *TABLES)}
    images = {}
    if figures is not None:
        from mrplan.reports.comparison_plots import comparison_figures  # late: matplotlib

        images = comparison_figures(result)
    files = figure_files(images) | nested_fronts("references", result.references)
    for name in _STATISTICS:
        files |= {f"{name}.md": markdown(tables[name]), f"{name}.tex": latex(tables[name])}
    shown = {caption: tables[name] for name, caption in _STATISTICS.items()}
    if len(result.failures):
        shown["Runs that failed"] = tables["failures"]
    instances = [front.instance for front in result.references.values()]
    pictures = {_FIGURES[name]: image["png"] for name, image in images.items()}
    page = study_page(
        "Algorithms against the reference front", instances, result.verdict, shown, pictures
    )
    run = {**result.run, "references": list(result.references)}
    return Contents(run | {"instances": [i.to_dict() for i in instances]}, tables, page, files)


def load(folder: Path, run: dict[str, Any], read: Read) -> Comparison:
    del run["instances"]  # each reference holds its own
    references = load_nested(folder / "references", run.pop("references"))
    tables = {
        name: typed(name, {k: list(map(types[k], cells)) for k, cells in read(name).items()})
        for name, types in TABLES.items()
    }
    return Comparison(**tables, references=references, run=run)
