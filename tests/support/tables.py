"""A synthetic firm and plant as test data, and helpers that write tables and read them back."""

import csv
import warnings

import numpy as np
import openpyxl

import mrplan

FIRM = {
    "market_size": [100, 200, 600],
    "unit_cost_new": [30, 31, 32],
    "max_willingness_to_pay": 100,
    "reman_preference": 0.7,
    "unit_cost_reman": 20,
    "holding_cost_new": 1,
    "holding_cost_reman": 2,
    "max_production_new": 60,
    "max_production_reman": [20, 10, 20],
    "emission_new": 2,
    "emission_reman": 1,
    "max_abatement_new": 0.3,
    "max_abatement_reman": 0.3,
    "investment_base": 5,
    "investment_scale": 100,
    "carbon_cap": 50,
    "carbon_price": 2,
}

PLANT = {
    "periods": 3,
    "carbon_price": 2,
    "holding_cost_new": 1,
    "families": {
        "pumps": {
            "demand_new": [10, 20, 30],
            "price_new": 50,
            "unit_cost_new": 20,
            "emission_new": 2,
        },
        "valves": {
            "demand_model": "pooled",
            "demand_new": [5, 6, 7],
            "price_new": 30,
            "unit_cost_new": 12,
            "unit_cost_reman": 4,
            "emission_new": 1,
            "emission_reman": 0.5,
            "max_returns": 4,
            "max_cores": 6,
            "collection_cost": 1,
        },
    },
    "resources": {
        "assembly": {
            "capacity": [40, 40, 50],
            "per_unit_new": 1,
            "families": {"valves": {"per_unit_new": 0.5}},
        }
    },
    "projects": {
        "heat-pump": {"cost": 30, "families": {"pumps": {"emission_saving_new": 0.5}}},
        "solar": {"cost": 9, "first_period": 2, "emission_saving_new": 0.25},
    },
}
"""A synthetic plant."""

ODD_NAMES = {
    "pumps": '=SUM(A1), "größe" 泵',
    "valves": "007",
    "assembly": "+1e3",
    "heat-pump": "-5",
    "solar": "@1.50",
}


def renamed(keys, names):
    """A plant's keys with other names for its members."""
    if not isinstance(keys, dict):
        return keys
    return {names.get(key, key): renamed(value, names) for key, value in keys.items()}


def plant_plans():
    """Two feasible plans of `PLANT`: with both projects and a store of cores, and with neither."""
    production = [
        [[10, 20, 30], [0, 0, 0], [5, 0, 3], [0, 6, 4]],
        [[10, 20, 30], [0, 0, 0], [5, 6, 7], [0, 0, 0]],
    ]
    price = np.broadcast_to(np.array([50.0, 0, 30, 0])[:, None], (2, 4, 3))
    returns = np.array([[[np.nan] * 3, [3, 3, 4]], [[np.nan] * 3, [0, 0, 0]]])
    projects = np.array([[True, True], [False, False]])
    return mrplan.Plans(np.array(production, float), price, np.zeros((2, 4)), returns, projects)


def assert_same_plans(found, expected):
    for name, values in vars(expected).items():
        np.testing.assert_array_equal(getattr(found, name), values, err_msg=name)


def firm_rows(labels=("Jan", "Feb", "Mar"), **changes):
    """A parameter a row, with single values in the first column."""
    rows = [["parameter", *labels]]
    for name, value in (FIRM | changes).items():
        rows.append([name, *(value if isinstance(value, list) else [value, None, None])])
    return rows


def with_column(rows, title, values, at=4):
    """The rows with a column inserted at `at`. `values` are by parameter name."""
    cells = [title, *(values.get(row[0]) for row in rows[1:])]
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def write(path, rows, edit=lambda sheet: None):
    """Save rows as xlsx or CSV. `edit` changes a workbook's sheet before it is saved."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        edit(book.active)
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return path


def warned(function, *args, **keywords):
    """A call's result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*args, **keywords), [str(warning.message) for warning in caught]


def figures(path):
    """The figures read from a file, and the warnings."""
    instance, notes = warned(mrplan.read_instance, path)
    given = instance.to_dict()
    return {k: v for k, v in given.items() if k not in ("name", "periods", "period_labels")}, notes
