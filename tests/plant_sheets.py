"""Edit a plant's workbook as a planner would."""

import openpyxl

import mrplan

KEYS = {"families": "family", "resources": "resource", "projects": "project", "rules": "rule"}


class Planner:
    """Holds a workbook open. Cells are found by their heading, and by names in their row."""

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
