"""Read xlsx, ods and xls workbooks.

`reading` is the entry point. The calamine library gives the values of xlsx and ods files. It does
not tell which rows are hidden, which cells hold formulas or errors, or (for ods) which are merged,
so the modules `xlsx` and `ods` read those facts into the `SheetLayout` of `layout`. The module
`xls` gets both from xlrd. `formulas` detects formulas that were never calculated.
"""
