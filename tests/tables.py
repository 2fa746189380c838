"""A small firm as a table, and ways to save and read one."""

import csv
import warnings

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


def firm_rows(labels=("Jan", "Feb", "Mar"), **changes):
    """A parameter a row, with single values in the first column."""
    rows = [["parameter", *labels]]
    for name, value in (FIRM | changes).items():
        rows.append([name, *(value if isinstance(value, list) else [value, None, None])])
    return rows


def with_column(rows, title, values, at=4):
    """`values` are by parameter name."""
    cells = [title, *(values.get(row[0]) for row in rows[1:])]
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def write(path, rows, edit=lambda sheet: None):
    """`edit` changes a workbook's sheet before it is saved."""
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
