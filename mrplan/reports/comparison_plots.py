"""The figures of a comparison of algorithms: box plots, convergence, fronts and attainment.

Each figure has a panel for each instance.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from mrplan.experiments.comparison import Comparison
from mrplan.experiments.statistics import quartiles, ranked
from mrplan.models.data import Array
from mrplan.reports.plot_style import our_style
from mrplan.reports.plots import PANEL, label_objectives, render
from mrplan.reports.series_styles import SeriesStyle, series_styles

_MOST_BANDS = 4
"""Bands are drawn for at most this many algorithms. More would hide each other."""
_FAR = 5
"""An algorithm is far behind if its median IGD is above 1, and this many times the best."""
_LONGEST_NAME, _LONGEST_TITLE = 26, 40
_MARKERS_ON_A_LINE = 5
_REFERENCE: dict[str, Any] = {
    "color": "#a8a8a8",
    "marker": "o",
    "markersize": 3.5,
    "markeredgewidth": 0,
    "linestyle": "none",
    "zorder": 1.5,
}


class Plot(NamedTuple):
    """One rendered figure of a comparison, with its title and caption.

    `files` has the whole figure as PNG and PDF, and `panels` has each instance alone, as PNG.
    """

    title: str
    caption: str
    files: dict[str, bytes]
    panels: dict[str, bytes]


@dataclass(frozen=True)
class _Panel:
    """The part of a comparison that is about one instance, with helpers to draw it."""

    comparison: Comparison
    instance: str
    styles: dict[str, SeriesStyle]

    @property
    def title(self) -> str:
        return _shortened(self.instance, _LONGEST_TITLE)

    @cached_property
    def medians(self) -> pd.DataFrame:
        """The instance's rows of the summary, indexed by algorithm, with the best IGD first."""
        summary = self.comparison.summary
        return ranked(summary[summary["instance"] == self.instance]).set_index("algorithm")

    def by_algorithm(self, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each algorithm's rows of a table. The best comes last, so that it is drawn on top."""
        rows = table[table["instance"] == self.instance]
        return ((name, rows[rows["algorithm"] == name]) for name in self.medians.index[::-1])

    @cached_property
    def median_runs(self) -> dict[str, Array]:
        """The points of each algorithm's middle run by IGD; of two, the better."""
        points, fronts = {}, dict(self.by_algorithm(self.comparison.fronts))
        for name, runs in self.by_algorithm(self.comparison.runs):
            seed = runs.sort_values("igd", kind="stable")["seed"].iloc[(len(runs) - 1) // 2]
            points[name] = _points(fronts[name][fronts[name]["seed"] == seed])
        return points

    def line(self, axes: Axes, name: str, x: Array, y: Array, **options: Any) -> None:
        """Draw an algorithm's line. Markers are staggered, so that coinciding lines both show."""
        apart = max(len(x) // _MARKERS_ON_A_LINE, 1)
        first = apart * list(self.styles).index(name) // len(self.styles)
        axes.plot(x, y, markevery=(first, apart), **self.styles[name].as_line, **options)

    def band(
        self, axes: Axes, name: str, x: Array, low: Array, high: Array, **options: Any
    ) -> None:
        if len(self.styles) <= _MOST_BANDS:
            colour = self.styles[name].colour
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0, **options)


def comparison_figures(comparison: Comparison) -> dict[str, Plot]:
    """The four figures, by the names of their files; none if there are no runs."""
    if comparison.runs.empty:
        return {}
    styles = series_styles(comparison.runs["algorithm"].unique())
    panels = [_Panel(comparison, name, styles) for name in comparison.runs["instance"].unique()]
    with our_style():  # a line takes its defaults when it is made
        lines = [_legend_entry(name, style.as_line) for name, style in styles.items()]
        points = [_legend_entry(name, style.as_points) for name, style in styles.items()]
        reference = _legend_entry("Reference", _REFERENCE)
    has_bands = len(styles) <= _MOST_BANDS
    has_empty_runs = bool(np.isinf(comparison.runs["igd"]).any())

    def plot(
        draw: Callable[[_Panel, Axes], None], title: str, caption: str, legend: list[Line2D]
    ) -> Plot:
        drawers: Any = {panel.instance: partial(draw, panel) for panel in panels}
        rows = len(styles) if draw is _boxplots else 0
        size = (PANEL[0], max(PANEL[1], 0.7 + 0.2 * rows))
        if len(panels) == 1:
            files = render([*drawers.values()], ("png", "pdf"), size, legend, dpi=200)
            return Plot(title, caption, files, dict.fromkeys(drawers, files["png"]))
        files = render([*drawers.values()], ("png", "pdf"), size, legend)
        alone = {name: render([one], ["png"], size, legend)["png"] for name, one in drawers.items()}
        return Plot(title, caption, files, alone)

    return {
        "boxplots": plot(
            _boxplots,
            "IGD of all runs",
            "Best first; lower is better."
            + " Runs with no feasible plan (inf) are counted beside the boxes." * has_empty_runs,
            [],
        ),
        "convergence": plot(
            _convergence,
            "Convergence",
            "Median IGD as the budget is spent." + " Bands are interquartile ranges." * has_bands,
            lines,
        ),
        "fronts": plot(
            _fronts,
            "Fronts",
            "Each algorithm's median run, by IGD, over the reference front.",
            [*points, reference],
        ),
        "attainment": plot(
            _attainment,
            "Attainment",
            "What half of the runs attain." + " Bands go from the worst to the best." * has_bands,
            [*lines, reference],
        ),
    }


def _legend_entry(name: str, style: dict[str, Any]) -> Line2D:
    larger: dict[str, Any] = style | {"markersize": 5.5}
    return Line2D([], [], label=_shortened(name, _LONGEST_NAME), **larger)


def _shortened(name: str, most: int) -> str:
    """A long name without its middle, since variants' names tend to differ at one end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def _points(rows: pd.DataFrame) -> Array:
    return rows[["emissions", "profit"]].to_numpy()


def _boxplots(panel: _Panel, axes: Axes) -> None:
    labels, drawn = [], []
    for row, (name, runs) in enumerate(panel.by_algorithm(panel.comparison.runs)):
        igd, style = runs["igd"].to_numpy(), panel.styles[name]
        found = igd[np.isfinite(igd)]
        if len(found):
            axes.boxplot(
                found,
                positions=[row],
                widths=0.6,
                orientation="horizontal",
                manage_ticks=False,
                patch_artist=True,
                boxprops={"facecolor": (style.colour, 0.45), "edgecolor": style.colour},
                medianprops={"color": "k", "linewidth": 1.5},
                flierprops={
                    "marker": style.marker,
                    "markeredgecolor": style.colour,
                    "markersize": 4,
                },
            )
        if missing := len(igd) - len(found):
            place: Any = {"xycoords": axes.get_yaxis_transform(), "va": "center", "fontsize": 8}
            axes.annotate(f"+{missing} inf", (1.01, row), **place)
        labels.append(_shortened(name, _LONGEST_NAME))
        drawn.append(found)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlabel="IGD", ylim=(-0.6, len(labels) - 0.4))
    axes.set_title(panel.title, loc="left")
    _scale_igd(axes, axes.xaxis, np.concatenate(drawn))


def _convergence(panel: _Panel, axes: Axes) -> None:
    drawn = []
    for name, rows in panel.by_algorithm(panel.comparison.convergence):
        runs = [run[["evaluations", "igd"]].to_numpy().T for _, run in rows.groupby("seed")]
        grid = np.linspace(max(s[0] for s, _ in runs), min(s[-1] for s, _ in runs), 41)
        # Until a run has its first feasible plan, its IGD is infinite.
        curves = np.array([np.interp(grid, spent, _finite(igd)) for spent, igd in runs])
        low, median, high = _finite(quartiles(np.nan_to_num(curves, nan=np.inf)))
        panel.band(axes, name, grid, low, high)
        panel.line(axes, name, grid, median)
        drawn.append(median)
    budgets = [runs["evaluations"].max() for _, runs in panel.by_algorithm(panel.comparison.runs)]
    axes.set(xlabel="Evaluations", ylabel="IGD", xlim=(0, 1.04 * max(1, *budgets)))
    axes.set_title(panel.title, loc="left")
    axes.locator_params("x", nbins=5, integer=True)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    _scale_igd(axes, axes.yaxis, np.concatenate(drawn))


def _finite(values: Array) -> Array:
    """The values with NaN in place of infinities, so that plots leave them out."""
    return np.where(np.isfinite(values), values, np.nan)


def _scale_igd(axes: Axes, axis: Axis, igd: Array) -> None:
    """Set an axis of IGD: logarithmic, if the values drawn are positive and lie far apart."""
    igd = igd[np.isfinite(igd)]
    if not len(igd):
        axes.text(0.5, 0.5, "No finite IGD to show", ha="center", transform=axes.transAxes)
        axis.set_major_locator(NullLocator())
    elif 0 < 10 * igd.min() < igd.max():
        (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)("log")
        is_narrow = igd.max() < 200 * igd.min()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(NullLocator())
    else:
        axes.locator_params("x" if axis is axes.xaxis else "y", nbins=5)


def _fronts(panel: _Panel, axes: Axes) -> None:
    for name, points in panel.median_runs.items():
        axes.plot(*points.T, **panel.styles[name].as_points)
    _over_the_reference(panel, axes, panel.median_runs)


def _attainment(panel: _Panel, axes: Axes) -> None:
    corners = {}
    for name, rows in panel.by_algorithm(panel.comparison.fronts):
        levels, attained = attained_profits(rows, panel.medians["runs"][name])
        best, median, worst = _finite(attained[[0, (len(attained) - 1) // 2, -1]])
        panel.band(axes, name, levels, worst, best, step="post")
        corners[name] = np.column_stack([levels, median])[np.isfinite(median)]
        panel.line(axes, name, *corners[name].T, drawstyle="steps-post")
    _over_the_reference(panel, axes, corners)


def attained_profits(fronts: pd.DataFrame, runs: int) -> tuple[Array, Array]:
    """The empirical attainment surfaces of one algorithm's runs.

    Returns levels of emissions, and an array (k, level) of the profit that k + 1 runs attain within
    each level. A run with no points is one of the `runs` too, and attains -inf.
    """
    levels = np.unique(fronts["emissions"])
    profits = np.full((runs, len(levels)), -np.inf)
    for own, (_, rows) in zip(profits, fronts.groupby("seed"), strict=False):
        np.maximum.at(own, np.searchsorted(levels, rows["emissions"]), rows["profit"].to_numpy())
    return levels, np.sort(np.maximum.accumulate(profits, axis=1), axis=0)[::-1]


def _over_the_reference(panel: _Panel, axes: Axes, drawn: dict[str, Array]) -> None:
    """Add the reference front to a panel, and set its limits and labels.

    Algorithms that are far behind do not widen the view, or the rest would shrink to a dot.
    """
    reference, igd = panel.comparison.references[panel.instance], panel.medians["igd"]
    axes.plot(*reference.objectives.T, **_REFERENCE)
    is_far = (igd > max(1, _FAR * igd.min())) & np.isfinite(igd)
    title = panel.title
    if is_far.any():
        near = np.vstack([reference.objectives, *(drawn[name] for name in igd.index[~is_far])])
        low, high = near.min(axis=0), near.max(axis=0)
        if (high > low).all():
            low, high = low - 0.05 * (high - low), high + 0.05 * (high - low)
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
            cut = sum(((p < low) | (p > high)).any() for p in drawn.values())
            title += f"\n({cut} of {len(drawn)} algorithms run off the plot)" * bool(cut)
    label_objectives(axes, title, reference.instance)
