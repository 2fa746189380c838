"""Draws fronts, sweeps and scores as PNG or PDF, without pyplot, so that no window is involved."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.reports.plot_style import our_style
from mrplan.reports.series_styles import COLOURS, series_styles
from mrplan.reports.wording import discounted, with_unit
from mrplan.solvers.front import Front

Draw = Callable[[Axes], None]

GREEN, GREY = "#0b6e4f", "#555555"
WIDE, PANEL = (6.4, 4.2), (4.8, 3.5)
"""Width and height in inches. A `PANEL` can be read on a phone."""
_LETTER, _KEY, _LEGEND_ROW = 0.068, 0.6, 0.19
"""Inches in a legend: a letter, the key before a name, and the height of a row."""


def render(
    panels: list[Draw],
    formats: Iterable[str],
    size: tuple[float, float] = WIDE,
    legend: Sequence[Artist] | None = None,
    dpi: int = 150,
) -> dict[str, bytes]:
    """One figure of panels of this `size`, in each format.

    The legend stands below them all. Unless it is given, it has what the first panel labels.
    """
    across = len(panels) if len(panels) < 3 else 2 if len(panels) == 4 else 3
    down = -(-len(panels) // across)
    with our_style(), np.errstate(all="ignore"):
        figure = Figure(figsize=(size[0] * across, size[1] * down), layout="constrained")
        for k, draw in enumerate(panels, 1):
            draw(figure.add_subplot(down, across, k))
        if not figure.legends:
            _legend_below(figure, legend)
        images = {}
        for kind in formats:
            content = io.BytesIO()
            figure.savefig(content, format=kind, dpi=dpi if down < 20 else 50)
            images[kind] = content.getvalue()
            figure.set_layout_engine("none")  # laid out once is enough
    return images


def _legend_below(figure: Any, entries: Sequence[Artist] | None = None, title: str = "") -> None:
    """Add a legend below the panels, in as many columns as fit. The figure grows by its height."""
    if entries is None:
        entries, _ = figure.axes[0].get_legend_handles_labels()
    if not entries:
        return
    labels = [str(entry.get_label()) for entry in entries]
    fitting = int(figure.get_figwidth() / (_KEY + _LETTER * max(map(len, labels))))
    rows = -(-len(labels) // max(fitting, 1))
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * (rows + bool(title)))
    spacing = {"ncols": -(-len(labels) // rows), "columnspacing": 1, "handlelength": 2.8}
    figure.legend(entries, labels, loc="outside lower center", title=title, **spacing)


def label_objectives(axes: Axes, title: str, instance: Instance | None) -> None:
    axes.set_title(title, loc="left")
    axes.set_xlabel(with_unit("Emissions", instance.carbon_unit if instance else None))
    profit = discounted("Profit", instance)
    axes.set_ylabel(with_unit(profit, instance.currency if instance else None))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.10g}"))
    if np.abs(axes.get_xlim()).max() >= 1e4:  # long numbers would run into each other
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))


def draw_front(axes: Axes, front: Front) -> None:
    """Draw a front's points, its knee, and the band between them and the proven bound."""
    if front.envelope and len(front) > 1:
        levels = np.union1d(front.envelope.emissions, front.emissions)
        levels = levels[(levels >= front.emissions[0]) & (levels <= front.emissions[-1])]
        found = front.profit[np.searchsorted(front.emissions, levels, side="right") - 1]
        band: Any = {"color": GREEN, "alpha": 0.15, "linewidth": 0, "step": "post"}
        axes.fill_between(levels, found, front.envelope.at(levels), label="Certified band", **band)
    axes.plot(front.emissions, front.profit, "o", color=GREEN, markersize=4, label="Plans found")
    if front.knee is not None:
        knee = front.objectives[front.numbers == front.knee].T
        axes.plot(*knee, "o", markersize=10, fillstyle="none", color="#d55e00", label="Knee")
    label_objectives(axes, front.instance.name, front.instance)


def draw_sweep(axes: Axes, instance: Instance, parameter: str, fronts: dict[str, Front]) -> None:
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(fronts)))
    for (label, front), shade in zip(fronts.items(), shades, strict=True):
        line: Any = {"color": shade, "markersize": 3, "linewidth": 0.8}
        axes.plot(front.emissions, front.profit, "o:", label=label, **line)
        axes.plot(*front.objectives[-1], "*", color=shade, markersize=11)
    label_objectives(axes, f"{instance.name} (stars: the most profitable plans)", instance)
    _legend_below(axes.figure, title=parameter)


def draw_score(axes: Axes, runs: dict[str, Array], reference: Array) -> None:
    """Draw scored points over the reference. Each run has its own colour, if there are enough."""
    axes.plot(*reference.T, ".", color=GREY, markersize=3, label="Reference", zorder=3)
    if 1 < len(runs) <= len(COLOURS):
        groups = {f"Run {label}": points for label, points in runs.items()}
    else:
        name = "Scored" if len(runs) == 1 else f"All {len(runs)} runs"
        groups = {name: np.vstack(list(runs.values()))}
    for name, style in series_styles(groups).items():
        axes.plot(*groups[name].T, label=name, **style.as_points)
    label_objectives(axes, "Points against the reference front", None)
