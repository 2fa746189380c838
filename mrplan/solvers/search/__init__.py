"""Multi-objective metaheuristics that approximate the Pareto front, behind one interface.

- `problem`: the interface that an algorithm sees. Start here.
- `encoding`: how a plan is written as a decision vector, and repaired.
- `run`: one seeded run to an exact budget.
- `cuckoo`, `nsga2`, `gde3`, `random_search`: the built-in algorithms.
- `ranking`: the non-dominated sorting and crowding distance that they share.
- `settings`, `registry`: their settings, and the look-up of an algorithm by name.
- `plug_in_isolation`, `global_random`: running a user's algorithm reproducibly.
- `pymoo_problem`: the adapter for pymoo's algorithms.
"""
