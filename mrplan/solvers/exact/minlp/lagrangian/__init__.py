"""Lagrangian decomposition of a plant into its families."""
