"""Write a plant's sheets, edit its workbook as a planner would, and read them."""

import openpyxl

import mrplan
from mrplan.files.instances.opening import open_instance

KEYS = {"families": "family", "resources": "resource", "projects": "project", "rules": "rule"}

SMALL = {
    "families": "family,demand_new,price_new,unit_cost_new,emission_new\npumps,100,90,40,1",
    "carbon": "parameter,all periods\ncarbon_price,10",
}


def small_plant(folder, **sheets):
    """A synthetic plant as CSV files. `sheets` add to its own, or replace them."""
    for title, text in (SMALL | sheets).items():
        (folder / f"{title}.csv").write_text(text, "utf-8")
    return folder


def read(path):
    """The instance, and the reader's warnings as one text."""
    notes = []
    return open_instance(path, notes, with_data_warnings=False), "\n".join(notes)


class Planner:
    """Writes a plant's workbook and edits it as a planner would.

    Cells are found by their heading, and by names in their row.
    """

    def __init__(self, path, instance="plant"):
        mrplan.write_instance(instance, path)
        self.path, self.book = path, openpyxl.load_workbook(path)

    def headings(self, title):
        key = KEYS.get(title, "parameter")
        row = next(row for row in self.book[title].iter_rows() if key in [c.value for c in row])
        return {cell.value: cell for cell in row}

    def row(self, title, *names):
        rows = self.book[title].iter_rows()
        return next(row[0].row for row in rows if set(names) <= {cell.value for cell in row})

    def cell(self, title, heading, *names):
        return self.book[title].cell(self.row(title, *names), self.headings(title)[heading].column)

    def set(self, title, heading, value, *names):
        self.cell(title, heading, *names).value = value

    def append(self, title, **values):
        headings = self.headings(title)
        self.book[title].append({headings[name].column: value for name, value in values.items()})

    def add_column(self, title, heading, values=()):
        """`values` are by the name in their row."""
        last = list(self.headings(title).values())[-1]
        self.book[title].cell(last.row, last.column + 1, heading)
        for name, value in dict(values).items():
            self.set(title, heading, value, name)

    def series(self, values):
        """For `append`: a value under each month."""
        return dict(zip(list(self.headings("forecasts"))[-12:], values, strict=True))

    def saved(self):
        self.book.save(self.path)
        return self.path
