"""Assembles `results.xlsx`: a summary, then each table as in its CSV file, then the instance.

A table's first row has the plain names that programs look for, so units are in the cells' formats.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrplan.errors import InputWarning
from mrplan.files.csv_text import plain_rows
from mrplan.files.instances.rule_cells import rules_too_long
from mrplan.files.instances.template_rows import instance_rows
from mrplan.files.sheet_design import HEADING, Column, Rows, SheetDesign, Style, Styled
from mrplan.files.workbook import plain_design, workbook_bytes
from mrplan.models.instance import Instance
from mrplan.models.tables import Columns
from mrplan.reports.units import SHARE, unit_of
from mrplan.reports.workbook.summary import Summary
from mrplan.reports.workbook.summary_sheet import number_format, summary_sheet

_SAFE_IN_A_FORMAT = re.compile(r'[^"\\;\x00-\x1f]{1,24}')
_OWN_FORMATS = {"gap": "0.0000%"} | dict.fromkeys(("p", "p_holm", "friedman_p"), "0.0E+00")


def results_book(
    summary: Summary | None, tables: Mapping[str, Columns], instance: Instance | None
) -> bytes:
    sheets: dict[str, SheetDesign | Rows] = {"summary": summary_sheet(summary)} if summary else {}
    sheets |= {name: _table_sheet(columns, instance) for name, columns in tables.items()}
    if instance and rules_too_long(instance):
        said = "results.xlsx lacks the instance: a rule is too long for a cell. run.json has it."
        warnings.warn(said, InputWarning, 3)
    elif instance:
        sheets["instance"] = instance_rows(instance, notes_first=True)
    return workbook_bytes(sheets)


def _table_sheet(columns: Columns, instance: Instance | None) -> SheetDesign:
    plain = plain_design(plain_rows(columns))
    header, designs = list(plain.header), {}
    for k, (name, values) in enumerate(columns.items()):
        if (numbers := np.asarray(values)).dtype.kind == "f":
            designs[k] = _number_column(
                name, numbers, unit_of(name, instance) if instance else None
            )
            header[k] = Styled(name, HEADING.but(align="right"))
    return replace(plain, header=header, columns=designs)


def _number_column(name: str, values: Any, unit: str | None) -> Column:
    values = values[np.isfinite(values)]
    digits = _OWN_FORMATS.get(name) or number_format(values, unit)
    is_shown = unit and unit != SHARE and _SAFE_IN_A_FORMAT.fullmatch(unit)
    suffix = f' "{unit}"' if is_shown else ""
    largest = np.abs(values).max(initial=0)
    width = max(len(name), len(f"{-largest:,.0f}") + len(digits.partition(".")[2]) + len(suffix))
    return Column(Style(f"{digits}{suffix}_)"), min(width + 3, 40))
