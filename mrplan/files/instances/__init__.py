"""Read an instance from any source, and write one as TOML, JSON or a single table.

`opening` is the entry point for reading, and `templates` for writing, with `template_rows`. `keys`
reads TOML and JSON. `table` reads a table, with the help of:

- `vocabulary`, `header` and `lines`, which find the table, its periods' line and its parameters;
- `owners`, `member_names` and `total_rows`, which say whom each value belongs to;
- `period_axis`, which finds and orders the periods;
- `long_table`, `long_axis` and `missing_rows`, for tables with a row for each period and owner;
- `values`, `units`, `rule_cells` and `project_starts`, which interpret the cells.

A *member* is a family, a resource or a project. A value's *owner* is the member that it belongs to,
or else the plant. A *series* is a parameter with a value for each period.
"""
