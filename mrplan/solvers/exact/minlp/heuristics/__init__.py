"""Primal heuristics. None is trusted: a plan counts only once the evaluator accepts it."""
