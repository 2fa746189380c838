"""The repair operator of the metaheuristics: plans are moved to nearby feasible ones.

`one_family.py` repairs plans of the paper's model, and `plant.py` those of any other. A repaired
plan may still be infeasible, so the evaluator has the last word.
"""
