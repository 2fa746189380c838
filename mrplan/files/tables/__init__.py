"""Read any CSV file or workbook as cells, and find the table among them.

- `sheets` reads a file into the `Sheet` and `SheetCell` types of `cells`, within the limits of
  `size`.
- `table` finds the table in a sheet, as a list of the rows or columns that `line` defines.
  `headings` has the words that it knows.
- `stacked` and `pivot` handle long tables, and `totals` finds the totals among periods.
- `numbers` and `durations` parse what is typed in a cell.

A table may have its headings down a column or along a row. So the code speaks of a *line*, which is
the row or column that one heading starts, and of a *position* along it. With a parameter in each
row, lines are rows and positions are columns.
"""
