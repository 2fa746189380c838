"""Methods that find the Pareto front of profit against emissions, and the `Front` they return.

- `exact`: the ε-constraint method, which proves a bound on profit at each emission limit.
- `search`: metaheuristics, which prove nothing.
- `front`: the result of either, with its tables.
- `envelope`: the proven upper bound on profit, as a function of emissions.
- `cuts`: the best plans for given percentage cuts in emissions.
- `gap`: how the relative optimality gap is measured.
- `progress`: the callback through which a long computation reports its progress.
"""
