"""Proving bounds, by branch and bound on the relaxation."""
