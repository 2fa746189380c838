"""A linear relaxation of the exact model; docs/exact-method.md says why it is valid.

It keeps the exact model's linear parts, and relaxes the two nonconvex terms of each family:

    term                 linear estimators     stated in Pyomo by
    revenue              `cells`, `planes`     `hull`
    rate * production    `emissions`           `emissions`

`family` scales a family's numbers, `region` propagates the bounds of one node of the spatial branch
and bound, and `model` puts the linear program together.
"""
