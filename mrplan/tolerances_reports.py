"""Numerical tolerances, each with its reason."""
