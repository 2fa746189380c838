"""Metaheuristics behind one interface; `problem` defines it and `run` drives it."""
