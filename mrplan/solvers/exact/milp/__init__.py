"""The Pareto front of a linear plant, whose model is a MILP, with HiGHS as the only solver."""
