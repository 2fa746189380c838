"""Decision support: a planner's questions, each answered by solving the model again.

- `target`: the most profitable plan for a given cut in emissions.
- `emission_path`: what each year may emit, for a cut against a base year.
- `failing_year`: the first year of such a path that no plan can keep to.
- `evaluation`: the merits of given plans, and better plans near them.
- `sweep`: sensitivity analysis, with a Pareto front for each value of one parameter.
- `varying`: the instances of a sweep, from a parameter's name and its values.
- `regret`: the loss from planning for one value when another comes true.
- `commitments`: instances that must keep a given plan's closing stock, or its investments.
"""
