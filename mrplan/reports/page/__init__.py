"""Writes `report.html`, the self-contained web page of a result.

- `render`: fills in the Jinja templates, which are in `templates/` with the scripts and styles.
- `data`: the JSON from which the scripts draw each plan.
- `by_year`, `cost_curve`: its emissions and cash by year, and its abatement cost curve.
- `grids`: the tables that need no script.
- `project_order`: the cut in emissions at which each project is first taken.
"""
