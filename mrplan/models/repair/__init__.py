"""Move any plans to nearby feasible ones, by simple steps and with no solver.

`one_family.py` repairs the paper's model, and `plant.py` any other. A plan may stay infeasible:
only the evaluator tells.
"""
