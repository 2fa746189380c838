"""Proven Pareto fronts by the ε-constraint method.

`epsilon.py` hands a linear instance to `milp/`, and any other to `minlp/`.
"""
