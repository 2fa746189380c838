"""The problem: instances, plans, the evaluator, the Pyomo model and its relaxation."""
