"""Warnings about instances and plans that are valid, but probably not what was meant."""
