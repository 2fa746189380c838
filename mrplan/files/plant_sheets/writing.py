"""Write an instance as a plant's sheets: a workbook, or a folder of CSV files."""

from textwrap import fill

from mrplan.files.csv_text import FOR_EXCEL, rows_text
from mrplan.files.plant_sheets import help_text
from mrplan.files.plant_sheets.contents import Content, plant_contents
from mrplan.models.instance import Instance

_GUIDE = "README.txt"
_LINE_WIDTH = 100


def plant_workbook(instance: Instance) -> bytes:
    from mrplan.files.plant_sheets.formatting import (
        sheet_designs,  # late: openpyxl is slow to import
    )
    from mrplan.files.workbook import workbook_bytes

    return workbook_bytes(sheet_designs(plant_contents(instance), instance))


def plant_files(instance: Instance) -> dict[str, bytes]:
    """The contents of a plant's folder, by file name.

    Each CSV file starts with its headings, so their explanations go in a README.txt.
    """
    contents = plant_contents(instance)
    files = {f"{title}.csv": rows_text([c.header, *c.rows]) for title, c in contents.items()}
    encoded = {name: text.encode(FOR_EXCEL) for name, text in files.items()}
    return encoded | {_GUIDE: _guide(contents).encode()}


def _guide(contents: dict[str, Content]) -> str:
    lines = ["A plant for mrplan. Each CSV file is one sheet; give commands the whole folder.", ""]
    lines += [f"- {task}: {steps}" for task, steps in help_text.HOW_TO.items()]
    for title, content in contents.items():
        lines += ["", f"{title}.csv", help_text.ON_EACH_SHEET[title]]
        for field in content.fields:
            if field.parameter:
                meaning, fallback, unit = field.explained()
                in_unit = f" [{unit}]" if unit else ""
                lines.append(f"- {field.heading}{in_unit}: {meaning}. If empty: {fallback}.")
    wrapped = (
        fill(line, _LINE_WIDTH, subsequent_indent="  " * line.startswith("-")) for line in lines
    )
    return "\n".join(wrapped) + "\n"
