"""Read and write a plant as planners keep it: a sheet for each subject, in xlsx or as CSV files.

`words` has the sheets' titles and the reserved words. For reading:

- `discovery` finds the sheets, and `reading` combines them into one instance's values.
- `member_sheet` reads the list of families, resources or projects, with `row_table` and
  `member_columns`. `roster` keeps their names.
- `horizon` checks that the sheets agree on the periods.

For writing:

- `writing` is the entry point. `contents` says what each sheet holds, with the parameters that
  `columns` chooses and the instructions in `help_text`.
- `formatting`, `data_validation` and `unit_formulas` add what only a workbook can show.
"""
