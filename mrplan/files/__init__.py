"""Reading and writing files: instances, plans, points, result folders and exported models.

Any user's table is read in three layers:

- `spreadsheets` reads xlsx, ods and xls workbooks, and `text` decodes text files.
- `tables` turns either into cells, and finds the table among them.
- `instances` reads and writes an instance in one file, `plant_sheets` an instance with a sheet for
  each subject, and `records` reads plans and (emissions, profit) points.

`results` saves and loads result folders. `atomic`, `csv_text`, `sheet_design` and `workbook` do the
writing. `export` writes the model for other solvers, and `variants` reads algorithms' settings.

Throughout, a *fault* is an error in the input. Faults are collected, so that one `InputError` lists
them all. `notes` is a list to which a reader adds its warnings for the user.
"""
