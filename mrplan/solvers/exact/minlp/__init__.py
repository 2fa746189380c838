"""Fronts where prices or investments are decisions; docs/exact-method.md has the method."""
