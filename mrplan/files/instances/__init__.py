"""Instances, read from and written to TOML, JSON and single tables."""
