"""The four figures of a comparison, each with a panel an instance."""

from functools import partial

import moocore
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mrplan.experiments.comparison import Comparison
from mrplan.experiments.statistics import quartiles
from mrplan.reports.plots import draw_reference, label_objectives, render, styles


def comparison_figures(comparison: Comparison) -> dict[str, dict[str, bytes]]:
    """Each figure as PNG and PDF."""
    instances = comparison.runs["instance"].unique()
    if not len(instances):
        return {}
    drawers = {
        "fronts": _fronts,
        "attainment": _attainment,
        "convergence": _convergence,
        "boxplots": _boxplots,
    }
    return {
        name: render(
            [partial(draw, comparison, instance) for instance in instances], ("png", "pdf")
        )
        for name, draw in drawers.items()
    }


def _by_algorithm(comparison: Comparison, table: pd.DataFrame, instance: str) -> list[tuple]:
    rows = table[table["instance"] == instance]
    return [
        (name, rows[rows["algorithm"] == name], colour, marker)
        for name, (colour, marker) in styles(comparison.runs["algorithm"].unique()).items()
        if (rows["algorithm"] == name).any()
    ]


def _fronts(comparison: Comparison, instance: str, axes: Axes) -> None:
    runs = {name: rows for name, rows, *_ in _by_algorithm(comparison, comparison.runs, instance)}
    for name, rows, colour, marker in _by_algorithm(comparison, comparison.fronts, instance):
        seeds = runs[name].sort_values("igd")["seed"]
        points = rows[rows["seed"] == seeds.iloc[(len(seeds) - 1) // 2]]
        look = {"color": colour, "markersize": 4, "fillstyle": "none", "markeredgewidth": 0.7}
        axes.plot(points["emissions"], points["profit"], marker, label=name, **look)
    _finish(comparison, instance, axes)


def _attainment(comparison: Comparison, instance: str, axes: Axes) -> None:
    for name, rows, colour, _ in _by_algorithm(comparison, comparison.fronts, instance):
        points = rows[["emissions", "profit"]].to_numpy() * [1, -1]
        found = moocore.eaf(points, pd.factorize(rows["seed"])[0] + 1, percentiles=[0, 50, 100])
        levels = np.unique(found[:, 0])
        best, median, worst = (
            _steps(found[found[:, 2] == share], levels) for share in (0, 50, 100)
        )
        axes.fill_between(levels, worst, best, step="post", color=colour, alpha=0.15, linewidth=0)
        axes.step(levels, median, where="post", color=colour, linewidth=1, label=name)
    _finish(comparison, instance, axes)


def _steps(surface: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The profit that a surface attains at each level of emissions."""
    return np.append(np.nan, -surface[:, 1])[np.searchsorted(surface[:, 0], levels, side="right")]


def _finish(comparison: Comparison, instance: str, axes: Axes) -> None:
    reference = comparison.references[instance]
    draw_reference(axes, reference.objectives)
    label_objectives(axes, instance, reference.instance)


def _convergence(comparison: Comparison, instance: str, axes: Axes) -> None:
    for name, rows, colour, _ in _by_algorithm(comparison, comparison.convergence, instance):
        runs = [(run["evaluations"], run["igd"]) for _, run in rows.groupby("seed")]
        grid = np.linspace(max(s.iloc[0] for s, _ in runs), min(s.iloc[-1] for s, _ in runs), 41)
        curves = np.array([np.interp(grid, spent, igd.clip(upper=1e300)) for spent, igd in runs])
        low, median, high = np.array([quartiles(values) for values in curves.T]).T
        axes.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
        axes.plot(grid, median, color=colour, label=name)
    axes.set(xlabel="Evaluations", ylabel="IGD")
    if (comparison.convergence["igd"] > 0).all() and np.isfinite(comparison.runs["igd"]).all():
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_title(instance, loc="left")
    axes.legend()


def _boxplots(comparison: Comparison, instance: str, axes: Axes) -> None:
    groups = _by_algorithm(comparison, comparison.runs, instance)
    values = [rows["igd"][np.isfinite(rows["igd"])] for _, rows, *_ in groups]
    boxes = axes.boxplot(
        values, orientation="horizontal", patch_artist=True, medianprops={"color": "k"}
    )
    for box, (*_, colour, _) in zip(boxes["boxes"], groups, strict=True):
        box.set(facecolor=colour, alpha=0.6)
    axes.set_yticks(range(1, len(groups) + 1), [name for name, *_ in groups])
    axes.invert_yaxis()
    axes.set_xlabel("IGD")
    axes.set_title(instance, loc="left")
