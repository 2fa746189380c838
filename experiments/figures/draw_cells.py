"""Draw the cells of the worked example in docs/exact-method.md, from the relaxation's own cells.

python -m experiments.figures.draw_cells
"""

from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

import mrplan
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.relaxation.cells import all_cells, value_of
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.reports.plot_style import our_style

EXAMPLE = mrplan.Instance(
    market_size=10,
    max_willingness_to_pay=10,
    reman_preference=0.5,
    max_price_new=8,
    max_price_reman=3.5,
    shortage_cost_new=0.5,
    unit_cost_new=2,
    unit_cost_reman=1,
    max_production_new=4,
    max_production_reman=4,
    emission_new=2,
    emission_reman=1,
    carbon_price=1,
)
# By the two conditions that hold, and whether the cell is the half for stock.
NAMES = {
    (4, 5, 0): "A",
    (3, 4, 0): "B",
    (1, 5, 0): "C",
    (1, 3, 0): "D",
    (1, 4, 0): "E",
    (1, 4, 1): "E′",
}
COLOURS = "#dfe9f3", "#f6dfc0", "#d5ead0", "#e6d8ee", "#f7efb2", "#e9cf6a"
MOST_SOLD = 4


def best_cells(sold, keeps_new):
    """For sales (point, product): the name of the best cell that fits, and its prices."""
    data = ScaledFamily(EXAMPLE.data, PropagatedBounds(EXAMPLE.data), 0)
    cells, points = all_cells(data), np.hstack([sold / data.units.quantity, 0 * sold])
    names, prices, earned = [], [], []
    for c in np.flatnonzero(cells.served[:, 0] if keeps_new else ~cells.for_stock):
        cell = cells.take(np.full(len(points), c))
        price, lost = value_of(cell.price, points), value_of(cell.lost, points)
        must_be_optimal = (cells.freed_by[c] != 0) | (not keeps_new)  # stock holds new demand
        multipliers = value_of(cell.multiplier, points)[:, must_be_optimal]
        fits = np.hstack([value_of(cell.slack, points), multipliers]).min(axis=1) >= -1e-12
        worth = (price * points[:, :2] - data.shortage_cost[:, 0] * lost).sum(axis=1)
        names.append(NAMES.get((*np.flatnonzero(cells.active[c]), cells.for_stock[c]), "?"))
        prices.append(price * data.units.price)
        earned.append(np.where(fits, worth, -np.inf))
    best = np.argmax(earned, axis=0)
    return np.array(names)[best], np.array(prices)[best, np.arange(len(points))]


def draw(file):
    steps = (np.arange(400) + 0.5) / 400 * MOST_SOLD
    sold = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    figure = Figure(figsize=(7.2, 3.7), layout="constrained")
    titles = {False: "No closing stock", True: "New units left in stock"}
    for axes, (keeps_new, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        names, _ = best_cells(sold, keeps_new)
        number = np.array([list(NAMES.values()).index(name) for name in names]).reshape(400, 400)
        colours = {"cmap": ListedColormap(COLOURS), "vmin": -0.5, "vmax": len(COLOURS) - 0.5}
        axes.imshow(number, origin="lower", extent=(0, MOST_SOLD) * 2, **colours)
        for name in set(names):
            axes.text(*sold[names == name].mean(axis=0), name, ha="center", va="center", size=13)
        axes.set(title=title, xlabel="New units sold, n", ylabel="Remanufactured units sold, r")
        axes.set(xticks=range(MOST_SOLD + 1), yticks=range(MOST_SOLD + 1))
        axes.grid(False)
    figure.savefig(file, dpi=130, bbox_inches="tight")


if __name__ == "__main__":
    with our_style():
        draw(Path(__file__).parents[2] / "docs" / "cells.png")
