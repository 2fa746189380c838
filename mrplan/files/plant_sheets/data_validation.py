"""Add drop-down lists, range checks and sort buttons to the sheets of a plant's workbook."""

from typing import Any

from openpyxl.worksheet.datavalidation import DataValidation

from mrplan.files.plant_sheets.contents import Field
from mrplan.files.plant_sheets.words import FAMILIES
from mrplan.files.tables.cells import column_letters
from mrplan.models.parameters import Parameter
from mrplan.models.schema import ALL_PARAMETERS

_OFTEN_BY_PERIOD = (
    *("demand_new", "demand_reman", "price_new", "price_reman", "unit_cost_new", "unit_cost_reman"),
    *("emission_new", "emission_reman", "max_production_new", "min_stock_new", "max_returns"),
    *("capacity", "max_overtime"),
)


def add_validations(
    fields: list[Field], header: int, count: int, families: str, sheet: Any
) -> None:
    """Add each column's data validation, for `count` rows under the row numbered `header`.

    `families` is the range of cells with the families' names.
    """
    for k, field in enumerate(fields):
        if check := _field_validation(field, families):
            letters = column_letters(k)
            check.add(f"{letters}{header + 1}:{letters}{header + count}")
            sheet.data_validations.append(check)
    if any(field.group for field in fields):  # so that sorting leaves the rows above alone
        sheet.auto_filter.ref = f"A{header}:{column_letters(len(fields) - 1)}{header + count}"


def add_setting_validations(names: list[str], header: int, sheet: Any) -> None:
    """Add the data validation of each parameter in the rows under the one numbered `header`."""
    for row, name in enumerate(names, header + 1):
        if check := _parameter_validation(ALL_PARAMETERS[name]):
            check.add(f"B{row}")
            sheet.data_validations.append(check)


def is_share(parameter: Parameter) -> bool:
    return parameter.unit.startswith("share")


def _field_validation(field: Field, families: str) -> DataValidation | None:
    """A column's data validation, or None. Lists only suggest: anything else can be typed too."""
    if field.parameter:
        return _parameter_validation(ALL_PARAMETERS[field.parameter])
    if field.heading == "family" and families:
        return DataValidation("list", f"{FAMILIES}!{families}", allow_blank=True)
    if field.heading == "parameter" and field.role == "name":
        return _one_of(_OFTEN_BY_PERIOD)
    return None


def _parameter_validation(parameter: Parameter) -> DataValidation | None:
    if parameter.choices:
        return _one_of(tuple(choice for choice in parameter.choices if choice != "paper"))
    if not is_share(parameter):
        return None
    words = parameter.allowed.words
    error = f"Give a share {words}{'' if '%' in words else ', such as 0.9 or 90%'}."
    return DataValidation(
        "decimal",
        "0",
        "1",
        allow_blank=True,
        showErrorMessage=True,
        error=error,
        operator="between",
    )


def _one_of(choices: tuple[str, ...]) -> DataValidation:
    return DataValidation("list", f'"{",".join(choices)}"', allow_blank=True)
