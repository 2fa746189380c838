"""A plant as planners keep it: a sheet for each subject, in a workbook or as CSV files.

`book` finds the sheets, and `reading` puts them together. `contents` says what is written on each,
and `looks` how a workbook shows that.
"""
