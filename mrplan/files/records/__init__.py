"""Read plans and (emissions, profit) points from tables that any person or program wrote.

A *record* is one row of such a table: a point, or one family's decisions in one period.

- `reading` finds the records. It uses `program_table` and `program_text` for programs' output,
  `row_names` for R's unheaded first column, and `reshaping` for other layouts of plans.
- `plan_table` turns records into `Plans`, with `plan_members` for the families, `plan_projects` for
  the projects and their starts, and `plan_periods` for the periods.
- `plan_file` is the entry point for plans. `plan_sheet` reads the one that `results.xlsx` shows.
- `points` turns records into points, which `runs` divides among an algorithm's runs.
"""
