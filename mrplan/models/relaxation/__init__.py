"""A piecewise-linear relaxation of the exact model; docs/exact-method.md says why it is valid.

It keeps the exact model's linear parts, and replaces two things in each family:

    term                 linear estimates      stated in Pyomo by
    revenue              `cells`, `planes`     `hull`
    rate * production    `emissions`           `emissions`

`family` puts a family's numbers in its own units, `region` narrows them to one part of the search,
and `model` puts the linear program together.
"""
