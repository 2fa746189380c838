"""Lagrangian decomposition of a plant into one subproblem for each family."""
