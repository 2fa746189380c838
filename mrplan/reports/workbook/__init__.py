"""Writes `results.xlsx`, the workbook of a result.

- `sheets`: the whole workbook, with a sheet for each table.
- `summary`: what its first sheet says.
- `summary_sheet`: how that sheet and its chart are laid out.
- `plan_layout` and `cash_flow_layout`: the chosen plan, and its cash flows.
"""
