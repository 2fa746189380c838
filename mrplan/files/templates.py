"""Write an instance in any readable format, with each parameter's meaning and unit beside it."""

import json
from pathlib import Path
from typing import Any

from mrplan.files.atomic import json_text, require_new, write_atomically
from mrplan.files.csv_text import rows_text
from mrplan.files.header import can_head_columns
from mrplan.files.instances import KEY_SUFFIXES, TABLE_SUFFIXES
from mrplan.models.instance import Instance
from mrplan.models.schema import PARAMETERS


def write_instance(instance: Instance, path: Path) -> None:
    """Refuses a path that exists."""
    suffix = require_new(path, KEY_SUFFIXES + TABLE_SUFFIXES)
    content: str | bytes
    if suffix == ".json":
        content = json_text(instance.to_dict())
    elif suffix == ".toml":
        content = _toml(instance)
    elif suffix == ".xlsx":
        from mrplan.files.workbook import workbook_bytes  # late: openpyxl is slow to import

        content = workbook_bytes({"instance": instance_rows(instance, notes_first=True)})
    else:
        rows = instance_rows(instance, notes_first=False)
        content = rows_text(rows, "\t" if suffix == ".tsv" else ",")
    write_atomically(path, content)


def instance_rows(instance: Instance, notes_first: bool) -> list[list[Any]]:
    """A parameter a row and a period a column. The header carries the periods and their labels."""
    count, given = instance.periods, _given(instance)
    labels = instance.period_labels
    heads_columns = labels and can_head_columns(list(labels))
    rows = [
        (
            "parameter",
            list(labels or () if heads_columns else range(1, count + 1)),
            ["unit", "meaning"],
        )
    ]
    for name in PARAMETERS:
        if name != "periods":
            value = None if name == "period_labels" and heads_columns else given.get(name)
            values = value if isinstance(value, list) else [value] + [None] * (count - 1)
            rows.append((name, values, [instance.unit_of(name), _meaning(name)]))
    return [
        [name, *notes, *values] if notes_first else [name, *values, *notes]
        for name, values, notes in rows
    ]


def _given(instance: Instance) -> dict[str, Any]:
    """With whole numbers written as people would, without ".0"."""

    def tidy(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(tidy, value))
        return int(value) if isinstance(value, float) and value.is_integer() else value

    return {name: tidy(value) for name, value in instance.to_dict().items()}


def _meaning(name: str) -> str:
    parameter = PARAMETERS[name]
    once = "; one value" if parameter.kind == "number" else ""
    if_empty = "" if parameter.fallback.startswith("required") else "if empty: "
    return f"{parameter.meaning} ({if_empty}{parameter.fallback}{once})"


def _toml(instance: Instance) -> str:
    given = _given(instance)
    lines = ["# An instance for mrplan. A series is one number for all periods, or a list of them."]
    for name in PARAMETERS:
        unit = instance.unit_of(name)
        lines += ["", f"# {_meaning(name)}" + (f" [{unit}]" if unit else "")]
        value = json.dumps(given.get(name), ensure_ascii=False)
        lines.append(f"{name} = {value}" if name in given else f"# {name} =")
    return "\n".join(lines) + "\n"
