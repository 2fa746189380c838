"""Instances, read from any source, and written as TOML, JSON or a single table."""
