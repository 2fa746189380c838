"""Interpret the labels of periods, such as "Jan", "2027-W01" or "P3", in instances and plans.

- `meaning` parses one label, with the vocabulary in `words`.
- `reading` parses a list of labels, so that all are taken in the same style.
- `sequence` puts labels in time order, and `spacing` says whether their steps are regular.
- `gaps` makes labels for the periods that a long table skips.
- `matching` pairs a plan's periods with an instance's.
- `frequency` says how many periods make a year, and what that year is called.

A label can be ambiguous: 01/02 is a day in January or in February. A *style* is one convention of
writing, such as "day first", and a *reading* is what a list of labels means in one style.
"""
