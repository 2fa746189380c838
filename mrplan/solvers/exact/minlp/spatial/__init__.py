"""Spatial branch and bound on the LP relaxation, which gives dual bounds at every limit."""
