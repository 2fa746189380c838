"""Figures for papers. They are drawn without pyplot, so no window or backend is involved."""

import io
from collections.abc import Callable, Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.reports.plot_style import our_style
from mrplan.reports.wording import with_unit
from mrplan.solvers.front import Front

Draw = Callable[[Axes], None]

GREEN, GREY = "#0b6e4f", "#555555"
# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999933")


def render(panels: list[Draw], formats: Iterable[str]) -> dict[str, bytes]:
    """One figure with the panels two abreast, in each format."""
    across = min(len(panels), 2)
    down = -(-len(panels) // across)
    with our_style(), np.errstate(all="ignore"):
        size = (6.4, 4.2) if len(panels) == 1 else (10, 3.6 * down)
        figure = Figure(figsize=size, layout="constrained")
        for k, draw in enumerate(panels, 1):
            draw(figure.add_subplot(down, across, k))
        images = {}
        for kind in formats:
            content = io.BytesIO()
            figure.savefig(content, format=kind, dpi=150 if down < 20 else 50)
            images[kind] = content.getvalue()
            figure.set_layout_engine("none")  # laid out once is enough
    return images


def styles(names: Iterable[str]) -> dict[str, tuple[str, str]]:
    """A colour and a marker for each name."""
    return dict(zip(names, zip(cycle(_COLOURS), cycle("os^DvPX")), strict=False))


def label_objectives(axes: Axes, title: str, instance: Instance | None) -> None:
    axes.set_title(title, loc="left")
    axes.set_xlabel(with_unit("Emissions", instance.carbon_unit if instance else None))
    axes.set_ylabel(with_unit("Profit", instance.currency if instance else None))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.10g}"))
    axes.legend()


def draw_front(axes: Axes, front: Front) -> None:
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
    axes.legend(title=parameter)  # as a label, a name that starts with _ would be left out


def draw_reference(axes: Axes, reference: Array) -> None:
    axes.plot(*reference.T, ".", color=GREY, markersize=3, label="Reference", zorder=3)


def draw_score(axes: Axes, runs: dict[str, Array], reference: Array) -> None:
    """Each run has its own colour and entry in the legend, if there are colours enough."""
    draw_reference(axes, reference)
    if 1 < len(runs) <= len(_COLOURS):
        groups = {f"Run {label}": points for label, points in runs.items()}
    else:
        name = "Scored" if len(runs) == 1 else f"All {len(runs)} runs"
        groups = {name: np.vstack(list(runs.values()))}
    for name, (colour, marker) in styles(groups).items():
        axes.plot(*groups[name].T, marker, color=colour, markersize=4, fillstyle="none", label=name)
    label_objectives(axes, "Points against the reference front", None)
