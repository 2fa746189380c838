"""Presents results to people: as sentences, tables, plots, a web page and a workbook.

What is said, in the same words on the terminal, the page and the workbook:

- `views`, `evaluation_view`: a result as a question, findings and plans. Start here.
- `shown_plan`, `differences`, `answer`: a plan's totals, and its change from a baseline.
- `appraisal_table`: what each project is worth.
- `proof`, `optimality_gap`: what is proven about the plans.
- `sweep_findings`, `rankings`: the findings of a sweep, and the tables of a comparison.
- `result_warnings`: warnings about a result's plans.
- `shown`, `units`, `wording`: which columns are shown, their units, and numbers as text.

Where it goes:

- `saving`, `kinds`: result folders.
- `page`, `workbook`, `tables`: `report.html`, `results.xlsx`, and Markdown or LaTeX.
- `plots`, `comparison_plots`, `plot_style`, `series_styles`: figures.
- `check`: the output of `mrplan check`.
"""
