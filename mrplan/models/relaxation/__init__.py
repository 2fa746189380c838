"""A piecewise-linear relaxation of the exact model; docs/exact-method.md says why it is valid.

`cells` lists each period's pieces, `region` narrows them to one part of the search, `planes`
works out that part's linear estimates, and `model` states the linear program in Pyomo.
"""
