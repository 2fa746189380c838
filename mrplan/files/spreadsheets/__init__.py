"""Read xlsx, ods and xls workbooks.

Calamine gives the values of xlsx and ods. It does not tell which rows are hidden, which cells hold
formulas or errors, or (for ods) which are merged, so a module for each format reads that as a
`SheetLayout`. For xls, xlrd gives both.
"""
